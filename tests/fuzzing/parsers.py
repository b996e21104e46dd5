"""For each parser that we wrote: a function that makes one damaged input from a random generator, and reads it."""

import csv
import io
import json
import math
from functools import cache
from pathlib import Path

import xlsxwriter

import wearplan
from optimisers.core import fields
from optimisers.core.numbers import parse_number
from optimisers.core.packing import pack, unpack
from optimisers.core.quantities import read_quantity
from optimisers.core.units import TimeUnit
from optimisers.files.documents import example_files, read_document
from optimisers.registry import MODELS, read_policy
from optimisers.sweeps.planning import plan_job
from optimisers.sweeps.validation import check_job
from tests.fuzzing.fuzzer import off_the_clock
from tests.fuzzing.mutations import changed_bytes, changed_markup, changed_text, changed_value, changed_zip

ROOT = Path(__file__).parents[2]
NUMBERS = ("0.22", "0,22", "1e-3", "1/90", "90%", "1 000", "1,234.5", "-7")
QUANTITIES = {
    fields.TIME: ("90 min", "18 000 hours", "1 h 30 min", "2 weeks"),
    fields.RATE: ("2e-6/h", "1 per 10 years", "250 FIT", "3 years", "twice a year"),
    fields.MONEY: ("25k", "$4000", "2 million"),
    fields.MONEY_RATE: ("40 per hour", "€960/day"),
}
DATES = (
    "2023-{m:02}-{d:02}",
    "{d}/{m}/2023 18:06",
    "{m}/{d}/23 6:06 PM",
    "{d} Mar 202{m}",
    "2023-0{m}-{d}T10:00:00+02:00",
)
SWEEPS = ({"start": 1, "stop": 9, "count": 3}, {"start": 1, "stop": 9, "step": 2}, [1, 2], "3 years", "25k")
FAULT_TREE = """<?xml version="1.0"?>
<opsa-mef><define-fault-tree name="plant">
<define-gate name="top"><label>Loss</label><or><gate name="vote"/><event name="d"/></or></define-gate>
<define-gate name="vote"><atleast min="2"><basic-event name="a"/><basic-event name="b"/>
<and><not><house-event name="on"/></not><basic-event name="c"/></and></atleast></define-gate>
<define-house-event name="on"><constant value="false"/></define-house-event>
</define-fault-tree><model-data>
<define-parameter name="rate" unit="hours-1"><float value="2e-6"/></define-parameter>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><exponential><parameter name="rate"/><system-mission-time/></exponential>
</define-basic-event>
<define-basic-event name="c"><periodic-test><parameter name="rate"/><int value="720"/><int value="360"/>
<system-mission-time/></periodic-test></define-basic-event>
<define-basic-event name="d"><GLM><float value="0"/><float value="1e-5"/><float value="0.1"/>
<system-mission-time/></GLM></define-basic-event>
</model-data></opsa-mef>"""
ENCODINGS = ("utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252")


def numbers(random):
    assert math.isfinite(parse_number(changed_text(random, random.choice(NUMBERS))))


def units(random):
    text = changed_text(random, random.choice(QUANTITIES[random.choice(list(QUANTITIES))]))
    job = TimeUnit(random.choice(("seconds", "days", "years", "cycles")))
    assert not math.isnan(read_quantity(text, random.choice(list(QUANTITIES)), job).value)


def dates(random):
    style = random.choice(DATES)
    cells = [style.format(m=1 + index // 2, d=13 + 5 * (index % 2)) for index in range(12)]
    for index in random.sample(range(12), random.choice((1, 1, 3, 12))):
        cells[index] = changed_text(random, cells[index])
    text = io.StringIO()
    csv.writer(text).writerows([("unit", "start", "end"), *zip("AAAAAA", cells[::2], cells[1::2], strict=True)])
    _is_a_report(wearplan.fit("events", text.getvalue().encode()))


@cache
def _logs():
    return {path.name: path.read_text().splitlines()[:40] for path in sorted(ROOT.glob("examples/logs/*.csv"))}


def _workbook(rows):
    with xlsxwriter.Workbook(output := io.BytesIO(), {"in_memory": True, "strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return output.getvalue()


def tables(random):
    name = random.choice(list(_logs()))
    rows, form = list(csv.reader(_logs()[name])), random.random()
    if form < 0.6:
        text = "\n".join(_logs()[name]).replace(",", random.choice(",,;\t"))
        content = changed_text(random, text).encode(random.choice(ENCODINGS), "replace")
    elif form < 0.75:
        records = [dict(zip(rows[0], row, strict=False)) for row in rows[1:]]
        content = json.dumps(changed_value(random, records)).encode()
    else:
        content = changed_zip(random, _workbook(rows))
    if random.random() < 0.15:
        content = changed_bytes(random, content)
    if name == "pump-fleet.csv":
        wearplan.load_fleet("inspection", content)
    else:
        _is_a_report(wearplan.fit(None, content, skip_bad_rows=random.random() < 0.3))


def _is_a_report(report):
    json.dumps(report, allow_nan=False)


def documents(random):
    path = random.choice([path for path in example_files().values() if path.parent.name != "maps"])
    if random.random() < 0.3:
        content = changed_text(random, path.read_text()).encode(random.choice(ENCODINGS), "replace")
    else:
        document = read_document(path.read_bytes())
        for _ in range(random.choice((1, 1, 3))):
            document = changed_value(random, document, SWEEPS)
        content = json.dumps(document).encode()
    if random.random() < 0.1:
        content = changed_bytes(random, content)
    assert plan_job(check_job(read_document(content), MODELS)).seconds >= 0


def _damaged_policy(random, content):
    if random.random() < 0.6:
        return pack(changed_value(random, unpack(content)))
    return random.choice((changed_zip, changed_bytes))(random, content)


def policies(random):
    content = random.choice(sorted(ROOT.glob("tests/stores/*/*.policy"))).read_bytes()
    policy = read_policy(_damaged_policy(random, content))
    new = [0] * len(policy.components)
    policy.replace(new, [True] * len(new))
    advice = policy.advise(new, ["green", "green"])
    assert all(0 <= chance <= 1 for chance in advice.defect_probability)


@cache
def _system_policy(method):
    pump = {"mean_times": [6, 3], "replace_cost": 80, "inspection_cost": 3, "inspection_accuracy": 0.9, "count": 2}
    parameters = {"components": [pump], "needed": 1, "downtime_cost": 200, "horizon": 8}
    options = {"method": method, "effort": 0.001, "information_value": False}
    policy = wearplan.solve({"model": "inspected_system", "parameters": parameters, "options": options}).policy()
    return pack(policy._state)


def system_policies(random):
    method = random.choice(("grid", "point_based", "rollout", "actor_critic", "rule_search"))
    with off_the_clock():
        content = _system_policy(method)
    policy = read_policy(_damaged_policy(random, content))
    today = policy.advise([{"actions": [None] * len(policy.components)}])
    assert len(today.actions) == len(policy.components)
    assert all(0 <= chance <= 1 + 1e-9 for belief in today.beliefs for chance in belief)
    json.dumps(policy.table())


def fault_trees(random):
    text = changed_markup(random, FAULT_TREE) if random.random() < 0.7 else changed_text(random, FAULT_TREE)
    content = text.encode(random.choice(ENCODINGS), "replace")
    if random.random() < 0.1:
        content = changed_bytes(random, content)
    assert plan_job(check_job(read_document(content), MODELS)).seconds >= 0


PARSERS = {
    parser.__name__: parser
    for parser in (numbers, units, dates, tables, documents, policies, system_policies, fault_trees)
}

"""Open-PSA files: what they become, what they give, and what is refused."""

import csv
import math
import subprocess
import sys

import numpy as np
import pytest
from scipy.integrate import quad

import wearplan
from optimisers.core.errors import InputError
from optimisers.files.documents import read_document
from optimisers.models.tested_system.structure import racing
from tests.explained import row_and_explanation
from tests.models.tested_system.systems import PUBLIC_DATA, needs_public_data, row, rows
from tests.tolerance import approx

A, B, C = (f'<basic-event name="{name}"/>' for name in "abc")
NOW = "<system-mission-time/>"


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def tree(formula, more="", a=floats(0.1)):  # noqa: B008
    laws = {"a": a, "b": floats(0.2), "c": floats(0.3)}
    events = "\n".join(f'<define-basic-event name="{name}">{law}</define-basic-event>' for name, law in laws.items())
    return (
        f'<opsa-mef>\n<define-fault-tree name="plant">\n<define-gate name="top"><label>Loss</label>{formula}'
        f"</define-gate>\n{more}</define-fault-tree>\n<model-data>{events}</model-data></opsa-mef>"
    )


def pfd_of(text):
    return row(read_document(text.encode())["parameters"])["pfd"]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (A, 0.1),
        (f"<and>{A}{B}{A}</and>", 0.02),
        (f"<or>{A}{B}</or>", 0.28),
        (f'<atleast min="2">{A}{B}{C}</atleast>', 0.02 + 0.03 + 0.06 - 2 * 0.006),
        (f"<not>{A}</not>", 0.9),
        (f"<xor>{A}{B}</xor>", 0.26),
        (f"<or><and>{A}{B}</and><and><not>{A}</not>{C}</and></or>", 0.02 + 0.27),
        (f"<and>{A}<not>{A}</not></and>", 0),
        (f"<or>{A}<not>{A}</not></or>", 1),
        ('<or><event name="a"/><event name="plant.b" type="basic-event"/></or>', 0.28),
    ],
)
def test_each_gate(formula, expected):
    assert pfd_of(tree(formula)) == approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("law", "chance_at"),
    [
        (f"<GLM>{floats(0.3, 1e-4, 5e-4)}{NOW}</GLM>", lambda t: 1 / 6 + (0.3 - 1 / 6) * math.exp(-6e-4 * t)),
        (f"<GLM>{floats(0, 1e-3, 0.5)}{NOW}</GLM>", lambda t: -math.expm1(-0.501 * t) / 501),
        (f"<exponential>{floats(1e-5)}{NOW}</exponential>", lambda t: -math.expm1(-1e-5 * t)),
        (f"<GLM>{floats(0.3, 1e-4, 0)}{NOW}</GLM>", lambda t: 1 - 0.7 * math.exp(-1e-4 * t)),
        (
            f"<periodic-test>{floats(1e-4, 3000, 5000)}{NOW}</periodic-test>",
            lambda t: -math.expm1(-1e-4 * (t if t < 5000 else (t - 5000) % 3000)),
        ),
    ],
)
def test_each_law_is_averaged_over_a_year(law, chance_at):
    expected = quad(chance_at, 0, 8760, points=[10, 100, 5000, 8000], epsabs=0, epsrel=1e-12)[0] / 8760
    assert pfd_of(tree(A, a=law)) == approx(expected, rel=1e-9)


def test_parameters_and_house_events_are_constants():
    more = (
        '<define-parameter name="p"><parameter name="q"/></define-parameter>'
        f'<define-parameter name="q">{floats(0.25)}</define-parameter>'
        '<define-house-event name="on"><constant value="true"/></define-house-event>'
    )
    assert pfd_of(tree(f'<and>{A}<house-event name="on"/></and>', more, '<parameter name="p"/>')) == 0.25


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tree(f"<nand>{A}{B}</nand>"), "line 3: <nand> in 'top' is not supported"),
        (tree(B, a=f"<Weibull>{floats(1, 2, 0)}{NOW}</Weibull>"), "<Weibull> in 'a' is not supported"),
        (tree(A, a=f"<periodic-test>{floats(1, 2, 3, 4)}{NOW}</periodic-test>"), "<periodic-test> with 5 arguments"),
        (tree(A, a=f"<GLM>{floats(0, 2, 3, 4)}</GLM>"), "<GLM> at a time of its own"),
        (tree(A, '<define-CCF-group name="x" model="beta-factor"/>'), "<define-CCF-group> is not supported"),
        (tree(A, f'<define-parameter name="p" unit="fit">{floats(9)}</define-parameter>'), "the unit 'fit'"),
        (tree(A, '<define-parameter name="p"><parameter name="p"/></define-parameter>'), "parameters form a cycle"),
        (tree(A, a=floats(1.5)), "must be a probability"),
        (tree(A, a=floats("nan")), "'nan' in 'a' is not a value"),
        (tree(A, a=""), "'a' must have one value"),
        (tree('<gate name="x"/>'), "the gate 'x' is not defined"),
        (tree('<gate name="a"/>'), "defined as a basic-event"),
        (tree(f'<atleast min="3">{A}{B}</atleast>'), "a min from 1 to 2"),
        (tree(A, f'<define-gate name="a">{B}</define-gate>'), "'a' is defined twice"),
        (tree(A, f'<define-gate name="other">{B}</define-gate>'), "2 top gates: top, other"),
        (tree('<gate name="x"/>', '<define-gate name="x"><gate name="top"/></define-gate>'), "cycle.*top → x"),
        (tree("<not>" * 5000 + A + "</not>" * 5000), "nested too deeply"),
        ('<!DOCTYPE opsa-mef [<!ENTITY word "text">]>' + tree(A), "XML entities are not read"),
        (tree(A)[:-5], "not valid XML"),
        ("<html/>", "no Open-PSA fault tree"),
    ],
    ids=lambda value: value[:30] if len(value) < 60 else "",
)
def test_anything_else_is_refused_by_name(text, message):
    with pytest.raises(InputError, match=message):
        read_document(text.encode())


def test_a_long_chain_of_gates_is_solved():
    links = (f'<define-gate name="g{at}"><xor>{B}<gate name="g{at + 1}"/></xor></define-gate>' for at in range(3000))
    assert pfd_of(tree('<gate name="g0"/>', f'{"".join(links)}<define-gate name="g3000">{A}</define-gate>')) == approx(
        0.1
    )


def tangle(events, seed):
    """Random pairs, of which any one takes the system down. No order of the events suits them all."""
    random, names = np.random.default_rng(seed), [f"e{at}" for at in range(events)]
    pairs = [
        {"name": f"p{at}", "inputs": random.choice(names, 2, False).tolist(), "needed": 1} for at in range(2 * events)
    ]
    top = {"name": "top", "inputs": [pair["name"] for pair in pairs], "needed": len(pairs)}
    return {"groups": [{"name": name, "probability": 0.1} for name in names], "gates": [top, *pairs]}


def test_a_diagram_that_outgrows_its_limit_is_refused(monkeypatch):
    monkeypatch.setattr(racing, "MOST_NODES", 50_000)
    [refused] = rows(tangle(200, 0))
    assert "outgrows its limit of 50,000 nodes" in refused["error"]


def test_every_order_of_the_events_gives_the_same_chance(monkeypatch):
    system, rivals = tangle(30, 1), racing.rival_orders
    expected = row(system)["pfd"]
    monkeypatch.setattr(racing, "_FEW_NODES", 64)
    for at in range(4):
        monkeypatch.setattr(racing, "rival_orders", lambda *graph, at=at: [list(rivals(*graph))[at]])
        groups = system["groups"][at + 1 :] + system["groups"][: at + 1]
        assert row(system | {"groups": groups})["pfd"] == approx(expected, rel=1e-12)


@needs_public_data
def test_the_public_trees_give_scrams_values():
    with (PUBLIC_DATA / "fault_trees/expected.csv").open() as file:
        expected = {line["file"]: float(line["top_probability"]) for line in csv.DictReader(file)}
    for name, probability in (expected | {"HIPPS.xml": 0.012366}).items():
        solved, explanation = row_and_explanation(wearplan.load_job(PUBLIC_DATA / "fault_trees" / name))
        assert solved["pfd"] == approx(probability, rel=5e-6), name
        assert explanation.figures


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_command_line_runs_a_tree(tmp_path, encoding):
    (path := tmp_path / "tree.xml").write_text(
        f'<?xml version="1.0" encoding="UTF-16"?>{tree(f"<or>{A}{B}</or>")}', encoding
    )
    ran = subprocess.run([sys.executable, "-m", "wearplan", "run", path], capture_output=True, text=True, check=True)
    assert float(next(csv.DictReader(ran.stdout.splitlines()))["pfd"]) == approx(0.28)
    assert "The top event 'top' has a probability of 0.28" in ran.stderr

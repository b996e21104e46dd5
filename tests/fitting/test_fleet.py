import csv
import io
import json

import pytest
import xlsxwriter

import wearplan
from optimisers.core.errors import InputError
from optimisers.core.paths import value_at
from optimisers.files.fleet import FleetReading, FleetSheet
from optimisers.files.fleet_headings import menu_of
from optimisers.files.fleet_template import template
from optimisers.registry import MODELS
from optimisers.sweeps.validation import check_job
from tests.processes import command_line
from tests.tolerance import approx


def job_of(model, scenarios):
    return {"model": model, **MODELS[model].example, "sweep": {}, "scenarios": scenarios}


def test_each_asset_keeps_its_id_and_gets_its_own_answer(caplog):
    sheet = "Pompalar\n\nAsset ID;Wear rate;Cost of downtime (€);Site\n007;0,25;1.500,5;a\nSoğutucu;;900;b\n"
    scenarios = wearplan.load_fleet("inspection", sheet.encode("cp1254"))
    assert scenarios == [
        {"id": "007", "wear_rate": 0.25, "downtime_cost": 1500.5},
        {"id": "Soğutucu", "downtime_cost": 900},
    ]
    assert "no parameter: 'Site'" in caplog.text
    rows = wearplan.solve(job_of("inspection", scenarios)).rows()
    alone = job_of("inspection", [])
    alone["parameters"] = alone["parameters"] | {"downtime_cost": 900}
    assert [row["id"] for row in rows] == ["007", "Soğutucu"]
    assert rows[1]["cost_rate"] == wearplan.solve(alone).rows()[0]["cost_rate"] != rows[0]["cost_rate"]


def test_a_cell_that_spells_out_no_value_is_noted(caplog):
    scenarios = wearplan.load_fleet("inspection", b"id,wear_rate,shock_rate\nA,#N/A,\nB,0.2,0.1\nC,NaN,\n")
    assert scenarios == [{"id": "A"}, {"id": "B", "wear_rate": 0.2, "shock_rate": 0.1}, {"id": "C"}]
    (note,) = caplog.messages
    assert "line 2, column 'wear_rate': '#N/A' counts as empty, like 1 more" in note


def test_the_command_offers_the_option_that_a_sheet_needs(tmp_path):
    (tmp_path / "fleet.csv").write_text('id,downtime_cost\nA,"1,500"\n')
    job = job_of("inspection", [{"id": "A", "downtime_cost": 1500}])
    (tmp_path / "job.json").write_text(json.dumps(job))
    arguments = "run", "job.json", "--fleet", "fleet.csv"
    assert "Give --decimal: point or comma" in command_line(*arguments, cwd=tmp_path).stderr
    (row,) = csv.DictReader(command_line(*arguments, "--decimal", "point", cwd=tmp_path).stdout.splitlines())
    assert float(row["cost_rate"]) == wearplan.solve(job).rows()[0]["cost_rate"]


def test_choices_lists_and_nested_parameters():
    sheet = b'id,n,layout,failure_rate\nA,3,Circular,"[0.1, 0.2, 0.3]"\n'
    assert wearplan.load_fleet("consecutive", sheet) == [
        {"id": "A", "n": 3, "layout": "circular", "failure_rate": [0.1, 0.2, 0.3]}
    ]
    sheet = b"id,components.0.sensor,components.*.replace_cost\nA,yes,80\n"
    assert wearplan.load_fleet("multi_component", sheet) == [
        {"id": "A", "components.0.sensor": True, "components.*.replace_cost": 80}
    ]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("model", [name for name in MODELS if not MODELS[name].extensions.read_sheet])
def test_the_template_reads_back_as_the_example(model, ending):
    scenarios = wearplan.load_fleet(model, template(MODELS[model], ending))
    assert len(scenarios[0]) > 2
    parameters = check_job(job_of(model, scenarios), MODELS).cell(1).parameters
    for path in scenarios[1].keys() - {"id"}:
        expected = value_at(MODELS[model].example["parameters"], path.split("."))
        assert value_at(parameters, path.split(".")) == approx(expected, rel=1e-15)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        (b"id,wear_rate\nA,0.1\n\nB,-1\n", "line 4, column 'wear_rate': must be at least 0"),
        (b"id,wear_rate\nA,fast\n", "line 2, column 'wear_rate': 'fast' is not a number"),
        (b"id,wear_rate\nA,0.1\nA,0.2\n", "line 3, column 'id': 'A' is already the id"),
        (b"id,wear_rte,shock_rate\nA,0.1,0\n", "did you mean 'wear_rate'"),
        (b"id,wear_rate,Wear rate\nA,0.1,0.2\n", "two columns give wear_rate"),
        (b"id,all_policies\nA,yes\n", "must be the same for all assets"),
        (b"id,site\nA,north\n", "no column is a parameter of inspection"),
        (b"wear_rate\n" + b"1\n" * 20_001, "at most 20,000 assets"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(sheet, message):
    with pytest.raises(ValueError, match=message):
        wearplan.load_fleet("inspection", sheet)


def test_a_column_that_imposes_a_plan_is_warned_of(caplog):
    sheet = b"id,scale,age\nA,9000,350\n"
    assert wearplan.load_fleet("age_replacement", sheet) == [{"id": "A", "scale": 9000, "age": 350}]
    assert "The column 'age' imposes a plan" in caplog.text
    caplog.clear()
    assert wearplan.load_fleet("age_replacement", sheet, columns={"age": "none"}) == [{"id": "A", "scale": 9000}]
    assert "imposes" not in caplog.text


def test_cells_may_carry_units():
    scenarios = wearplan.load_fleet(
        "age_replacement", b"id,Life,corrective_cost\nA,4 years,25k\nB,1461,25000\n", columns="Life=scale"
    )
    first, second = wearplan.solve(job_of("age_replacement", scenarios) | {"time_unit": "days"}).rows()
    assert first["cost_rate"] == second["cost_rate"]
    scenarios = wearplan.load_fleet("repairable_unit", b"id,MTBF (days),MTTR (h)\nA,9,24\n")
    (row,) = wearplan.solve(job_of("repairable_unit", scenarios) | {"time_unit": "days"}).rows()
    assert row["availability"] == approx(0.9)


def workbook(rows, value):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, *((cell, None, value) if str(cell).startswith("=") else (cell,)))
    return content.getvalue()


@pytest.mark.parametrize("value", ["", 0])
def test_a_formula_with_no_stored_value_is_an_error(value):
    fleet = [("id", "wear_rate", "remark"), ("A", "=1/4", "=1+1")]
    with pytest.raises(ValueError, match="row 2, column 'wear_rate': a formula has no stored value"):
        wearplan.load_fleet("inspection", workbook(fleet, value))
    assert wearplan.load_fleet("inspection", workbook(fleet, 0.25)) == [{"id": "A", "wear_rate": 0.25}]
    with pytest.raises(ValueError, match="row 4, column 'entry': a formula has no stored value"):
        wearplan.fit(None, workbook([("hours", "entry"), (5, 1), (7, 2), (9, "=1+2")], value))


@pytest.mark.parametrize(
    ("model", "headings", "paths"),
    [
        ("age_replacement", "Beta,Eta,PM cost,Cost of failure", "shape scale preventive_cost corrective_cost"),
        (
            "age_replacement",
            "Beta,MTBF,Planned cost,Failure cost",
            "life.shape life.mean preventive_cost corrective_cost",
        ),
        ("age_replacement", "shape,scale,Beta,MTBF", "shape scale"),
        ("delay_time", "Beta,MTBF,P-F interval,Cost per test", "life.shape life.mean delay.mean inspection_cost"),
    ],
)
def test_headings_as_engineers_write_them(model, headings, paths):
    [asset] = wearplan.load_fleet(model, f"Tag,{headings}\nP-1,2,3,4,5\n".encode())
    assert asset == {"id": "P-1"} | dict(zip(paths.split(), (2, 3, 4, 5), strict=False))


def test_each_asset_may_bring_its_own_mtbf():
    assets = wearplan.load_fleet("age_replacement", b"Tag,Beta,MTBF\nA,2,100\nB,2,200\n")
    costs = {"preventive_cost": 1, "corrective_cost": 9}
    short, long = wearplan.solve({"model": "age_replacement", "parameters": costs, "scenarios": assets}).rows()
    assert long["age"] == approx(2 * short["age"], rel=1e-9)


def test_the_page_asks_about_numbers_that_it_does_not_use():
    content = b"Tag,MTBF (years),P-F interval (months),Downtime cost per hour,Site\nV-1,5,3,100,North\n"
    sheet = FleetSheet(MODELS["inspection"], FleetReading(), convert=True)
    assert sheet.read(content).scenarios == [
        {"id": "V-1", "poor_failure_rate": "every 3.0 months", "downtime_cost": "100.0 per hour"}
    ]
    [doubt] = sheet.doubts
    assert "'MTBF (years)' are not used" in doubt.found
    answered = FleetSheet(MODELS["inspection"], FleetReading(**doubt.choices[0].options), convert=True)
    answered.read(content)
    assert answered.doubts == []


def test_a_quantity_counts_each_row_so_many_times_and_its_site_goes_with_it():
    text = "Tag,Site,Qty,PM cost (k€)\nSeal,North,2,1.2\nBelt,South,,0.3\n".encode()
    sheet = FleetSheet(MODELS["age_replacement"], FleetReading(), convert=True)
    sheet.read(text)
    [doubt] = sheet.doubts
    assert "counts each row once" in doubt.found and sheet.currency == "€"
    answered = FleetSheet(MODELS["age_replacement"], FleetReading(**doubt.choices[0].options), convert=True)
    fleet = answered.read(text)
    assert answered.doubts == []
    assert [(own["id"], own["preventive_cost"]) for own in fleet.scenarios] == [
        ("Seal (1 of 2)", 1200),
        ("Seal (2 of 2)", 1200),
        ("Belt", 300),
    ]
    assert fleet.details == {"Site": ["North", "North", "South"]}


@pytest.mark.parametrize("quantity", ["0", "1.5", "many", "30000"])
def test_a_quantity_that_cannot_be_counted_is_refused(quantity):
    with pytest.raises(InputError, match=r"whole number|at most 20,000"):
        wearplan.load_fleet("age_replacement", f"id,n,shape\nA,{quantity},2\n".encode(), columns="n=quantity")


def test_the_menu_offers_a_mean_time_and_a_column_chosen_for_it_is_no_rate():
    model = MODELS["repairable_unit"]
    [use] = [use for use, label in menu_of(model) if "MTBF" in label]
    sheet = FleetSheet(model, FleetReading(columns=f"Uptime={use}"), convert=True)
    scenarios = sheet.read(b"id,Uptime,MTTR\nA,40,2\n").scenarios
    [own] = check_job({"model": model.name, "time_unit": "hours", "scenarios": scenarios}, MODELS).document["scenarios"]
    assert (own["failure_rate"], own["repair_rate"]) == (1 / 40, 1 / 2)
    assert set(sheet.as_mean_times.values()) < set(dict(menu_of(model)))

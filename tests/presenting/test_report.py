"""report.xlsx, read back by another library."""

import io

import openpyxl
import pytest

import wearplan
from optimisers.core.errors import InputError
from optimisers.files import report
from optimisers.files.documents import read_example
from optimisers.registry import MODELS
from tests.presenting.solved import HOURS_A_YEAR, gearbox, gearboxes, plain_rows, solved
from tests.tolerance import approx


def workbook(document, data_only=True):
    return openpyxl.load_workbook(io.BytesIO(report.report_bytes(solved(document)[0])), data_only=data_only)


def table_of(sheet, first_heading):
    lines = list(sheet.iter_rows())
    top = next(at for at, line in enumerate(lines) if line[0].value == first_heading)
    return [{title.value: cell for title, cell in zip(lines[top], line, strict=True)} for line in lines[top + 1 :]]


def texts(sheet):
    return [value for line in sheet.values for value in line if isinstance(value, str)]


def starting(line, words):
    return next(cell for title, cell in line.items() if title and title.startswith(words))


def test_a_fleet_opens_on_its_total_and_its_assets():
    fleet = gearboxes(12)
    book, result = workbook(fleet), wearplan.solve(fleet)
    assert book.sheetnames == ["Summary", "Inputs", "Inputs by asset"]
    *assets, total = table_of(book.active, "Asset")
    rows = result.rows()
    order = sorted(range(12), key=lambda n: -rows[n]["cost_rate"])
    assert [line["Asset"].value for line in assets] == [rows[n]["id"] for n in order]
    assert [line["Plan"].value for line in assets] == [result.summary(n).partition(";")[0] for n in order]
    yearly = [rows[n]["cost_rate"] * HOURS_A_YEAR for n in order]
    costs = [starting(line, "Cost (") for line in (*assets, total)]
    assert [cell.value for cell in costs] == approx([*yearly, sum(yearly)], rel=1e-12, abs=0)
    assert all(cell.number_format.endswith("#,##0") for cell in costs)
    assert assets[0]["Saving"].number_format == "0.0%"
    assert "18,000 hours" in texts(book["Inputs"])
    assert starting(table_of(book["Inputs by asset"], "Asset")[0], "Cost of a failure").value == 42_000


def test_a_long_fleet_is_cut_and_says_so_but_its_total_is_whole(monkeypatch):
    monkeypatch.setattr(report, "MOST_ROWS", 5)
    sheet = workbook(gearboxes(12)).active
    *assets, total = table_of(sheet, "Asset")
    assert len(assets) == 5
    assert any(text.startswith("Only the first 5 of 12 rows") for text in texts(sheet))
    whole = sum(row["cost_rate"] for row in plain_rows(gearboxes(12))) * HOURS_A_YEAR
    assert starting(total, "Cost (").value == approx(whole, rel=1e-12, abs=0)


def test_a_sweep_has_its_map_and_words_for_never():
    sweep = gearbox(sweep={"shape": [0.9, 2.3], "corrective_cost": [10_000, 25_000, 50_000]})
    lines = list(workbook(sweep)["Maps"].values)
    assert lines[2][:4] == (0.9, "never", "never", "never")
    assert lines[3][1:4] == approx([row["age"] for row in plain_rows(sweep)[3:]], rel=1e-12, abs=0)


def test_a_flag_is_a_word():
    job = wearplan.example("pump") | {"sweep": {"min_availability": [0.9, 0.999999]}}
    assert [line["Target met"].value for line in table_of(workbook(job)["Results"], "Least availability")] == [
        "yes",
        "no",
    ]


def test_a_fleets_report_carries_the_warnings():
    assert any(
        text.startswith("Warning: ") for text in texts(workbook(gearboxes(4, preventive_cost="1 million")).active)
    )


def test_a_name_is_never_a_formula():
    book = workbook(gearbox(name="=1+1", scenarios=[{"id": "=2+2"}, {"id": "b", "shape": 3}]), data_only=False)
    named = [cell for sheet in book for line in sheet.iter_rows() for cell in line if cell.value in ("=1+1", "=2+2")]
    assert [cell.data_type for cell in named] == ["s"] * 3


@pytest.mark.parametrize("name", MODELS)
def test_every_model_has_a_report(name):
    example = {"model": name, **MODELS[name].example}
    book = workbook(example)
    assert wearplan.solve(example).summary() in texts(book["Summary"])
    assert len(texts(book["Inputs"])) > 5


def test_costs_per_period_are_summed_only_where_the_periods_are_alike():
    def fleet(*lengths):
        assets = [{"id": f"T{n}", "period_length": length} for n, length in enumerate(lengths)]
        return read_example("wind-turbine") | {"scenarios": assets}

    assert "in all" not in " ".join(texts(sheet := workbook(fleet("1 month", "3 months")).active))
    assert "Total" not in texts(sheet)
    alike = fleet("3 months", "3 months")
    total = starting(table_of(workbook(alike).active, "Asset")[-1], "Cost").value
    assert total == approx(4 * sum(row["cost"] for row in plain_rows(alike)), rel=1e-12, abs=0)


def test_assets_with_one_id_keep_their_own_inputs():
    fleet = gearbox(scenarios=[{"id": "G", "corrective_cost": cost} for cost in (30_000, 50_000, 40_000)])
    lines = table_of(workbook(fleet)["Inputs by asset"], "Asset")
    assert [starting(line, "Cost of a failure").value for line in lines] == [50_000, 40_000, 30_000]


def test_a_list_of_inputs_has_its_unit():
    job = {"model": "graded_inspection", **MODELS["graded_inspection"].example, "time_unit": "weeks"}
    inputs = dict(workbook(job)["Inputs"].values)
    grades, rates = job["parameters"]["grades"], job["parameters"]["rates"]
    assert inputs[f"Mean time from {grades[0]}"].startswith(f"to {grades[1]}: {1 / rates[0][1]:.6g} weeks")
    inputs = dict(workbook(job | {"time_unit": "cycles"})["Inputs"].values)
    assert inputs[f"Rates of change, from {grades[0]}"].endswith(" (per cycle)")


def test_each_asset_is_listed_with_its_own_details():
    job = gearboxes(5)
    sites = {own["id"]: f"Site of {own['id']}" for own in job["scenarios"]}
    rows = table_of(workbook(job | {"details": {"Site": list(sites.values())}})["Summary"], "Asset")[:-1]
    assert [row["Asset"].value for row in rows] != list(sites)
    assert {row["Asset"].value: row["Site"].value for row in rows} == sites
    with pytest.raises(InputError, match="one text for each of 5"):
        solved(job | {"details": {"Site": ["North"]}})


def test_an_assets_mtbf_is_listed_as_one():
    assets = [{"id": "A", "failure_rate": "40 h"}, {"id": "B", "failure_rate": "never"}]
    job = {"model": "repairable_unit", "time_unit": "hours", "parameters": {"repair_rate": 1}, "scenarios": assets}
    assert list(workbook(job)["Inputs by asset"].values) == [
        ("Asset", "Mean time between failures (MTBF) (hours)"),
        ("A", 40),
        ("B", "never"),
    ]

import wearplan
from optimisers.sweeps.presenting.comparison import Comparison, Side
from optimisers.sweeps.presenting.differences import differing_inputs, verdict
from optimisers.sweeps.thinning import View
from tests.presenting.solved import HOURS_A_YEAR, gearbox, gearboxes, plain_rows, solved
from tests.tolerance import approx


def compared(first, second):
    return Comparison(Side(*solved(first)), Side(*solved(second)))


def test_points_are_matched_by_value_whatever_the_order_and_the_unit():
    first = gearbox(sweep={"shape": [2, 3, 4], "scale": ["1 year", "2 years", "3 years"]})
    second = gearbox(time_unit="days", preventive_cost=5000, sweep={"scale": ["3 years", "1 year"], "shape": [4, 9, 2]})
    comparison = compared(first, second)

    def yearly(shape, scale, preventive_cost):
        [row] = plain_rows(gearbox(shape=shape, scale=scale, preventive_cost=preventive_cost))
        return row["cost_rate"] * HOURS_A_YEAR

    expected = [yearly(k, s, 5000) - yearly(k, s, 4000) for k in (2, 4) for s in ("1 year", "3 years")]
    part = comparison.slice(View([0, 1]), "", 0)
    assert [axis.values for axis in part["axes"]] == [[2, 4], [HOURS_A_YEAR, 3 * HOURS_A_YEAR]]
    assert part["columns"]["difference"] == approx(expected, rel=1e-9, abs=0)
    said = verdict(comparison)
    assert said.sentence.endswith(f"{round(max(expected), -1):,.0f} a year higher in B than in A, over 4 cases")
    assert "Only what both jobs have in common is compared." in said.notes


def test_the_same_job_in_another_unit_differs_in_nothing_else():
    sweep = {"scale": {"start": "1 year", "stop": "5 years", "count": 9}}
    comparison = compared(gearbox(sweep=sweep), gearbox(time_unit="years", sweep=sweep))
    assert differing_inputs(comparison) == [("Unit of time", "hours", "years")]
    assert verdict(comparison).sentence == "Cost is the same in A and B, over 9 cases"


def test_a_value_left_to_be_found_matches_its_like():
    job = gearbox(sweep={"age": [None, 5000]})
    comparison = compared(job, job)
    assert (comparison.shape, differing_inputs(comparison)) == ((2,), [])


def test_what_cannot_be_subtracted_is_not():
    apart = compared(gearbox(sweep={"shape": [2, 3]}), gearbox(sweep={"shape": [4, 5]}))
    assert (apart.axes, verdict(apart).sentence) == (None, "The answers cannot be compared point by point")
    in_km = compared(gearbox(), gearbox(time_unit="km", scale=18_000))
    assert not {"cost_rate", "age"} & set(in_km.amounts)
    assert "Weibull scale" in [line.label for line in differing_inputs(in_km)]


def test_fleets_are_compared_asset_by_asset():
    second = gearboxes(9)
    second["scenarios"] = [second["scenarios"][4] | {"corrective_cost": 90_000}, *second["scenarios"][:4]]
    comparison = compared(gearboxes(9), second)
    before, after = plain_rows(gearboxes(9))[4], plain_rows(second)[0]
    change = (after["cost_rate"] - before["cost_rate"]) * HOURS_A_YEAR
    assert f"{round(change, -1):,.0f} a year higher in B than in A" in verdict(comparison).sentence
    assert [line.label for line in differing_inputs(comparison)] == ["Assets or scenarios", "G-04: Cost of a failure"]


def test_nested_inputs_go_by_their_names():
    first, second = wearplan.example("pump-grades"), wearplan.example("pump-grades")
    second["parameters"]["actions"][0]["cost"] *= 2
    [line] = differing_inputs(compared(first, second))
    assert line.label.startswith(f"{first['parameters']['actions'][0]['name']}: ")

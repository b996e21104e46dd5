"""Jobs that invite a confident wrong answer, each with what is right."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

import wearplan
from tests.explained import explanation_of
from tests.tolerance import approx


def job(name, options=None, **parameters):
    given = json.loads((Path(__file__).parents[1] / "inputs" / "jobs" / f"{name}.json").read_text())
    return given | {
        "parameters": given["parameters"] | parameters,
        "options": given.get("options", {}) | (options or {}),
    }


def solved(name, options=None, **parameters):
    result = wearplan.solve(job(name, options, **parameters))
    return result.rows()[0], result.summary()


def notes(name, options=None, **parameters):
    return " ".join(explanation_of(job(name, options, **parameters)).all_notes)


def test_a_very_reliable_unit_has_a_trade_off():
    rows = wearplan.solve(job("inspection_false_no_tradeoff")).rows()
    costs, downtimes = np.array([[row["cost_rate"], 1 - row["availability"]] for row in rows]).T
    assert (costs[0], downtimes[0]) == approx((1.76, 2.1e-7), rel=0.02)
    assert np.interp(1e-7, downtimes[::-1], costs[::-1]) == approx(3.76, rel=0.01)


def test_a_target_out_of_reach_gives_the_true_limit_and_a_plan_near_it():
    row, _ = solved("inspection_target_most_is_100")
    watched, _ = solved("inspection_target_most_is_100", min_availability=None, inspection_cost=0, period=0)
    assert "the most is 99.99999307%" in row["note"] and not row["feasible"]
    assert 1 - row["availability"] == approx(1.001 * (1 - watched["availability"]), rel=1e-5)


def test_a_busy_repairer_is_simulated_and_not_lumped():
    row, _ = solved("consecutive_lumped_fallback_n500", {"runs": 2000})
    # A plain simulation of 600 million events gave 8.24e-5, within 4.4%.
    assert row["method"] == "simulation" and row["unavailability_low"] < 8.24e-5 < row["unavailability_high"]


@pytest.mark.parametrize(("failure_rate", "words"), [(0.004, "may be many times this"), (1e-5, "should be small")])
def test_auto_owns_up_to_an_approximation_in_the_row_and_the_sentence(failure_rate, words):
    row, sentence = solved("consecutive_lumped_fallback_n500", {"max_events": 10**5}, failure_rate=failure_rate)
    assert row["method"] == "lumped" and words in row["note"] and "approximation" in sentence


def test_reliable_units_with_unlike_rates_get_an_answer_with_an_interval():
    row, _ = solved("consecutive_unlike_reliable_no_answer")
    # To first order, each of 17 windows and one twice as likely fails in 3! orders, at λ³/μ² each.
    rate = 19 * 6 * 1e-12
    assert (1 / row["mttff"], row["failure_frequency"], row["unavailability"]) == approx((rate,) * 3, rel=0.006)
    assert row["mttff_low"] < row["mttff"] < row["mttff_high"] < 1.01 * row["mttff_low"]


def test_the_advice_on_a_system_too_reliable_to_simulate_leads_to_an_answer():
    unlike = [0.004, 0.002] * 250
    row, _ = solved("consecutive_lumped_fallback_n500", {"max_events": 10**5}, failure_rate=unlike)
    assert "raise max_events" in row["error"] and "'exact'" not in row["error"]
    assert solved("consecutive_lumped_fallback_n500", {"runs": 2000}, failure_rate=unlike)[0]["error"] is None


def test_a_repair_that_never_succeeds_has_no_invented_duration():
    with pytest.raises(ValueError, match=r"minor_success: .* never ends"):
        solved("inspection_instant_failed_repair")
    assert solved("inspection_instant_failed_repair", minor_time=0.25)[0]["cost_rate"] == approx(500 + 100 / 0.25)
    row, _ = solved("inspection_instant_failed_repair", {"policy": None, "all_policies": True})
    assert row["policy"] in (1, 2, 5) and row["cost_rate_3"] == row["cost_rate_4"] == math.inf
    swept = wearplan.solve(job("inspection_instant_failed_repair") | {"sweep": {"minor_success": [0, 0.5]}}).rows()
    assert "never ends" in swept[0]["error"] and swept[1]["error"] is None


def test_a_simulation_that_saw_no_failure_samples_them():
    row, _ = solved("inspection_horizon_zero_variance")
    assert row["horizon_cost_mean"] == approx(87600 * row["cost_rate"], rel=0.03)
    assert row["horizon_downtime_mean"] == approx(87600 * (1 - row["availability"]), rel=0.05)
    assert row["horizon_cost_variance"] > 1e12 and row["horizon_cost_p95"] == 19400


def test_a_fixed_policy_does_not_speak_for_every_plan():
    assert "you fixed" in notes("inspection_fixed_policy_every_plan")
    assert solved("inspection_fixed_policy_every_plan", {"policy": None})[0]["regime"] == "periodic"


def test_a_default_rate_in_another_unit_of_time_gets_a_warning():
    row, sentence = solved("inspection_seconds_default_decay")
    assert row["period"] == approx(130.69, rel=1e-4) and "Warning: monitoring_decay" in sentence
    assert "Warning" not in solved("inspection_seconds_default_decay", monitoring_decay=0.1 / 86400)[1]


def test_an_age_that_no_part_reaches_is_not_advised():
    assert solved("age_absurd_headline")[1].startswith("Run to failure")


def test_a_machine_with_no_yellow_is_not_compared_with_a_visit_on_yellow():
    explanation = explanation_of(job("multi_no_yellow_sentence"))
    assert "first yellow" not in repr(
        [explanation.sentence, explanation.all_notes, explanation.figures[0].rows, explanation.figures[1].series]
    )


def test_the_words_follow_what_counts_as_settled():
    assert "hardly matters" not in notes("repairable_settled_sentence")
    assert "hardly matters" in notes("repairable_settled_sentence", settled=0.999)


def test_chances_given_as_rates_get_a_warning():
    assert "chances per period" in solved("chances_as_rates")[1]


def test_rounded_chances_are_taken_and_mistyped_ones_are_not():
    row, sentence = solved("rounded_thirds")
    assert (row["period_new"], row["cost_rate"]) == approx((3.54, 72.24), rel=2e-3) and "Warning" not in sentence

    def with_outcome(*chances):
        given = job("rounded_thirds")
        given["parameters"]["actions"][0]["outcome"] = dict(zip(["new", "worn", "bad"], chances, strict=True))
        return wearplan.solve(given).rows()[0]

    assert with_outcome(0.333, 0.333, 0.333)["cost_rate"] == approx(row["cost_rate"], rel=1e-12)
    for mistyped in ((0.3, 0.3, 0.3), (0.333, 0.333, 0.331)):
        with pytest.raises(ValueError, match="add up to"):
            with_outcome(*mistyped)


def test_one_switch_is_a_switch():
    assert "per switch" in (sentence := solved("unit_switche")[1]) and "per switche" not in sentence

"""`recurrences`: how often repaired units fail, and whether that changes with age."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.figures import Figure, Lines, Series
from optimisers.core.numbers import rounded
from optimisers.core.words import counted
from optimisers.fitting.comparison import Comparison, Part
from optimisers.fitting.estimates.power_law import (
    Histories,
    PowerLaw,
    Spread,
    fit_power_law,
    laplace_test,
    mean_cumulative,
)
from optimisers.fitting.handover import job_for
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.histories import LoggedHistories, read_histories
from optimisers.fitting.logs.history_columns import RecurrenceLog
from optimisers.fitting.report import Estimate, Fit

_MAYBE_UNLIKE = 0.2
"""The p-value below which a test of groups allows for unlike units. It is high, as a few units rarely prove that."""


def fit_recurrences(log: RecurrenceLog) -> Fit:
    logged, confidence = read_histories(log), log.settings.confidence
    histories = logged.histories
    found = fit_power_law(histories, confidence, units_are_known="unit" in log.roles)
    estimates = _estimates(log, histories, found)
    trend = _trend(histories, found, confidence)
    comparison = _compared(log, logged) if logged.groups else None
    log.notes += [comparison.verdict] if comparison else []
    if found.spread.units_differ:
        times = rounded(found.spread.ratio, 2)
        found_text = f"The units differ: their numbers of failures vary {times} times as much as chance explains."
        log.notes.append(f"{found_text} The intervals are widened for that, and the fit describes an average unit.")
    if found.law is None:
        why = "the failures are too few" if histories.failures else "no unit failed"
        log.notes.append(f"The data cannot determine shape and scale: {why}.")
    jobs = {}
    if found.law and found.law.shape < 1 and trend["direction"] == "none":
        # By chance below 1, the shape would make failures die out over an endless life, and repairs look free.
        steady = {"shape": 1.0, "scale": histories.exposure / histories.failures, "on_failure": "repair"}
        variance = (found.spread.ratio if found.spread.units_differ else 1) / histories.failures
        jobs = job_for("age_replacement", steady, ["scale"], np.array([[variance]]))
        log.notes.append("No wear shows, so a plan made from this fit takes the rate as constant.")
    elif found.law:
        jobs = job_for(
            "age_replacement",
            found.law.parameters() | {"on_failure": "repair"},
            ["shape", "scale"],
            found.log_covariance,
        )
        if log.dated and not _is_watched_from_new(log):
            log.assume(
                "Each unit was taken to be new when its watch began. If it was older, shape and scale describe the "
                "time watched and not its age, and a replacement age that is found from them is wrong."
            )
    watched = f"watched for {rounded(histories.exposure)} {log.units_text} in all"
    return Fit(
        parameters={name: estimate.value for name, estimate in estimates.items()},
        intervals={name: estimate.interval for name, estimate in estimates.items()},
        log_likelihood=found.log_likelihood,
        counts={"units": logged.units, "failures": int(histories.failures), "time_watched": histories.exposure},
        jobs=jobs,
        sentence=_sentence(log, estimates, trend),
        reading=f"{counted(histories.failures, 'failure')} of {counted(logged.units, 'unit')}, {watched}",
        estimates=estimates,
        plots=lambda: [*_plots(log, histories, found), *([comparison.table()] if comparison else [])],
        extras={
            "trend": trend,
            "rate_bound": None if histories.failures else found.intervals["rate"][1],
            "units_differ": found.spread.units_differ,
            **({"groups": comparison.report()} if comparison else {}),
        },
    )


def _is_watched_from_new(log: RecurrenceLog) -> bool:
    is_installed = "start" in log.roles and log.column("start").headed(vocabulary.INSTALLED[:6])
    return is_installed and not log.column("start").blank.any() and not log.given("window_start")


def _estimates(log: RecurrenceLog, histories: Histories, found: PowerLaw) -> dict[str, Estimate]:
    shape, scale = (found.law.shape, found.law.scale) if found.law else (None, None)
    rate = histories.failures / histories.exposure if histories.failures else None
    return {
        "shape": Estimate("Shape", shape, found.intervals["shape"]),
        "scale": Estimate("Scale", scale, found.intervals["scale"], log.units_text),
        "rate": Estimate("Mean rate of a unit", rate, found.intervals["rate"], log.per_unit),
    }


def _trend(histories: Histories, found: PowerLaw, confidence: float) -> dict[str, Any]:
    trend: dict[str, Any] = dict.fromkeys(["direction", "p_value", "laplace", "laplace_p_value"])
    if found.law:
        direction = "none" if found.trend_p_value >= 1 - confidence else "rising" if found.law.shape > 1 else "falling"
        trend = dict(zip(trend, (direction, found.trend_p_value, *laplace_test(histories)), strict=True))
    return trend


def _compared(log: RecurrenceLog, logged: LoggedHistories) -> Comparison:
    confidence = log.settings.confidence
    spreads: dict[tuple[str, ...], Spread] = {}

    def part(names: Sequence[str]) -> Part:
        log.pulse()
        own = logged.histories.of_units(np.any([logged.groups[name] for name in names], axis=0))
        found = fit_power_law(own, confidence, units_are_known="unit" in log.roles)
        spreads[tuple(names)] = found.spread
        return Part(
            {"units": own.units, "failures": int(own.failures)}, _estimates(log, own, found), found.log_likelihood, 2
        )

    parts = {name: part([name]) for name in logged.groups}
    comparison = Comparison.of(log.columns["by"], "groups", parts, part, confidence)
    spread = Spread.within([spreads[name,] for name in parts])
    if spread.ratio > 1 and spread.p_value < _MAYBE_UNLIKE:
        return comparison.allowing_for(spread.ratio, spread.freedom, confidence)
    if not spread.freedom and comparison.test["differ"]:
        log.notes.append("No group has enough units to show how they vary, so the test compares only these very units.")
    return comparison


def _sentence(log: RecurrenceLog, estimates: dict[str, Estimate], trend: dict[str, Any]) -> str:
    rate, shape = estimates["rate"], estimates["shape"].value
    if rate.value is None:
        sure = f"{100 * log.settings.confidence:g}% sure, if the rate is constant"
        return f"No unit failed, so the rate is below {rounded(rate.interval[1], 3)} {log.per_unit} ({sure})"
    often = f"A unit fails once every {rounded(1 / rate.value, 3)} {log.units_text} on average"
    if shape is None:
        return often
    with_age = "as time goes on" if log.dated else "with age"
    verdicts = {
        "rising": f"and more often {with_age}",
        "falling": f"and less often {with_age}",
        "none": "with no clear trend",
    }
    return f"{often}, {verdicts[trend['direction']]} (shape {rounded(shape, 3)})"


def _plots(log: RecurrenceLog, histories: Histories, found: PowerLaw) -> list[Figure]:
    if not histories.failures:
        return []
    ages, *curves = mean_cumulative(histories, log.settings.confidence)
    first, last = float(histories.start.min()), float(histories.end.max())
    grid = np.linspace(first, last, 100)

    def padded(curve: Floats) -> list[float]:
        return [0.0, *curve.tolist(), float(curve[-1])]

    mean, low, high = map(padded, curves)
    series = [
        Series("In the log", [first, *ages.tolist(), last], mean, "steps", low, high),
        Series(
            "Constant rate", [first, last], [0.0, (last - first) * histories.failures / histories.exposure], "dashed"
        ),
    ]
    if found.law and math.isfinite(before := float(found.law.cumulative_hazard(first))):
        series.append(Series("Power law", grid.tolist(), (found.law.cumulative_hazard(grid) - before).tolist(), "bold"))
    caption = "A curve that bends upwards means more failures with age. The band is the steps' interval."
    x_label = f"{'Time watched' if log.dated else 'Age'} ({log.units_text})"
    return [Lines("Mean cumulative failures", x_label, "Failures per unit so far", series, caption=caption)]

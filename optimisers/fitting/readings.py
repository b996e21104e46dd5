"""`readings`: a gamma process for wear that is measured, and each unit's remaining life."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from optimisers.core.errors import InputError
from optimisers.core.figures import Figure, Lines, Series, Table
from optimisers.core.numbers import rounded
from optimisers.core.units import TimeUnit
from optimisers.core.words import counted
from optimisers.fitting.comparison import Comparison, Part
from optimisers.fitting.estimates.gamma_process import GammaProcess, fit_gamma_process, normal_log_likelihood
from optimisers.fitting.estimates.wear_checks import (
    Curvature,
    UnitDrifts,
    check_paths,
    present_levels,
    remaining_lives,
    widened,
)
from optimisers.fitting.estimates.wear_steps import Steps
from optimisers.fitting.handover import Jobs, job_for, takes
from optimisers.fitting.logs.paths import LoggedPaths, ReadingLog, read_paths
from optimisers.fitting.report import Estimate, Fit, thinned

_MOST_DRAWN, _MOST_LISTED, _MOST_HANDED_OVER = 40, 25, 2000


def fit_readings(log: ReadingLog) -> Fit:
    logged, confidence = read_paths(log), log.settings.confidence
    steps = Steps.of(logged.paths, logged.direction)
    process = fit_gamma_process(steps, confidence)
    extras: dict[str, Any] = {"direction": "rising" if logged.direction > 0 else "falling"}
    extras["new_level"] = new_level = float(np.median(logged.paths.level[logged.paths.firsts]))
    sentence, tables = "These readings do not settle a rate of wear", []
    if process is None:
        log.notes.append("The data cannot determine drift and volatility: the readings are too few, or show no trend.")
    else:
        log.pulse()
        drifts, curvature = check_paths(steps, process, len(logged.owner))
        process = widened(process, drifts, confidence)
        extras |= {"likelihood": "gamma" if process.is_exact else "normal", **_checks(log, process, drifts, curvature)}
        sentence = _sentence(log, logged, process, drifts, curvature)
        if drifts.differ:
            log.assume(
                "A plan made from this fit gives every unit the average rate: too slow for those that wear fastest."
            )
        if log.settings.failure_level is not None:
            extras["remaining_life"] = _remaining(log, logged, process, drifts, new_level)
            tables.append(_remaining_table(log, extras["remaining_life"]))
        else:
            log.notes.append("For each unit's remaining life, give `failure_level`.")
    if logged.groups:
        comparison = _compared(log, logged)
        extras["groups"] = comparison.report()
        log.notes.append(comparison.verdict)
        tables.append(comparison.table())
    estimates, units = _estimates(log, process, logged.direction), len(np.unique(logged.owner))
    return Fit(
        parameters={name: estimate.value for name, estimate in estimates.items()},
        intervals={name: estimate.interval for name, estimate in estimates.items()},
        log_likelihood=process.log_likelihood if process else None,
        counts={
            "units": units,
            "readings": logged.readings,
            "steps": len(steps),
            "steps_back": int((steps.rise < 0).sum()),
        },
        jobs=_jobs(log, logged, process, new_level) if process else {},
        sentence=sentence,
        reading=f"{counted(logged.readings, 'reading')} of {counted(units, 'unit')}, {extras['direction']} with wear",
        estimates=estimates,
        plots=lambda: [_plot(log, logged, process, new_level), *tables],
        extras=extras,
    )


def _estimates(log: ReadingLog, process: GammaProcess | None, direction: float) -> dict[str, Estimate]:
    """The drift is below 0 for readings that fall."""
    blanks = {
        "drift": Estimate("Drift (mean change)", None, unit=log.per_unit),
        "volatility": Estimate("Volatility", None, unit=f"per √{log.one_unit}"),
        "reading_error": Estimate("Reading error", None),
    }
    if process is None:
        return blanks
    estimates = {
        name: replace(blank, value=float(getattr(process, name)), interval=interval)
        for (name, blank), interval in zip(blanks.items(), process.intervals, strict=True)
    }
    low, high = sorted(direction * end for end in process.intervals[0])
    return estimates | {"drift": replace(blanks["drift"], value=direction * process.drift, interval=(low, high))}


def _checks(log: ReadingLog, process: GammaProcess, drifts: UnitDrifts, curvature: Curvature) -> dict[str, Any]:
    if curvature.curves:
        pace = "speeds up" if curvature.change > 0 else "slows down"
        log.notes.append(
            f"The paths curve: wear {pace} with age, and the model takes its pace as constant. "
            f"Remaining lives will come out too {'long' if curvature.change > 0 else 'short'}."
        )
    if drifts.differ:
        log.notes.append(
            "The units differ more than the model allows: their own drifts spread by "
            f"{100 * drifts.spread / process.drift:.0f}% "
            "of the mean. The drift's interval is widened for that, and a remaining life uses the unit's own drift."
        )
    if process.is_exact:
        log.notes.append("Every step is in the direction of wear and no reading error shows, so it is estimated as 0.")
    elif curvature.curves or drifts.differ:
        log.notes.append(
            "Because the model does not hold, the volatility comes out too high and the reading error too low."
        )
    elif not process.volatility:
        log.notes.append("The reading error explains all the scatter, so the volatility is estimated as 0.")
    return {
        "checks": {
            "paths_curve": curvature.curves,
            "curvature_p_value": curvature.p_value,
            "units_differ": drifts.differ,
            "units_p_value": drifts.p_value,
        }
    }


def _sentence(
    log: ReadingLog, logged: LoggedPaths, process: GammaProcess, drifts: UnitDrifts, curvature: Curvature
) -> str:
    what = f"'{logged.what}'" if "value" in log.roles else "The reading"
    moves = "rises" if logged.direction > 0 else "falls"
    pace = f"{what} {moves} by {rounded(process.drift, 3)} {log.per_unit} on average"
    if log.dated and (per_year := TimeUnit(log.scale.unit).per_year or 1) > 1:
        pace += f", or {rounded(process.drift * per_year, 3)} a year"
    doubts = ["the paths curve"] * curvature.curves + ["the units differ more than the model allows"] * drifts.differ
    doubts += ["the scatter is too large to be sure of any wear"] * bool(process.intervals[0][0] <= 0)
    return pace + f", but {' and '.join(doubts)}" * bool(doubts)


def _jobs(log: ReadingLog, logged: LoggedPaths, process: GammaProcess, new_level: float) -> Jobs:
    values = {name: float(getattr(process, name)) for name in ("drift", "volatility", "reading_error")}
    levels = {"new_level": new_level, "failure_level": log.settings.failure_level}
    # The model takes the reading error as known. A value that may well be 0 has no useful logarithm.
    uncertain = [at for at, (low, _) in enumerate(process.intervals[:2]) if low > 0 and process.covariance[at, at] > 0]
    names = [list(values)[at] for at in uncertain]
    slopes = np.array([1 / values[name] if name == "drift" else 0.5 / values[name] ** 2 for name in names])
    log_covariance = process.covariance[np.ix_(uncertain, uncertain)] * np.outer(slopes, slopes)
    parameters: dict[str, Any] = values | {name: level for name, level in levels.items() if level is not None}
    parameters["drift"] *= logged.direction
    if len(current := logged.current) <= _MOST_HANDED_OVER and takes("degradation", "units"):
        parameters["units"] = [
            {"name": logged.names[owner], "level": logged.paths.level[at], "time": _moment(log, logged.paths.time[at])}
            for owner, at in zip(logged.owner[current], logged.paths.lasts[current], strict=True)
        ]
    return job_for("degradation", parameters, names, log_covariance)


def _moment(log: ReadingLog, time: float) -> str | float:
    return log.shown(time)[:10] if log.dated else time


def _remaining(
    log: ReadingLog, logged: LoggedPaths, process: GammaProcess, drifts: UnitDrifts, new_level: float
) -> list[dict[str, Any]]:
    """The units with the least life left come first."""
    limit, direction = log.settings.failure_level or 0.0, logged.direction
    if direction * (limit - new_level) <= 0:
        side = (
            f"rise from about {rounded(new_level)}, so it must be above"
            if direction > 0
            else f"fall from about {rounded(new_level)}, so it must be below"
        )
        raise InputError("failure_level", f"the readings {side} that")
    level, variance = present_levels(logged.paths, direction, process)
    tail = (1 - log.settings.confidence) / 2
    middle, low, high = remaining_lives(
        direction * (limit - level), variance, process, drifts, np.array([0.5, tail, 1 - tail])
    )
    current = logged.current
    times = logged.paths.time[logged.paths.lasts]
    return [
        {
            "unit": logged.names[logged.owner[at]],
            "last_reading": _moment(log, times[at]),
            "level": level[at],
            "life": middle[at],
            "interval": (low[at], high[at]),
        }
        for at in current[np.argsort(middle[current], kind="stable")]
    ]


def _remaining_table(log: ReadingLog, units: Sequence[dict[str, Any]]) -> Table:
    def span(time: float) -> str:
        return rounded(time, 3) if math.isfinite(time) else "no bound"

    rows = [
        [
            each["unit"],
            each["last_reading"],
            rounded(each["level"]),
            span(each["life"]),
            " to ".join(map(span, each["interval"])),
        ]
        for each in units[:_MOST_LISTED]
    ]
    header = [
        "Unit",
        "Last reading",
        "Level",
        f"Life left ({log.units_text})",
        f"{100 * log.settings.confidence:g}% interval",
    ]
    rest = f" The download has all {len(units):,} units." * (len(units) > _MOST_LISTED)
    return Table(
        "Remaining life, the shortest first", header, rows, f"The median, counted from the unit's last reading.{rest}"
    )


def _compared(log: ReadingLog, logged: LoggedPaths) -> Comparison:
    """Every group is scored by the normal likelihood, so that groups with and without steps back can be compared."""

    def part(names: Sequence[str]) -> Part:
        log.pulse()
        kept = np.any([logged.groups[name] for name in names], axis=0)
        steps = Steps.of(logged.paths.of_units(kept), logged.direction)
        if process := fit_gamma_process(steps, log.settings.confidence):
            process = widened(process, check_paths(steps, process, int(kept.sum()))[0], log.settings.confidence)
        counts = {"units": len(np.unique(logged.owner[kept])), "steps": len(steps)}
        has_scatter = process and math.isfinite(process.log_likelihood)
        return Part(
            counts, _estimates(log, process, logged.direction), normal_log_likelihood(steps) if has_scatter else None, 3
        )

    parts = {name: part([name]) for name in logged.groups}
    return Comparison.of(log.columns["by"], "groups", parts, part, log.settings.confidence)


def _plot(log: ReadingLog, logged: LoggedPaths, process: GammaProcess | None, new_level: float) -> Figure:
    paths = logged.paths
    drawn = np.unique(np.linspace(0, len(logged.owner) - 1, _MOST_DRAWN).astype(int))
    x: list[float] = []
    y: list[float | None] = []
    for first, last in zip(paths.firsts[drawn], paths.lasts[drawn] + 1, strict=True):
        ages, levels = thinned(paths.time[first:last] - paths.time[first], paths.level[first:last], most=60)
        x, y = [*x, *ages, ages[-1]], [*y, *levels, None]  # The gap parts one path from the next.
    series, span = [Series("Readings", x, y)], [0.0, max(x)]
    if process:
        series.append(
            Series("Mean wear", span, [new_level + logged.direction * process.drift * age for age in span], "bold")
        )
    if (limit := log.settings.failure_level) is not None:
        series.append(Series("Failure level", span, [limit, limit], "dashed"))
    some = f" {len(drawn)} of the {len(logged.owner):,} paths are drawn." * (len(drawn) < len(logged.owner))
    caption = f"The model expects paths that wander round a straight line.{some}"
    return Lines(
        "Paths of wear", f"Time since the first reading ({log.units_text})", logged.what, series, caption=caption
    )

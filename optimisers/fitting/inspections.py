"""`inspections`: the rates at which units move between grades."""

import math
from typing import Any

import numpy as np
from scipy.linalg import expm

from optimisers.core.arrays import Floats
from optimisers.core.figures import Figure, Lines, Series, Table
from optimisers.core.numbers import rounded
from optimisers.core.words import counted
from optimisers.fitting.estimates.intervals import Interval, normal_quantile
from optimisers.fitting.estimates.rates import Rates, fit_rates
from optimisers.fitting.handover import job_for
from optimisers.fitting.logs.grades import InspectionLog
from optimisers.fitting.logs.visits import Panel, read_panel
from optimisers.fitting.report import Estimate, Fit

THREE_RATES = {(0, 1): "wear_rate", (0, 2): "shock_rate", (1, 2): "poor_failure_rate"}
_BINS = 6


def fit_inspections(log: InspectionLog) -> Fit:
    panel = read_panel(log)
    allowed, grades = panel.moves, panel.grades
    rates = fit_rates(allowed, panel.pairs, log.settings.confidence, log.pulse)
    moves: list[tuple[int, int]] = list(zip(allowed.sources.tolist(), allowed.targets.tolist(), strict=True))
    is_three = allowed.size == 3 and set(moves) <= set(THREE_RATES)
    paths = [f"rates.{source}.{target}" for source, target in moves]
    names = [THREE_RATES[move] for move in moves] if is_three else paths

    matrix: list[list[float | None]] = [[0.0] * allowed.size for _ in grades]
    bounds: list[list[Any]] = [[(0.0, 0.0)] * allowed.size for _ in grades]
    estimates = {}
    for at, (source, target) in enumerate(moves):
        matrix[source][target] = float(rates.values[at]) if rates.determined[at] else None
        bounds[source][target] = rates.intervals[at]
        label = f"{grades[source]} to {grades[target]}"
        estimates[names[at]] = Estimate(f"From {label}", matrix[source][target], rates.intervals[at], log.per_unit)
        if not rates.determined[at]:
            log.notes.append(f"The data cannot determine {names[at]} ({label}): {_why_not(rates.intervals[at])}.")
    if zeros := [each.label.removeprefix("From ") for each in estimates.values() if each.value == 0]:
        log.notes.append(
            f"The data show no sign of these moves, so each is estimated as 0, with an upper bound: {', '.join(zeros)}."
        )

    uncertain = np.flatnonzero(rates.determined & (rates.values > 0))
    covariance = rates.log_covariance[np.ix_(uncertain, uncertain)]
    parameters: dict[str, Any] = {"grades": grades, "rates": matrix}
    intervals: dict[str, Any] = {"rates": bounds}
    jobs = job_for("graded_inspection", parameters, [paths[at] for at in uncertain], covariance)
    if is_three:
        three = {name: matrix[source][target] for (source, target), name in THREE_RATES.items()}
        parameters = three | parameters
        intervals = {name: bounds[source][target] for (source, target), name in THREE_RATES.items()} | intervals
        jobs = job_for("inspection", three, [names[at] for at in uncertain], covariance) | jobs
    if rates.determined.all():
        system = {"components": [{"name": "Unit", "rates": matrix}], "needed": 1}
        jobs |= job_for("inspected_system", system, [], covariance)
    return Fit(
        parameters=parameters,
        intervals=intervals,
        log_likelihood=rates.log_likelihood,
        counts=panel.counts,
        jobs=jobs,
        sentence=_sentence(log, panel, rates),
        reading=f"{counted(panel.counts['inspections'], 'inspection')} "
        f"of {counted(panel.counts['units'], 'unit')}, in {len(grades)} grades",
        estimates=estimates,
        plots=lambda: _plots(log, panel, allowed.generator(rates.values)),
    )


def _why_not(interval: Interval) -> str:
    low, high = interval
    if math.isfinite(high):
        return "it trades off against another rate. Allow fewer `moves`"
    if low:
        return f"it is above {rounded(low, 3)}, and too fast to show between these inspections"
    return "too few units were seen in that grade and then seen again"


def _sentence(log: InspectionLog, panel: Panel, rates: Rates) -> str:
    if not rates.determined.all():
        return f"The log does not settle {int((~rates.determined).sum())} of the {len(rates.values)} rates"
    leaving = -panel.moves.generator(rates.values).diagonal()
    stays = [
        f"'{name}' for {rounded(1 / rate, 3)}" for name, rate in zip(panel.grades, leaving, strict=True) if rate > 0
    ]
    if not stays:
        return "No unit was seen to get worse"
    return f"On average a unit stays {stays[0]} {log.units_text}" + "".join(f", {stay}" for stay in stays[1:])


def _plots(log: InspectionLog, panel: Panel, generator: Floats) -> list[Figure]:
    pairs, grades = panel.pairs.pooled(0.01), panel.grades

    def chances(gaps: Floats) -> Floats:
        return np.asarray(expm(generator * gaps[:, None, None]))

    expected = chances(pairs.gap)[np.arange(len(pairs.gap)), pairs.start] * pairs.count[:, None]
    z = normal_quantile(log.settings.confidence)
    exact = " With exact failure times the gap depends on the outcome, so expect less agreement."
    caveat = exact if panel.moves.exact_failures else ""
    figures: list[Figure] = []
    rows: list[list[str | float | None]] = []
    for grade in np.unique(pairs.start):
        own = np.flatnonzero(pairs.start == grade)
        own = own[np.argsort(pairs.gap[own])]
        gap, count, end = pairs.gap[own], pairs.count[own], pairs.end[own]
        seen = np.bincount(end, count, len(grades))
        rows.append([grades[grade], *(f"{a:,.0f} ({b:,.1f})" for a, b in zip(seen, expected[own].sum(0), strict=True))])
        # Equal gaps share a bin, whatever was found at their end.
        before = np.append(0, count.cumsum())[np.searchsorted(gap, gap * 0.99)]
        bins = np.unique((_BINS * before / count.sum()).astype(int), return_inverse=True)[1]
        total = np.bincount(bins, count)
        share, gaps = np.bincount(bins, count * (end > grade)) / total, np.bincount(bins, count * gap) / total
        centre = (share + z**2 / (2 * total)) / (1 + z**2 / total)  # Wilson's interval.
        half = z * np.sqrt(share * (1 - share) / total + (z / (2 * total)) ** 2) / (1 + z**2 / total)
        grid = np.linspace(0, 1.3 * gaps.max(), 60)
        series = [
            Series("In the log", gaps.tolist(), share.tolist(), "points", [*centre - half], [*centre + half]),
            Series("At the fitted rates", grid.tolist(), chances(grid)[:, grade, grade + 1 :].sum(1).tolist(), "bold"),
        ]
        title, x_label = f"Units last seen as '{grades[grade]}'", f"Time to the next inspection ({log.units_text})"
        figures.append(Lines(title, x_label, "Share found worse", series))
    caption = f"Counts in the log, and in brackets what the fitted rates expect.{caveat}"
    return [Table("What the next inspection found", ["Last seen as", *grades], rows, caption), *figures]

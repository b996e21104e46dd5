"""The figures of a `lifetimes` fit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.figures import Figure, Lines, Series, Table
from optimisers.core.numbers import rounded
from optimisers.fitting.estimates.life_fit import LifeFit
from optimisers.fitting.estimates.lives import Lives
from optimisers.fitting.estimates.turnbull import failed_by_age
from optimisers.fitting.logs.life_statuses import LifetimeLog
from optimisers.fitting.report import thinned
from optimisers.lifetimes.distribution import FAMILIES

_PERCENTS = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 3, 10, 30, 63, 90, 99, 99.99)


def figures(log: LifetimeLog, lives: Lives, chosen: LifeFit | None, ranked: Sequence[LifeFit]) -> list[Figure]:
    if chosen is None:
        return []
    ages, shares = failed_by_age(lives)
    # Where no unit was seen from new, the data show survival only from the youngest entry on.
    youngest = float(lives.entry.min())
    reached = float(chosen.life.survival(youngest))
    shares, method = 1 - reached * (1 - shares), "Turnbull" if lives.bracketed.any() else "Kaplan–Meier"
    x_label = f"Age ({log.units_text})"
    if not len(ages):
        return [_ranking(log, ranked)]

    grid = np.linspace(0, np.where(lives.failed, lives.upper, lives.lower).max(), 200)
    x, y = thinned(ages, 1 - shares)
    series = [
        Series("In the data", [youngest, *x], [reached, *y], "points" if lives.bracketed.any() else "steps"),
        Series(FAMILIES[chosen.life.name].title, grid.tolist(), chosen.life.survival(grid).tolist(), "bold"),
    ]
    caption = f"The {method} estimate allows for units that still run, and for those first seen at some age."
    survival = Lines("How long units last", x_label, "Share still running", series, caption=caption)
    if not lives.bracketed.any():  # A point stands at the middle of its step, so that the last is not at 100%.
        shares = (shares + np.append(1 - reached, shares[:-1])) / 2
    drawn = (shares > 0) & (shares < 1 - 1e-9)
    paper = [_probability_plot(x_label, method, ages[drawn], shares[drawn], chosen, ranked)] if drawn.any() else []
    return [_ranking(log, ranked), *paper, survival]


def _ranking(log: LifetimeLog, ranked: Sequence[LifeFit]) -> Table:
    rows = [
        [
            FAMILIES[fit.life.name].title,
            f"{fit.aic:.1f}",
            f"{fit.aic - ranked[0].aic:.1f}",
            *map(_age, (fit.life.quantile(0.1), fit.life.mean())),
        ]
        for fit in ranked
    ]
    caption = f"A lower AIC is a better fit; a difference under 2 means little. Lives are in {log.units_text}."
    return Table(
        "The distributions, best first",
        ["Distribution", "AIC", "Above the best", "B10 life", "Mean life"],
        rows,
        caption,
    )


def _age(value: float) -> str:
    return rounded(float(value)) if np.isfinite(value) else "infinite"


def _on_paper(shares: Floats) -> Floats:
    """Weibull paper, on which a Weibull distribution is a straight line."""
    return np.asarray(np.log(-np.log1p(-np.clip(shares, 1e-300, 1 - 1e-15))))


def _probability_plot(
    x_label: str, method: str, ages: Floats, shares: Floats, chosen: LifeFit, ranked: Sequence[LifeFit]
) -> Lines:
    def series(name: str, x: Floats, share: Floats) -> Series:
        hover = [f"{rounded(100 * each, 3)}%" for each in share]
        return Series(name, x.tolist(), _on_paper(share).tolist(), hover=hover)

    # Thin evenly on the paper, so that the early failures of a large sample all show.
    kept = np.unique(np.rint(40 * _on_paper(shares)), return_index=True)[1] if len(ages) > 300 else slice(None)
    drawn = [replace(series(f"In the data ({method})", ages[kept], shares[kept]), style="points")]
    grid = np.geomspace(ages[0] / 1.3, ages[-1] * 1.3, 60)
    for fit in sorted(ranked, key=lambda fit: fit.life.name != chosen.life.name):
        line = series(FAMILIES[fit.life.name].title, grid, fit.life.failure_probability(grid))
        drawn.append(replace(line, style="bold") if fit.life.name == chosen.life.name else line)
    low, high = (_on_paper(shares[[0, -1]]) + np.array([-1, 0.7])).tolist()
    places = _on_paper(np.array(_PERCENTS) / 100).tolist()
    ticks = [
        (y, f"{np.format_float_positional(p, trim='-')}%")
        for y, p in zip(places, _PERCENTS, strict=True)
        if low <= y <= high
    ]
    caption = "On this Weibull paper a Weibull distribution is a straight line. A good fit follows the points."
    return Lines(
        "Probability plot",
        x_label,
        "Share failed",
        drawn,
        log_x=True,
        y_range=(low, high),
        y_ticks=ticks,
        caption=caption,
    )

"""The charts: the sawtooth over the SIL bands, the front of cost against risk, and each group's share."""

from collections.abc import Iterator

import numpy as np

from optimisers.core.cell import Row, Shown
from optimisers.core.figures import Bars, Lines, Series
from optimisers.core.packing import State
from optimisers.core.units import TimeUnit
from optimisers.models.tested_system.inputs import Options, Parameters
from optimisers.models.tested_system.system import System, testing_costs

_BARS = 12
_BELOW_THE_AVERAGE = 30
"""The sawtooth falls to 0 at a perfect test. The chart ends this many times below the average."""


def sawtooth(row: Row, system: System, details: State, units: TimeUnit) -> Iterator[Lines]:
    if not row["pfd"] > 1e-300 or len(details["times"]) < 2:
        return
    unit, size = units.natural_unit(float(system.mission_time))
    bottom, top = row["pfd"] / _BELOW_THE_AVERAGE, min(1.5, 10 ** np.ceil(np.log10(row["pfd_peak"] * 1.2)) * 1.3)
    span = [0.0, float(system.mission_time) / size]
    edges = [10.0**-band for band in range(1, 5) if bottom < 10.0**-band < top]
    series = [
        Series("PFD", (details["times"] / size).tolist(), np.maximum(details["down"], bottom / 2).tolist()),
        Series("Average", span, [row["pfd"]] * 2, "bold"),
    ]
    if edges:
        across = [x for _ in edges for x in (*span, span[1])]
        series.append(
            Series("Edges of the SIL bands", across, [y for edge in edges for y in (edge, edge, None)], "dashed")
        )
    decades = [
        (10.0**power, f"{10.0**power:g}") for power in range(int(np.log10(bottom)), int(np.floor(np.log10(top))) + 1)
    ]
    bands = [(10 ** (-band - 0.5), f"SIL {band}") for band in range(1, 5)]
    yield Lines(
        "The chance of failing on demand, over the mission",
        f"Time ({unit or 'time units'})",
        "PFD",
        series,
        log_y=True,
        y_range=(bottom, float(top)),
        y_ticks=sorted(decades + bands),
        caption="It rises while failures go unseen, and falls at each test. The average decides the band.",
    )


def front(shown: Shown[Parameters, Options], system: System, planned: System, details: State) -> Iterator[Lines]:
    units, rows = shown.time_unit, None
    scale, per = (units.per_year, "a year") if units.per_year else (1.0, "per unit time")
    if len(shown.rows) > 1:
        costs, pfds = (np.array([row[name] for row in shown.rows]) for name in ("cost_rate", "pfd"))
        label, own, rows = f"Cost {per}", shown.row["cost_rate"], list(range(len(costs)))
        is_exact = shown.rows[-1]["optimum"] == "proven"
    elif len(details.get("front", {}).get("costs", ())) > 1:
        costs, pfds, is_exact = (details["front"][name] for name in ("costs", "pfds", "is_exact"))
        label, own = f"Cost of tests {per}", float(testing_costs(planned.groups).sum())
    else:
        return
    if system.counts_tests and rows is None:
        label, own = f"Proof tests {per}", float(np.nansum(planned.groups["count"] / planned.groups["test_interval"]))
    elif units.currency:
        label += f" ({units.currency})"
    series = [Series("Best plans", (costs * scale).tolist(), pfds.tolist(), "points", rows=rows)]
    if 0 < system.limit < np.inf:
        series.append(Series("Target", [costs[0] * scale, costs[-1] * scale], [system.limit] * 2, "dashed"))
    series.append(Series("This plan", [own * scale], [shown.row["pfd"]], "best"))
    how = "No other plan beats any of these on both counts." if is_exact else "Found by a search, so not proven best."
    caption = how + " Click a point to see its plan." * (rows is not None)
    yield Lines(
        "Cost against risk", label, "Average PFD", series, bool(costs[0] > 0), bool(pfds[-1] > 0), caption=caption
    )


def shares(planned: System, details: State, harm: str) -> Iterator[Bars]:
    if len(planned.names) < 2 or not details["shares"].any():
        return
    order = np.argsort(-details["shares"], kind="stable").tolist()
    names, values = [planned.names[at] for at in order[:_BARS]], (100 * details["shares"][order[:_BARS]]).tolist()
    caption = "What would go if that one never failed. With backups, the shares add up to over 100%."
    caption += f" These are the largest {_BARS} of {len(order):,}." * (len(order) > _BARS)
    yield Bars(
        f"Where the {harm} comes from", f"Share of the {harm} (%)", [Series("Share", names, values)], caption=caption
    )

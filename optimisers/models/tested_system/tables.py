"""The tables: the test calendar, the importances, what changes would gain, and the assumptions."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from optimisers.core.figures import Table
from optimisers.core.numbers import percent, rounded
from optimisers.core.packing import State
from optimisers.core.units import TimeUnit
from optimisers.models.tested_system.system import System, sil_band
from optimisers.models.tested_system.wording import (
    PARTIAL_COVERAGE,
    PARTIAL_TESTS,
    SIL_CAVEAT,
    band_words,
    chance,
    every,
)

_RANKED, _DATES, _GROUPS_A_DATE = 30, 24, 6


def calendar(planned: System, units: TimeUnit) -> Iterator[Table]:
    """What is done to each group and how often; then the first visits, in order."""
    rounds, visits = [], defaultdict(list)
    mission = float(planned.mission_time)
    for name, group in zip(planned.names, planned.groups, strict=True):
        full, partial, overhaul = (float(group[f"{kind}_interval"]) for kind in ("test", "partial_test", "overhaul"))
        if not (full > 0 or partial > 0 or overhaul > 0):
            continue
        count = int(group["count"])
        gap = full / count if group["staggered"] and count > 1 else 0.0
        order = f"{units.natural(gap)} apart" if gap > 0 else "one after another" if group["test_time"] else "together"
        often = [every(each, units) if each > 0 else "" for each in (full, partial, overhaul)]
        rounds.append([name, f"{group['needed']:.0f} out of {count}", *often, order if count > 1 else ""])
        for channel in range(count if gap > 0 else 1):
            for time in _times(group["first_test"] + channel * gap if gap > 0 else group["first_test"], full, mission):
                visits[time].append(f"{name}, channel {channel + 1}" if gap > 0 else name)
        for time in _times(0.0, overhaul, mission):
            visits[time].append(f"overhaul of {name}")
    if not rounds:
        return
    header = ["Group", "Vote", "Proof test", "Partial test", "Overhaul", "Channels are tested"]
    used = [at for at in range(len(header)) if any(row[at] for row in rounds)]
    yield Table("Test calendar", [header[at] for at in used], [[row[at] for at in used] for row in rounds], card=True)
    if dates := sorted(visits)[:_DATES]:
        unit, size = units.natural_unit(min(dates[-1], 1.9 * (units.per_year or np.inf)))
        rows = [[rounded(time / size, 3), _some(visits[time])] for time in dates]
        caption = "Counted from a start with everything new and tested." + " Later ones follow in the same way." * (
            len(visits) > _DATES
        )
        yield Table(
            "When proof tests fall due", [f"After ({unit})" if unit else "After", "What is tested"], rows, caption
        )


def _times(first: float, interval: float, mission: float) -> Iterator[float]:
    times = (float(f"{first + number * interval:.9g}") for number in range(_DATES + 2))
    return (time for time in times if 0 < time <= mission)


def _some(names: list[str]) -> str:
    return "; ".join(names[:_GROUPS_A_DATE]) + f"; and {len(names) - _GROUPS_A_DATE} more" * (
        len(names) > _GROUPS_A_DATE
    )


def importance(planned: System, details: State, pfd: float) -> Table:
    own, birnbaum, removable, shares = (
        details[name].tolist() for name in ("own_pfd", "birnbaum", "removable", "shares")
    )
    rows = [
        [
            planned.names[at],
            chance(own[at]),
            percent(shares[at]),
            rounded(birnbaum[at], 3),
            rounded(max(0.0, 1 + (birnbaum[at] - removable[at]) / pfd), 3) if pfd else "",
        ]
        for at in _ranked(details)
    ]
    caption = (
        "Birnbaum importance is the chance that the system depends on this group. Risk achievement worth is how many "
        f"times higher the system's chance of being down is with the group failed or bypassed.{_cut_off(planned)}"
    )
    header = ["Group", "Chance of being down", "Share of the risk", "Birnbaum importance", "Risk achievement worth"]
    return Table("How much each group matters", header, rows, caption)


def downtime(planned: System, details: State, units: TimeUnit) -> Table:
    def gained(share: float) -> str:
        return f"{units.natural(share * units.per_year)} a year" if units.per_year and share > 0 else percent(share)

    rows = [
        [
            planned.names[at],
            percent(1 - details["own_pfd"][at], float(details["own_pfd"][at])),
            units.frequency(float(details["frequency"][at]), "") if details["frequency"][at] > 0 else "never",
            gained(float(details["removable"][at])),
        ]
        for at in _ranked(details)
    ]
    header = ["Part", "Its own availability", "Stops the system", "Time gained if it never failed"]
    return Table("How much each part matters", header, rows, _cut_off(planned).strip())


def _ranked(details: State) -> list[int]:
    return list(np.argsort(-details["shares"], kind="stable")[:_RANKED].tolist())


def _cut_off(planned: System) -> str:
    return f" These are the {_RANKED} with the largest share, of {len(planned.names):,}." * (
        len(planned.names) > _RANKED
    )


def changes(planned: System, details: State, pfd: float, units: TimeUnit) -> Iterator[Table]:
    rows = []
    for kind, at, changed in sorted(details["changes"], key=lambda change: change[2]) if pfd else ():
        group, words = planned.groups[at], "Stagger the channels' tests"
        if kind == "partial":
            often, finds = group["test_interval"] / PARTIAL_TESTS, min(PARTIAL_COVERAGE, group["test_coverage"])
            words = f"Add a partial test {every(float(often), units)} that finds {100 * finds:.0f}% of hidden failures"
        gain = f"{100 * (changed / pfd - 1):+.1f}%" if abs(changed / pfd - 1) >= 5e-4 else "under 0.1%"
        rows.append([planned.names[at], words, chance(changed), gain, band_words(sil_band(changed))])
    if rows:
        caption = (
            "One change at a time, with the same proof-test intervals. The partial test's figures are assumed: enter "
            "your own to have the intervals chosen with it."
        )
        yield Table("What a change would gain", ["Group", "Change", "Average PFD", "Difference", "Band"], rows, caption)


def assumptions(planned: System, units: TimeUnit) -> Table:
    groups = planned.groups
    hidden, settles = (groups["undetected_rate"] > 0).any(), (groups["down_at_start"] >= 0).any()
    has_rates, gates = hidden or groups["detected_rate"].any(), planned.parameters.gates or ()
    is_block_diagram = has_rates and not (hidden or groups["probability"].any() or planned.parameters.min_sil)
    stated = [
        (True, "Structure", "The gates join the groups, with no approximation." if gates else "Every group is needed."),
        (True, "Independence", "Groups fail independently. In a group, only the stated common cause links channels."),
        (
            has_rates,
            "Failures",
            "Rates are constant: nothing wears out. A spare channel fails as often as a working one.",
        ),
        (
            planned.varies.any(),
            "Mission",
            f"The system starts new. Averages are over {units.duration(float(planned.mission_time))}.",
        ),
        (hidden, "Tests", "Tests are made on time, always find what they cover, and do no harm."),
        (
            hidden,
            "Hidden failures",
            "One lasts until a test that can find it starts, and for the repair time after that.",
        ),
        (
            (groups["test_coverage"] < 1).any(),
            "Coverage",
            "What a proof test misses stays until an overhaul, or to the end.",
        ),
        (hidden and not groups["test_time"].any(), "Time out", "A test takes no channel out of service."),
        (
            groups["test_time"].any(),
            "Time out",
            "A channel under test counts as failed. The first test is at the start.",
        ),
        (
            groups["detected_rate"].any(),
            "Detected failures",
            "A channel counts as failed until it is repaired, and nothing is shut down for safety meanwhile. "
            + (
                "Where a chance at the start is given, it settles from there."
                if settles
                else "Long-run chances are used."
            ),
        ),
        (has_rates, "Repairs", "Every repair starts at once: there is no wait for a crew or for a spare part."),
        (hidden, "Demands", "Demands are rare, and find no failures. Spurious trips are not counted."),
        (any(gate.logic != "vote" for gate in gates), "Not and xor", "With these gates no failure frequency is given."),
        (not is_block_diagram, "SIL band", SIL_CAVEAT),
    ]
    return Table(
        "Assumptions", ["About", "What is assumed"], [[about, words] for holds, about, words in stated if holds]
    )

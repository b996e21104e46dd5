"""The columns of a result. Which there are depends on the groups, and on what is asked."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal

from optimisers.analyses.columns import interval_columns
from optimisers.core.cell import Column
from optimisers.core.fields import MONEY_RATE, RATE, TIME
from optimisers.core.job_inputs import JobInputs
from optimisers.models.tested_system.inputs import Options, Parameters, group_name

MEASURES = ("pfd", "availability", "failure_frequency", "cost_rate")
"""The columns that get an interval where inputs are uncertain."""
TARGETS = ("max_pfd", "min_sil", "min_availability")
_TESTED = ("undetected_rate", "test_interval", "test_cost")
_BANDS = {"0": "Below SIL 1", **{str(band): f"SIL {band}" for band in (1, 2, 3, 4)}}
_OPTIMA = {"proven": "Proven best", "search": "Best found by a search"}
_IN_A_GROUP = re.compile(r"groups(?:\.(\d+|\*))?(?:\.(\w+))?")

Job = JobInputs[Parameters, Options]


def interval_column(name: str) -> str:
    return f"interval_{name}"


def columns(job: Job) -> list[Column]:
    tested, chooses = _groups_with(job, *_TESTED), job.uses("intervals")
    is_block_diagram = not tested and not _groups_with(job, "probability") and not job.uses("min_sil")
    # A SIL band would be misread beside the availability of pumps.
    of_safety: Literal["", "data"] = "data" if is_block_diagram else ""
    own = [
        Column(
            "pfd", "Unavailability" if is_block_diagram else "Average PFD", role="" if is_block_diagram else "headline"
        ),
        Column("availability", "Availability", unit="share", role="headline" if is_block_diagram else ""),
        Column("pfd_peak", "Highest PFD", role=of_safety),
        Column("sil", "SIL band", "integer", role="choice" if tested else of_safety, words=_BANDS),
        Column("risk_reduction", "Risk reduction", role=of_safety),
        Column("failure_frequency", "Failure frequency", unit=RATE),
        Column("pfd_simplified", "PFD by the IEC 61508 formula", role=of_safety),
        Column("cost_rate", "Cost", unit=MONEY_RATE),
        *(Column(interval_column(name), f"Test interval of {name}", unit=TIME) for name in tested),
    ]
    has_target = any(map(job.uses, TARGETS))
    if chooses:
        own.append(Column("optimum", "Choice of intervals", "text", words=_OPTIMA))
    if has_target:
        own += [Column("feasible", "Target met", "flag"), Column("note", "Note", "text")]
    if _groups_with(job, "current_interval"):
        own += [
            Column("current_pfd", "Today's average PFD"),
            Column("current_cost_rate", "Today's cost", unit=MONEY_RATE),
            Column("saving", "Saving on today", unit=MONEY_RATE),
        ]
    own += interval_columns(job, own, MEASURES)
    if job.uses("uncertainty") and has_target:
        own.append(Column("chance_feasible", "Chance of meeting the target", unit="share"))
    if job.uses("uncertainty") and chooses:
        own += [
            Column("chance_best", "Chance that these intervals are best", unit="share"),
            Column("expected_loss", "Expected loss from not knowing", unit=MONEY_RATE),
        ]
    if job.uses("uncertainty") and _groups_with(job, "current_interval"):
        own.append(Column("expected_saving", "Expected saving on today", unit=MONEY_RATE))
    return own


def _groups_with(job: Job, *fields: str) -> list[str]:
    """The names of the groups that have one of these fields in some cell. A fleet's functions may differ in groups."""
    whole: list[tuple[int, Mapping[str, Any]]] = []
    varied: set[str] = set()
    for path, value in _values(job.document):
        if not (found := _IN_A_GROUP.fullmatch(path)):
            continue
        place, field = found.groups()
        if field in fields:
            varied.add(place)
        elif place is None and isinstance(value, list):
            whole += enumerate(value)
        elif place is not None and field is None:
            whole += [(0 if place == "*" else int(place), value)]
    named = ((at, group) for at, group in whole if isinstance(group, dict))
    having = ((at, group) for at, group in named if varied & {"*", str(at)} or any(map(group.get, fields)))
    return list(dict.fromkeys(group_name(group.get("name"), at) for at, group in having))


def _values(document: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    yield "groups", document["parameters"].get("groups")
    for scenario in document["scenarios"]:
        yield from scenario.items()
    for path, axis in document["sweep"].items():
        yield from ((path, value) for value in (axis if isinstance(axis, list) else [None]))

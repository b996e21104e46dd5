"""Inputs that can be solved, but probably do not mean what the user thinks."""

from collections.abc import Iterator

import numpy as np

from optimisers.core.arrays import Flags
from optimisers.core.cell import Cell
from optimisers.core.words import joined
from optimisers.models.tested_system.inputs import Options, Parameters
from optimisers.models.tested_system.structure.graph import post_order
from optimisers.models.tested_system.system import System

_NAMED = 3
_MANY_DEMANDS = 0.5
"""In one test interval. Above it, demands find failures as often as tests do."""


def warnings(cell: Cell[Parameters, Options]) -> Iterator[str]:
    system, parameters = System.of(cell.parameters), cell.parameters
    groups, is_tree = system.groups, bool(parameters.gates)
    hidden = groups["undetected_rate"] > 0
    interval = np.where(system.free, min(parameters.intervals or [np.nan]), groups["test_interval"])
    longest = max(parameters.intervals or [np.nan])
    is_redundant = groups["count"] > groups["needed"]
    cases: list[tuple[Flags, str]] = [
        (
            hidden & is_redundant & (groups["common_cause"] == 0),
            "No common cause is given for {}, so the channels count as independent. That is optimistic: in a redundant "
            "group, common causes usually make most of the risk.",
        ),
        (
            is_redundant & (groups["common_cause"] > 0) & ~hidden & (groups["detected_common_cause"] == 0),
            "The common cause (β) of {} has no effect, because it is a share of hidden failures and there are none. "
            "Detected failures have their own share (βD). A chance on demand is independent for each channel.",
        ),
        (
            np.isnan(groups["partial_test_interval"])
            & ((groups["partial_test_coverage"] > 0) | (groups["partial_test_cost"] > 0)),
            "No partial-test interval is given for {}, so no partial tests are counted there.",
        ),
        (
            (groups["detected_rate"] > 0) & (groups["repair_time"] == 0),
            "No repair time is given for {}, so detected failures there cause no downtime.",
        ),
        (
            ~hidden & (groups["detected_rate"] + groups["probability"] + groups["test_time"] == 0) & (not is_tree),
            "No failure rate is given for {}, so nothing ever fails there.",
        ),
        (
            hidden & system.free & (groups["test_cost"] == 0) & (groups["test_cost"] > 0).any(),
            "A test of {} costs nothing, so it may be chosen far more often than it is needed. Give its cost.",
        ),
        (
            groups["undetected_rate"] * interval > 2,
            "A channel of {} nearly always fails between two tests. Check the units of its rate and its interval.",
        ),
        (
            hidden & (groups["test_interval"] > system.mission_time),
            "The test interval of {} is longer than the mission time, so the average covers only a part of it.",
        ),
        (
            hidden & system.free & (longest > system.mission_time),
            "An interval to choose from for {} is longer than the mission time. The average covers only the mission, "
            "so such an interval looks safer than it is. Give the whole time in service as the mission time.",
        ),
        (
            parameters.demand_rate * interval > _MANY_DEMANDS,
            "Demands come about as often as the tests of {}, or more often. The SIL bands and the cost of risk here "
            "are for rare demands; look at the failure frequency instead.",
        ),
    ]
    for applies, words in cases:
        if applies.any():
            yield words.format(_some([system.names[at] for at in np.flatnonzero(applies)]))
    if bool(parameters.demand_rate) != bool(parameters.consequence_cost):
        yield "Risk has a price only with both a demand rate and a cost of a failure on demand. One of them is missing."
    if system.free.any() and system.limit == np.inf and system.risk_price == 0 and cell.options.objective != "pareto":
        yield "There is no target and no price on being down, so nothing weighs the risk against the cost of tests."
    if unused := _unused(parameters, system.names):
        yield f"No gate under the first one takes {_some(unused)} as an input, so failures there do not count."


def _unused(parameters: Parameters, groups: list[str]) -> list[str]:
    gates = parameters.gates or []
    names = [*(gate.name for gate in gates), *groups]
    number = {name: at for at, name in enumerate(names)}
    inputs = [[number[name] for name in gate.inputs if name in number] for gate in gates]
    used = set(post_order(0, lambda at: inputs[at] if at < len(inputs) else ()))
    return [name for at, name in enumerate(names) if gates and at not in used]


def _some(names: list[str]) -> str:
    more = [f"{len(names) - _NAMED:,} more"] * (len(names) > _NAMED)
    return joined([*(f"'{name}'" for name in names[:_NAMED]), *more])

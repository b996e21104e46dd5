"""A quick guess at how long a cell takes."""

import math
from collections import Counter

from optimisers.analyses.variation import TORNADO_INPUTS
from optimisers.core.cell import Cell, Estimate
from optimisers.models.tested_system.checks import count_of_tests
from optimisers.models.tested_system.inputs import Options, Parameters
from optimisers.models.tested_system.system import System
from optimisers.models.tested_system.variation import SystemVariation

QUICK_SECONDS = 0.01
"""A cell that takes less stores no figures: they are worked out when its page is opened."""
_FEW_SHARED_INPUTS = 12
_DETAIL_BYTES, _BYTES_A_GROUP = 30_000, 100


def _samples(system: System) -> float:
    return 1 + 4 * float(count_of_tests(system).sum())


def _pricing_seconds(system: System) -> float:
    """The time for one plan or draw, where many are priced together."""
    inputs = sum(len(gate.inputs) for gate in system.parameters.gates or ())
    channels = float((system.groups["count"] * (system.groups["count"] - system.groups["needed"] + 20)).sum())
    return _samples(system) * (1e-9 * channels + 1e-8 * inputs)


def solve_seconds(system: System) -> float:
    """Once, with no analysis. The size of a decision diagram is not known until it is built."""
    gates, intervals = system.parameters.gates or (), len(system.parameters.intervals or ())
    uses = Counter(name for gate in gates for name in gate.inputs)
    shared, free = uses.total() - len(uses), int(system.free.sum())
    samples = _samples(system)
    pricing = _pricing_seconds(system) + 1e-5 * (len(system.groups) + len(gates))
    building = 0.0 if shared <= _FEW_SHARED_INPUTS else 0.6 + min(2e-3 * shared, 10)
    if not free:
        return 1e-4 + pricing + building
    trying = math.exp(min(free * math.log(intervals), 50)) * samples * 1e-10 * (len(system.groups) + uses.total())
    return 5e-4 + building + intervals * pricing + min(trying, 3.0 if gates else 0.03 * free)


def estimate(cell: Cell[Parameters, Options]) -> Estimate:
    system, options = System.of(cell.parameters), cell.options
    seconds = once = solve_seconds(system)
    variation, rows = SystemVariation(cell, once), 1
    if cell.parameters.uncertainty:
        is_hedged = system.free.any() and system.limit == math.inf and options.objective != "pareto"
        # A chosen plan has fewer tests than the most that it might have.
        pricing = _pricing_seconds(system) * (0.1 if system.free.any() else 0.9)
        seconds += 1.5e-3 + variation.samples * (0.7 * once if is_hedged else pricing)
    if options.sensitivity:
        moved = sum(variation.value(path) > 0 for path in variation.inputs)
        seconds += 2 * min(moved, TORNADO_INPUTS) * max(once, 5e-4) * 0.8
    if options.objective == "pareto":
        rows, seconds = options.points, seconds + min(100 * once, 5 + once)
    is_analysed = bool(cell.parameters.uncertainty or options.sensitivity)
    stored = _DETAIL_BYTES + _BYTES_A_GROUP * len(system.groups) if once > QUICK_SECONDS else 2000 * is_analysed
    only_priced = seconds == once <= QUICK_SECONDS and not system.free.any()
    return Estimate(seconds, rows, stored, _pricing_seconds(system) / 2 if only_priced else None)

"""What an exact solution will take, from counting its states and histories."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optimisers.models.multi_component.exact.horizon import BLOCK, MARGIN, ROUGH, Horizon, Survival
from optimisers.models.multi_component.exact.kinds import Kind, kinds_of, multiset_count, state_count
from optimisers.models.multi_component.machine import Machine

MOST_SECONDS, MOST_BYTES = 3600, 2e9
_QUICK_SECONDS = 120

_IDLE_BYTES, _IDLE_SECONDS = 2.8e8, 0.04
_WITH_BASELINES = 4.0
_ROUGH_SWEEPS, _FULL_SWEEPS = 50, 6


@dataclass(frozen=True)
class Effort:
    seconds: float
    memory_bytes: float
    policy_bytes: float = 0

    @property
    def feasible(self) -> bool:
        return self.seconds <= MOST_SECONDS and self.memory_bytes <= MOST_BYTES

    @property
    def quick(self) -> bool:
        """Whether `auto` solves exactly, and a search reports its gap to the optimum."""
        return self.feasible and self.seconds <= _QUICK_SECONDS


def exact_effort(machine: Machine, tolerance: float, baselines: bool) -> Effort:
    """The constants were fitted to `benchmarks.multi_component --full`."""
    kinds = kinds_of(machine)
    effort = _observed(kinds) if machine.sensor.all() else _hidden(kinds, tolerance)
    seconds = (_IDLE_SECONDS + effort.seconds) * (_WITH_BASELINES if baselines else 1)
    return Effort(seconds, _IDLE_BYTES + effort.memory_bytes, 2000 + effort.policy_bytes)


def _observed(kinds: Sequence[Kind]) -> Effort:
    factors = [_factor(kind, kind.failure_level + 1, spares=1) for kind in kinds]
    states, terms = _product(factors)
    entries = sum(size * per_row for size, per_row in factors)
    seconds = 80 * states * (terms + 3 * len(kinds)) * 4e-9 + entries * max(kind.count for kind in kinds) * 1e-7
    return Effort(seconds, states * (8 * len(kinds) + 170) + entries * 220, 8 * _float(state_count(kinds, False)))


def _hidden(kinds: Sequence[Kind], tolerance: float) -> Effort:
    hidden, sensed = ([kind for kind in kinds if kind.sensor == side] for side in (False, True))
    factors = [_factor(kind, kind.failure_level + 1, spares=2) for kind in kinds]
    pairs, pair_terms = _product(factors)
    entries = sum(size * per_row for size, per_row in factors)
    fixed_bytes = pairs * 64 + entries * 220
    if fixed_bytes > 100 * MOST_BYTES:
        return Effort(pairs * 2e-5, fixed_bytes)
    sensor_pairs, phases = _product(factors[len(hidden) :])[0], 2 if sensed else 1
    readings, sensor_factors = state_count(sensed, True), [_factor(k, k.failure_level + 1, 1) for k in sensed]
    yellow_pairs, yellow_terms = _product([_factor(kind, kind.failure_level, 2) for kind in hidden])
    green_pairs, green_terms = _product([_factor(kind, kind.defect_level, 2) for kind in hidden])
    green_nodes = readings * math.prod(multiset_count(kind.defect_level, kind.count) for kind in hidden)
    nodes = readings * state_count(hidden, False)
    node_terms = 3 + math.prod(per_row for _, per_row in sensor_factors)

    def sweep(horizon: Horizon) -> float:
        periods = horizon.yellow + BLOCK
        yellow = periods * (2 * yellow_pairs * sensor_pairs * (yellow_terms + 3) + 4 * nodes * node_terms)
        row = phases * BLOCK * (2 * green_pairs * sensor_pairs * (green_terms + 1) + 4 * green_nodes * node_terms)
        return 5e-10 * (yellow + _rows(horizon) * (row + 1000) + pairs * (pair_terms + 30)) + periods * 5e-6

    survival = Survival(kinds)
    full = survival.horizon(tolerance / 200 * MARGIN)
    seconds = _ROUGH_SWEEPS * sweep(survival.horizon(ROUGH)) + _FULL_SWEEPS * sweep(full) + entries * 3e-6
    tables = _rows(full) * green_nodes * phases * BLOCK * 3 + full.yellow * nodes * 30
    stacks = full.yellow * green_pairs * sensor_pairs * phases * 16
    runs = (full.green * green_nodes * phases + nodes) * 3 * sum(kind.count for kind in kinds)
    return Effort(seconds, fixed_bytes + 1.2 * tables + stacks + 40 * runs, runs / 2 + 8 * nodes / readings)


def _rows(horizon: Horizon) -> float:
    """About `sum(horizon.rows)`, for a horizon of any length."""
    corner = max(0, horizon.green + horizon.yellow - horizon.total)
    return ((horizon.green + 1) * (horizon.yellow + BLOCK / 2) - corner**2 / 2) / BLOCK


def _factor(kind: Kind, levels: int, spares: int) -> tuple[float, float]:
    """A kind's states below `levels`, and the terms in a row of its wear."""
    size = _float(multiset_count(levels * spares, kind.count))
    moves = int(np.count_nonzero(kind.matrix[: min(levels, kind.failure_level), :levels]))
    return size, min(_float(multiset_count(max(1, moves) * spares, kind.count)) / size, (size + 1) / 2)


def _product(factors: Sequence[tuple[float, float]]) -> tuple[float, float]:
    return min(1e100, math.prod(size for size, _ in factors)), sum(per_row for _, per_row in factors)


def _float(count: int) -> float:
    return float(min(count, 10**100))

"""What an exact solution will take, from counting its states and histories."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from optimisers.models.multi_component.exact.grid import (
    GAP_OF_THE_COARSEST,
    POINTS,
    TooManyCells,
    grid_of,
    likely_fineness,
)
from optimisers.models.multi_component.exact.horizon import BLOCK, MARGIN, ROUGH, Horizon, Survival
from optimisers.models.multi_component.exact.kinds import Kind, kinds_of, multiset_count, state_count
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.simulation.lives import periods_until

MOST_SECONDS, MOST_BYTES = 3600, 2e9
_QUICK_SECONDS = 120

_IDLE_BYTES, _IDLE_SECONDS = 2.8e8, 0.015
_WITH_BASELINES, _WITH_BASELINES_ON_A_GRID = 3.3, 5.0
_ROUGH_SWEEPS, _FULL_SWEEPS = 50, 6

_NOT_WORTH_A_GRID_SECONDS, _WORTH_A_GRID = 0.08, 1.5
_LEAST_TOLERANCE, _LEAST_ERROR = 1e-7, 1e-9
"""Shares of the cost and of the prices. Rounding on a grid can come near them."""


@dataclass(frozen=True)
class Effort:
    seconds: float
    memory_bytes: float
    policy_bytes: float = 0
    on_a_grid: bool = False

    @property
    def feasible(self) -> bool:
        return self.seconds <= MOST_SECONDS and self.memory_bytes <= MOST_BYTES

    @property
    def quick(self) -> bool:
        """Whether `auto` solves exactly, and a search reports its gap to the optimum."""
        return self.feasible and self.seconds <= _QUICK_SECONDS


def exact_effort(machine: Machine, tolerance: float, baselines: bool) -> Effort:
    """Period by period, or on a grid where that is much quicker. The constants fit `benchmarks.multi_component`."""
    kinds = kinds_of(machine)
    if machine.sensor.all():
        return _whole(_observed(kinds), baselines)
    sizes = _Sizes(kinds)
    if sizes.fixed_bytes > 100 * MOST_BYTES:
        return _whole(Effort(sizes.setup_seconds, sizes.fixed_bytes), baselines)
    each_period = _whole(_each_period(sizes, tolerance), baselines)
    if each_period.seconds < _NOT_WORTH_A_GRID_SECONDS:
        return each_period
    needs_every_digit = tolerance < _LEAST_TOLERANCE or tolerance * _worth_of_a_failure(machine) < _LEAST_ERROR
    if needs_every_digit and (each_period.feasible if tolerance < GAP_OF_THE_COARSEST else each_period.quick):
        return each_period
    on_a_grid = grid_effort(machine, tolerance, likely_fineness(machine.size, tolerance), baselines)
    is_quicker = on_a_grid.seconds * _WORTH_A_GRID < each_period.seconds
    return max(each_period, on_a_grid, key=lambda effort: (effort.feasible, effort.on_a_grid == is_quicker))


def grid_effort(machine: Machine, tolerance: float, fineness: float, baselines: bool) -> Effort:
    return _whole(_on_a_grid(_Sizes(kinds_of(machine), leaps=True), tolerance, fineness), baselines)


def _whole(effort: Effort, baselines: bool) -> Effort:
    with_baselines = _WITH_BASELINES_ON_A_GRID if effort.on_a_grid else _WITH_BASELINES
    seconds = (_IDLE_SECONDS + effort.seconds) * (with_baselines if baselines else 1)
    return Effort(seconds, _IDLE_BYTES + effort.memory_bytes, 2000 + effort.policy_bytes, effort.on_a_grid)


def _worth_of_a_failure(machine: Machine) -> float:
    """The discount that the earliest component to fail can expect. The cost is about this share of the prices."""
    return float(
        1 - (1 - machine.discount) * periods_until(machine, machine.failure_level, machine.discount)[:, 0].min()
    )


def _observed(kinds: Sequence[Kind]) -> Effort:
    factors = [_factor(kind, kind.failure_level + 1, spares=1) for kind in kinds]
    states, terms = _product(factors)
    entries = sum(size * per_row for size, per_row in factors)
    seconds = 80 * states * (terms + 3 * len(kinds)) * 1.8e-9 + entries * max(kind.count for kind in kinds) * 5e-8
    return Effort(seconds, states * (8 * len(kinds) + 170) + entries * 220, 8 * _float(state_count(kinds, False)))


class _Sizes:
    """Counts for a machine with hidden levels. `leaps` is for wear over many periods, which can skip any level."""

    def __init__(self, kinds: Sequence[Kind], leaps: bool = False) -> None:
        self.kinds = kinds
        if leaps:
            kinds = [replace(kind, matrix=np.triu(np.ones_like(kind.matrix))) for kind in kinds]
        hidden, sensed = ([kind for kind in kinds if kind.sensor == side] for side in (False, True))
        factors = [_factor(kind, kind.failure_level + 1, spares=2) for kind in self.kinds]
        yellow_factors = [_factor(kind, kind.failure_level, 2) for kind in hidden]
        self.pairs, self.pair_terms = _product(factors)
        self.entries = sum(size * per_row for size, per_row in (*factors, *(yellow_factors if leaps else ())))
        self.fixed_bytes = self.pairs * 64 + self.entries * 220
        # Beyond some two million, the arrays of pairs leave the cache.
        self.setup_seconds = self.entries * 1.4e-6 + 4e-6 * self.pairs**2 / (self.pairs + 2e6)
        sensor_pairs, self.phases = _product(factors[len(hidden) :])[0], 2 if sensed else 1
        yellow_pairs, self.yellow_terms = _product(yellow_factors)
        green_pairs, self.green_terms = _product([_factor(kind, kind.defect_level, 2) for kind in hidden])
        self.yellow_pairs, self.green_pairs = yellow_pairs * sensor_pairs, green_pairs * sensor_pairs
        self.readings = _float(state_count(sensed, True))
        self.green_nodes = self.readings * _float(math.prod(multiset_count(k.defect_level, k.count) for k in hidden))
        self.nodes = self.readings * _float(state_count(hidden, False))
        self.node_terms = 3 + math.prod(_factor(k, k.failure_level + 1, 1)[1] for k in self.kinds if k.sensor)

    def policy(self, greens: float) -> tuple[float, float]:
        """For so many rows of green periods: the bytes that making the policy's table takes, and its own."""
        runs = (greens * self.green_nodes * self.phases + self.nodes) * 3 * sum(kind.count for kind in self.kinds)
        return 40 * runs, runs / 2 + 8 * self.nodes / self.readings


def _each_period(n: _Sizes, tolerance: float) -> Effort:
    def sweep(horizon: Horizon) -> float:
        periods = horizon.yellow + BLOCK
        yellow = periods * (2 * n.yellow_pairs * (n.yellow_terms + 3) + 4 * n.nodes * n.node_terms)
        row = n.phases * BLOCK * (2 * n.green_pairs * (n.green_terms + 1) + 4 * n.green_nodes * n.node_terms)
        return 8e-11 * (yellow + _rows(horizon) * (row + 1000) + n.pairs * (n.pair_terms + 30)) + periods * 8e-7

    survival = Survival(n.kinds)
    full = survival.horizon(tolerance / 200 * MARGIN)
    seconds = _ROUGH_SWEEPS * sweep(survival.horizon(ROUGH)) + _FULL_SWEEPS * sweep(full)
    # Lumping scatters the terms of a row, and shortens the inner loops.
    seconds = seconds * (2.2 if any(kind.count > 1 for kind in n.kinds) else 1) + n.setup_seconds
    tables = _rows(full) * n.green_nodes * n.phases * BLOCK * 3 + full.yellow * n.nodes * 30
    stacks = full.yellow * n.green_pairs * n.phases * 16
    making, policy_bytes = n.policy(full.green)
    return Effort(seconds, n.fixed_bytes + 1.2 * tables + stacks + making, policy_bytes)


def _on_a_grid(n: _Sizes, tolerance: float, fineness: float) -> Effort:
    survival, chance = Survival(n.kinds), min(tolerance / 500, 2.5e-6)
    full, rough = survival.horizon(chance * MARGIN), survival.horizon(ROUGH)
    try:
        grid = grid_of(n.kinds, full, 1.0, chance, fineness)
    except TooManyCells:
        return _each_period(n, tolerance)
    lanes = POINTS * n.green_nodes * n.phases

    def choices(horizon: Horizon) -> tuple[float, float]:
        """The periods that backward induction goes through, and the visits that it chooses in them."""
        cells = zip(grid.yellow, grid.rows(horizon), strict=False)
        visits = sum(cell.length * (rows * lanes + n.nodes) for cell, rows in cells) + horizon.green * n.green_nodes
        return 2 * horizon.yellow + horizon.green, visits

    def sweep(horizon: Horizon, chooses: bool) -> float:
        rows, (periods, visits) = grid.rows(horizon), choices(horizon)
        yellow = len(rows) * 2 * POINTS * n.yellow_pairs * (2 * n.yellow_terms + 20)
        green = sum(rows) * 2 * POINTS**2 * n.phases * (n.green_pairs * (n.green_terms + 8) + 20 * n.green_nodes)
        timing = (periods * n.readings * 100 + 2 * visits * n.node_terms) * (
            chooses or (n.phases > 1) * (0.3 if horizon == rough else 1)
        )
        return 1e-10 * (yellow + green + timing + n.pairs * (n.pair_terms + 50)) + (len(rows) + rows[0]) * 4e-5

    sweeps = _ROUGH_SWEEPS * sweep(rough, False) + _FULL_SWEEPS * (sweep(full, False) + sweep(full, True))
    strides = len({cell.stride for cell in grid.yellow})
    visits, (making, policy_bytes) = choices(full)[1], n.policy(sum(POINTS if m == 1 else 1 for _, m in grid.green))
    ships = sum(grid.rows(full)) * 2 * POINTS * lanes
    stacks = 16 * POINTS * (n.green_pairs * n.phases * (len(grid.yellow) + 2 * POINTS) + 4 * n.yellow_pairs)
    memory = n.fixed_bytes + 1.6 * visits + ships + stacks + making + full.total * 600
    return Effort(
        sweeps + visits * 3e-9 + n.setup_seconds + n.entries * 4e-7 * strides, memory, policy_bytes, on_a_grid=True
    )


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

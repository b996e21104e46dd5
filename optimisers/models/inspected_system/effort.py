"""How much work each method gets. It follows from the system's size alone, so the same job gives the same answer.

Seconds here are rough figures for one core. They are never measured while solving.
"""

import math
from typing import NamedTuple

import numpy as np

from optimisers.models.inspected_system.inputs import Options
from optimisers.models.inspected_system.system import FEW, System

MOST_STORED_VALUES = 4_000_000
POPULATION = 16
LEAST_GROWTH = 1.5
"""Grids with fewer than this many times their corners are too coarse to be of use."""

_GRID_WORK = 2e9
"""How many values the last value iteration may compute."""
_GRID_SECONDS = 6.0
_MOST_POINTS_EACH = 100
_FINE_GROWTH = 4
_FEWEST_POINTS_EACH = 16
_LONGEST_POINT_BASED = 200
_THOROUGH = 0.1
_POINT_WORK = 1.6e8
_POINT_SECONDS = 6.0
_PRICING_WORK = 8e8
_PRICING_SECONDS = 3.0
_CREW_TRIALS, _CREW_SECONDS = 14, 3.0
_TRAINING_SECONDS = 3.0
_BREEDING_SECONDS = 1.0
_REPORTING_SECONDS = 4.0
_SETTING_UP_SECONDS = 1.5
"""What a method's first simulations and its choice of beliefs take, whatever the effort."""
_STEPPING_SECONDS = 0.003
"""For each simulated period and stage: a long life goes one period at a time, however few lives there are."""


class Batches(NamedTuple):
    """Batches of lives, or rounds of a search."""

    number: int
    lives: int
    seconds: float


def most_sweeps(system: System) -> int:
    return system.periods


def _products(system: System) -> int:
    """How many products of a matrix with all the values one sweep takes."""
    ways, total = np.ones(1), 0.0
    for actions in system.dynamics.actions:
        ways = np.convolve(ways, [1, actions - 1])[: system.max_actions + 1]
        total += ways.sum()
    return int(total)


def corners(system: System) -> list[int]:
    """The fewest points that each grid can have."""
    return list((system.dynamics.grades * system.dynamics.ages).tolist())


def grid_points(system: System, effort: float) -> int:
    """The most points in the product of the grids. 0 for too many components."""
    if system.size > FEW or math.prod(system.dynamics.actions.tolist()) > 10_000:
        return 0
    products = _products(system)
    by_memory = min(2e6, 1e7 / products) if system.failure_cost else 2e6
    return int(min(effort * _GRID_WORK / (products * most_sweeps(system)), by_memory))


def useful_points(system: System, effort: float) -> int:
    """Grids that are refined gain little beyond this."""
    return int(math.prod(count + _MOST_POINTS_EACH * (1 + effort**0.5) / 2 for count in corners(system)))


def fits_grids(system: System, effort: float, growth: float = 1.0) -> bool:
    """Whether every grid can have this many times its corners."""
    return math.prod(count * growth for count in corners(system)) <= grid_points(system, effort)


def points_each(system: System, effort: float) -> int:
    """For each component and period of point-based value iteration. 0 if they would be too few to be of use."""
    if not (horizon := system.parameters.horizon) or horizon > _LONGEST_POINT_BASED or system.size > FEW:
        return 0
    # Memory bounds it too: with a `failure_cost`, each joint action has a charge for every point of a period.
    values = min(MOST_STORED_VALUES, min(effort * _POINT_WORK, 1e7 * horizon) / _products(system))
    count = int(min((values / horizon) ** (1 / system.size), _MOST_POINTS_EACH))
    return count * (count >= _FEWEST_POINTS_EACH)


def uses_points(system: System, options: Options) -> bool:
    """`auto` leaves it out where the grids are fine enough."""
    if options.method != "auto" or system.size == 1 or fits_grids(system, options.effort, _FINE_GROWTH):
        return options.method == "point_based"
    return points_each(system, options.effort) > 0


def point_values(system: System, options: Options) -> int:
    """How many values point-based value iteration keeps."""
    return system.periods * int(points_each(system, options.effort) ** system.size) * uses_points(system, options)


def graph_nodes(system: System, effort: float) -> int:
    """For each entry of the job. Long simulations and many kinds get fewer, to bound time and memory."""
    wanted = (300 + 80 * int(system.dynamics.ages.max())) * min(effort, 4) ** 0.5
    return int(max(40, min(wanted, 20_000 / system.kinds, 4e6 / (system.kinds * system.periods))))


def pricing_work(effort: float) -> float:
    return _PRICING_WORK * effort


def _batches(system: System, method: str, seconds: float, counts: tuple[int, int], lives: tuple[int, int]) -> Batches:
    """Within these ranges, as many batches and then as many lives as the time allows."""
    needed = system.parameters.needed
    limit = min(needed, system.size - needed + 1)
    overhead, each = {
        "rule_search": (30, system.size * (0.15 + 0.005 * limit)),
        "grid": (150, min(80, 3.0**system.size)),
        "point_based": (400, min(80, 3.0**system.size)),
    }.get(method, (250, system.size * (2 + 0.4 * limit)))
    budget = seconds * 1e6 / system.periods
    count = int(np.clip(budget / (overhead + lives[0] * each), *counts))
    size = int(np.clip((budget / count - overhead) / each, *lives))
    return Batches(count, size, count * (overhead + size * each) * system.periods / 1e6)


def _fewest_lives(system: System) -> int:
    """A long life of many components says as much as many short lives of few."""
    return int(np.clip(200_000 / (system.size * system.periods), 8, 100))


def training(system: System, effort: float) -> Batches:
    """A round takes time in proportion to the components, so a large system gets longer."""
    seconds = _TRAINING_SECONDS * effort * max(1, system.size / 20)
    return _batches(system, "rollout", seconds, (3, math.ceil(3 + 150 * effort)), (16, 256))


def breeding(system: System, effort: float) -> Batches:
    generations, fewest = math.ceil(2 + 10 * effort), _fewest_lives(system)
    counts = (2 * POPULATION, generations * POPULATION)
    rules = _batches(system, "rule_search", _BREEDING_SECONDS * effort, counts, (fewest, 1000))
    return rules._replace(number=rules.number // POPULATION)


def judging(system: System, method: str, effort: float, baseline: bool = False) -> Batches:
    """The most that a reported cost may take."""
    seconds, fewest = _REPORTING_SECONDS * effort, _fewest_lives(system)
    if method == "rule_search":
        seconds = min(0.8, 0.1 * system.size - 0.05) * effort if baseline else seconds
        return _batches(system, method, seconds, (4, 4 if baseline else 32), (fewest, 10_000))
    return _batches(system, method, seconds, (4, 32), (fewest, 100 if is_simple(system) else 200))


def crew_trials(system: System, effort: float) -> Batches:
    """The most prices that the rollout tries where the crew is limited."""
    most = math.ceil(_CREW_TRIALS * min(1.0, effort) ** 0.5)
    return _batches(system, "rollout", _CREW_SECONDS * effort, (most, most), (_fewest_lives(system) // 2, 400))


def baseline_lives(system: System) -> int:
    return _fewest_lives(system)


def is_thorough(effort: float) -> bool:
    """Whether the search for the periodic baseline starts twice."""
    return effort >= _THOROUGH


def periodic_trials(thorough: bool) -> int:
    """About how many rules that search prices."""
    return 100 if thorough else 50


def seconds_by_stage(system: System, options: Options) -> dict[str, float]:
    effort, method = options.effort, options.method
    gridded = method == "grid" or (method == "auto" and fits_grids(system, effort, LEAST_GROWTH))
    points = min(grid_points(system, effort), useful_points(system, effort)) if gridded else 0
    grid = gridded and _GRID_SECONDS * points * _products(system) * most_sweeps(system) / _GRID_WORK
    grid += _SETTING_UP_SECONDS * gridded * (system.size - 1) / 3
    searches = method != "grid" and not (method == "auto" and is_simple(system))
    rollout = _SETTING_UP_SECONDS + _PRICING_SECONDS * effort
    rollout += crew_trials(system, effort).seconds * (system.max_actions < system.size)
    rollout *= searches and method != "rule_search"
    bred = breeding(system, effort).seconds * (searches and method in ("auto", "rule_search"))
    trained = training(system, effort).seconds * (searches and method in ("auto", "actor_critic"))
    report = judging(system, "rollout" if searches else "grid", effort).seconds / 2
    lives, trials = baseline_lives(system), periodic_trials(is_thorough(effort))
    stepping = _STEPPING_SECONDS * system.periods * searches
    return {
        "start": stepping + grid + _batches(system, "rule_search", 0, (trials, trials), (lives, lives)).seconds,
        "search": stepping + rollout + bred * options.restarts,
        "points": _POINT_SECONDS * point_values(system, options) * _products(system) / _POINT_WORK,
        "train": trained * options.restarts,
        "choose": stepping + report * searches,
        "report": stepping + report + options.information_value * (report + (grid + rollout) / 4),
    }


def is_simple(system: System) -> bool:
    """One component with few grades and ages: its grid is as good as exact."""
    return system.size == 1 and corners(system)[0] <= 12

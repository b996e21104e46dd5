"""Which method suits a system, and what each refuses."""

from typing import NamedTuple

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.core.cell import Cell
from optimisers.core.errors import InputError
from optimisers.models.consecutive.inputs import Options, Parameters
from optimisers.models.consecutive.system import MOST_QUEUES, System, queue_count

LIGHT_LOAD = 0.01
"""Below this n·λ/μ, stops are hard to simulate, and lumping errs by about as much as a simulation would."""

APPROXIMATE = "Approximate: the system is too large for the exact method. Stops are rare, so the error should be small."
ROUGH = (
    "Rough: the system is too large for the exact method, and stops too rarely to simulate. The repairer is often "
    "busy, so the true time down may be many times this. Raise max_events to simulate it."
)
"""What `auto` says in a row that it lumps, under a light load and under a heavier one."""

MOST_STATES_DRAWN = 2_000
"""The web process can draw the reliability of a chain this small. A larger one's curve is stored with its row."""

FEWEST_STOPS, TRIAL_EVENTS = 100, 300_000
"""An interval needs so many stops. If a trial of so many events sees fewer, they are sampled by importance."""

_AMPLE_STOPS = 50_000


class Case(NamedTuple):
    """What cells must share to be solved together."""

    system: System
    asked: str
    listed: int
    """How many failure rates were listed; 0 for a single number."""
    unlike: bool
    light: bool

    def check(self) -> None:
        n = self.system.n
        self.system.check("parameters.k")
        if self.listed not in (0, n):
            message = f"lists {self.listed} rates for {n} units; give one for each unit, or a single number"
            raise InputError("parameters.failure_rate", message)
        if self.unlike and self.asked == "lumped":
            raise InputError("options.method", "'lumped' needs equal failure rates; choose 'exact' or 'simulation'")

    def advice_when_rare(self) -> str:
        """Only what would really give an answer."""
        if queue_count(self.system) <= MOST_QUEUES:
            return "choose the method 'exact'"
        if self.unlike:
            return "raise max_events; or, for a cautious approximation, give all units the highest failure rate"
        return "raise max_events, or choose the method 'lumped' for an approximation"

    def doubt(self, method: str) -> str | None:
        """What the row must say, where `auto` has chosen an approximation."""
        if method != "lumped" or self.asked != "auto" or self.system.lumps_exactly:
            return None
        return APPROXIMATE if self.light else ROUGH

    def method(self) -> str:
        """Raises InputError for a system too large for the method that was asked for."""
        if self.asked in ("lumped", "simulation"):
            return self.asked
        if queue_count(self.system) <= MOST_QUEUES:
            return "exact"
        if self.asked == "exact":
            raise InputError("options.method", _too_large(self.system))
        return "lumped" if not self.unlike and (self.light or self.system.lumps_exactly) else "simulation"


def _too_large(system: System) -> str:
    n, k, circular = system
    fitting = [size for size in range(k, min(n, 30)) if queue_count(System(size, k, circular)) <= MOST_QUEUES]
    reach = f"reaches n = {fitting[-1]} at k = {k}" if fitting else f"cannot reach k = {k}"
    return (
        f"n = {n} is too large for 'exact', which takes at most {MOST_QUEUES:,} repair queues and so {reach}; "
        "choose 'auto', 'lumped' or 'simulation'"
    )


def rates_of(parameters: Parameters) -> Floats:
    """One failure rate, or one for each unit."""
    return np.atleast_1d(np.array(parameters.failure_rate, np.float64))


def case_of(cell: Cell[Parameters, Options]) -> Case:
    given, rates = cell.parameters, rates_of(cell.parameters)
    return Case(
        System(given.n, given.k, given.layout == "circular"),
        cell.options.method,
        len(rates) if isinstance(given.failure_rate, list) else 0,
        bool(rates.min() < rates.max()),
        bool(given.n * rates.max() < LIGHT_LOAD * given.repair_rate),
    )


def is_easy_to_simulate(cell: Cell[Parameters, Options]) -> bool:
    """Before a unit is repaired, k − 1 neighbours fail too with a chance of about (λ/(λ + μ))^(k − 1)."""
    given, slowest = cell.parameters, float(rates_of(cell.parameters).min())
    if slowest == 0 or case_of(cell).light:
        return False
    return bool((slowest / (slowest + given.repair_rate)) ** (given.k - 1) * cell.options.max_events > _AMPLE_STOPS)


def probe_count(system: System, options: Options) -> int:
    """For one estimate by importance sampling. A probe is about as much work as n events."""
    return max(FEWEST_STOPS, min(options.runs, options.max_events // (4 * system.n)))

"""What a search will take, from the machine's size and time scales."""

import numpy as np

from optimisers.core.cell import Estimate
from optimisers.core.errors import InputError
from optimisers.models.multi_component.inputs import Options
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.search.policies import REVIEWS
from optimisers.models.multi_component.simulation.lives import remaining_life, settling_time, typical_phases

HEAT_STEPS, FINAL_STEPS, FINALISTS = 20, 200, 6
"""The visits to each copy by which a rule is judged while breeding, and in the final among so many rules."""

_LONGEST_LIFE = 1e7
_MOST_SECONDS, _MOST_BYTES = 4 * 3600, 2e9
_ROWS_AT_ONCE = 100_000


def methods_of(options: Options) -> list[str]:
    return ["actor_critic", "rule_search"] if options.method == "auto" else [options.method]


def copies_for(machine: Machine) -> int:
    """How many copies to simulate side by side: fewer of a large machine, to keep each step short and small."""
    return int(np.clip(_ROWS_AT_ONCE // _rows_per_visit(machine), 32, 256))


def copies_per_rule(machine: Machine) -> int:
    """While breeding. The luck of many components evens out, so a large machine needs fewer."""
    return int(np.clip(1200 // machine.size, 32, 256))


def _rows_per_visit(machine: Machine) -> int:
    """A network works on one row for each component at each moment that it looks."""
    green, yellow = typical_phases(machine)
    readings = (green + yellow) * (machine.failure_level / remaining_life(machine)[:, 0])[machine.sensor].sum()
    return machine.size * int(min(green + yellow, np.searchsorted(REVIEWS, [green, yellow]).sum() + readings) + 1)


def seconds_by_task(machine: Machine, options: Options) -> dict[str, float]:
    """To search once by each method, and to simulate once what it found. Fitted to `benchmarks.policy_search`."""
    rows, copies, levels = _rows_per_visit(machine), copies_for(machine), machine.transitions.shape[1]
    belief = 1.5e-7 + 6e-9 * levels**2
    network = belief + 2e-7 * (options.hidden_units / 32) ** 1.5
    rule_step = 4e-4 + copies * machine.size * 4 * belief
    settling = max(12, settling_time(machine) / (0.75 * typical_phases(machine)[0] + 1))
    final_steps = settling + max(48, 2 * settling, 0.15 / options.precision**2 / copies)
    heats = options.generations * options.population * (settling + max(HEAT_STEPS, settling))
    return {
        "actor_critic": options.training_rounds * (4e-3 + options.batch_size * rows * 3 * network),
        "rule_search": (5e-4 + copies_per_rule(machine) * machine.size * 4 * belief)
        * (heats + (FINALISTS + 2) * (settling + max(FINAL_STEPS, settling))),
        "simulate actor_critic": final_steps * (1e-3 + copies * rows * network),
        "simulate rule_search": final_steps * rule_step,
    }


def search_effort(machine: Machine, options: Options) -> Estimate:
    with np.errstate(over="ignore", invalid="ignore"):
        lives = remaining_life(machine)[:, 0]
    for index in np.flatnonzero(~(lives <= _LONGEST_LIFE)):
        message = f"{machine.names[index]} lasts over {_LONGEST_LIFE:,.0f} periods, too long to simulate"
        raise InputError("parameters.components", f"{message}; use a longer period")
    tasks, methods = seconds_by_task(machine, options), methods_of(options)
    seconds = sum(options.restarts * (tasks[method] + tasks[f"simulate {method}"]) for method in methods)
    seconds += 2 * tasks["simulate rule_search"]
    if seconds > _MOST_SECONDS:
        advice = "ask for less precision, or for fewer rounds, generations or restarts"
        if lives.max() > 300 * lives.min():
            advice = "some components outlast others so far that they are best left out of the machine"
        raise InputError("options.method", f"a search would take about {seconds / 3600:,.0f} hours; {advice}")
    if "actor_critic" not in methods:
        return Estimate(seconds, attachment_bytes=4000)
    levels = machine.transitions.shape[1]
    memory = options.batch_size * _rows_per_visit(machine) * 4 * (7 * options.hidden_units + 3 * levels + 30)
    if memory > _MOST_BYTES:
        raise InputError("options.batch_size", f"training would need about {memory / 1e9:.0f} GB; use a smaller batch")
    weights = 2 * options.hidden_units * (2 * options.hidden_units + (machine.kind.max() + 1) * (levels + 4))
    return Estimate(seconds, attachment_bytes=int(8000 + 4 * weights))

"""The numbers behind a result's page: the sawtooth, the importances, the front, and what changes would gain."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.core.errors import Unsolvable
from optimisers.core.packing import State
from optimisers.models.tested_system.choosing.candidates import undominated
from optimisers.models.tested_system.choosing.choice import Choice
from optimisers.models.tested_system.importance import importance_of
from optimisers.models.tested_system.pricing import averaged
from optimisers.models.tested_system.structure.compiling import Structure
from optimisers.models.tested_system.system import System
from optimisers.models.tested_system.wording import PARTIAL_COVERAGE, PARTIAL_TESTS

_DRAWN_TIMES, _DRAWN_PLANS, _GROUPS_CHANGED = 1500, 80, 4


def details_of(planned: System, structure: Structure, choice: Choice | None) -> State:
    importance = importance_of(planned, structure)
    drawn = _outline(importance.down)
    details = importance._asdict() | {"times": importance.times[drawn], "down": importance.down[drawn]}
    riskiest = [at for at in np.argsort(-importance.shares).tolist() if planned.groups["test_interval"][at] > 0]
    details |= {"shares": importance.shares, "changes": list(_changes(planned, structure, riskiest[:_GROUPS_CHANGED]))}
    if choice:
        front = choice.seen.only(evenly(undominated(choice.seen.costs, choice.seen.pfds), _DRAWN_PLANS))
        details["front"] = {"costs": front.costs, "pfds": front.pfds, "is_exact": choice.saw_all}
    return details


def evenly(places: Integers, most: int) -> Integers:
    """At most so many, with the first and the last."""
    return places[np.unique(np.linspace(0, len(places) - 1, most).round().astype(np.int64))]


def _outline(values: Floats) -> Integers:
    """Which points to draw. Where there are too many, each stretch keeps its lowest and its highest."""
    if len(values) <= _DRAWN_TIMES:
        return np.arange(len(values))
    stretches = np.array_split(np.arange(len(values)), _DRAWN_TIMES // 2)
    return np.unique([stretch[pick(values[stretch])] for stretch in stretches for pick in (np.argmin, np.argmax)])


def _changes(planned: System, structure: Structure, places: list[int]) -> Iterator[list[Any]]:
    """Each is a kind of change, a group, and the pfd with it. The proof-test intervals stay as they are."""
    for at in places:
        group, changes = planned.groups[at], {}
        if group["count"] > group["needed"] and not group["staggered"]:
            changes["stagger"] = {"staggered": 1.0}
        if np.isnan(group["partial_test_interval"]) and group["undetected_rate"] > 0:
            changes["partial"] = {
                "partial_test_interval": group["test_interval"] / PARTIAL_TESTS,
                "partial_test_coverage": min(PARTIAL_COVERAGE, group["test_coverage"]),
            }
        for kind, change in changes.items():
            changed = planned.with_values({f"groups.{at}.{name}": value for name, value in change.items()})
            try:
                yield [kind, at, float(averaged(changed, structure)[0, 0])]
            except Unsolvable:
                continue  # The added tests would be too many to price. The answer itself stands.

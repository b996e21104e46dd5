"""A rule: inspect every so many periods, and repair when the risk is high enough."""

from dataclasses import asdict, dataclass

import numpy as np

from optimisers.core.arrays import Integers
from optimisers.core.numbers import rounded
from optimisers.core.packing import State
from optimisers.models.inspected_system.beliefs import Beliefs, Choice
from optimisers.models.inspected_system.stored import numbers, whole_numbers
from optimisers.models.inspected_system.system import System


@dataclass(frozen=True)
class Rule:
    """A component's risk is its chance of being failed `ahead` periods from now. Lists are by entry of the job."""

    interval: int
    ahead: int
    quiet_end: int
    """Nothing is done in this many last periods of a horizon."""
    inspection: list[int]
    """An action's number; 0 for none."""
    inspect_from: list[float]
    repair: list[int]
    repair_from: list[float]


def sorted_actions(system: System) -> tuple[list[list[int]], list[list[int]]]:
    """For each entry, its inspections and its repairs. Each list begins with the most thorough."""
    dynamics, inspections, repairs = system.dynamics, [], []
    for kind in np.unique(system.entry, return_index=True)[1]:
        outcome, reading, actions = dynamics.outcome[kind], dynamics.reading[kind], range(1, dynamics.actions[kind])
        mends = (outcome != outcome[0]).any(axis=(1, 2)) | dynamics.renews[kind] | dynamics.pauses[kind]
        grade_left = outcome[:, dynamics.grades[kind] - 1] @ np.arange(outcome.shape[1])
        sharpness, cost = reading.max(axis=1).sum(axis=1), system.action_cost[kind]
        inspections.append([at for *_, at in sorted((-sharpness[at], cost[at], at) for at in actions if not mends[at])])
        repairs.append([at for *_, at in sorted((grade_left[at], cost[at], at) for at in actions if mends[at])])
    return inspections, repairs


class RuleChooser:
    def __init__(self, system: System, rule: Rule) -> None:
        self._system, self._rule, self._risk = system, rule, system.failure_within(rule.ahead)
        lists = (rule.inspection, rule.inspect_from, rule.repair, rule.repair_from)
        self._inspection, self._inspect_from, self._repair, self._repair_from = (
            np.array(own)[system.entry] for own in lists
        )

    def choose(self, beliefs: Beliefs, rows: Integers, period: int) -> Choice:
        system, rule, kind = self._system, self._rule, beliefs.kind
        if period + rule.quiet_end >= (system.parameters.horizon or np.inf):
            return Choice(np.zeros_like(rows))
        risk = np.einsum("ij,ij->i", self._risk[system.dynamics.first_age[kind] + beliefs.age], beliefs.chances)
        actions = repairs = self._repair[kind] * (risk >= self._repair_from[kind])
        if rule.interval and (period + 1) % rule.interval == 0:
            actions = np.where(repairs, repairs, self._inspection[kind] * (risk >= self._inspect_from[kind]))
        chosen = actions[rows]
        if system.max_actions < system.size:
            urgency = ((actions > 0) * (1 + risk + (repairs > 0)))[rows]
            np.put_along_axis(chosen, np.argsort(-urgency, axis=1, kind="stable")[:, system.max_actions :], 0, axis=1)
        return Choice(chosen)

    def state(self) -> State:
        return {"method": "rule_search", "rule": asdict(self._rule)}

    @classmethod
    def from_state(cls, system: System, state: State) -> "RuleChooser":
        stored, actions = state["rule"], system.dynamics.actions[np.unique(system.entry, return_index=True)[1]]
        rule: State = {key: int(whole_numbers(stored, key, [])) for key in ("interval", "ahead", "quiet_end")}
        rule |= {key: whole_numbers(stored, key, actions.shape, actions).tolist() for key in ("inspection", "repair")}
        rule |= {key: numbers(stored, key, actions.shape).tolist() for key in ("inspect_from", "repair_from")}
        return cls(system, Rule(**rule))


def in_words(system: System, rule: Rule) -> list[str]:
    def periods(count: int) -> str:
        return "period" if count == 1 else f"{count} periods"

    lines = []
    for entry, kind in enumerate(np.unique(system.entry, return_index=True)[1]):
        names, clauses = system.action_names[kind], []
        if rule.repair[entry] and rule.repair_from[entry] <= 1:
            clauses.append(
                f"{names[rule.repair[entry]]} once its risk reaches {rounded(100 * rule.repair_from[entry])}%"
            )
        if rule.interval and rule.inspection[entry] and (risk := rule.inspect_from[entry]) <= 1:
            condition = f", if its risk is at least {rounded(100 * risk)}%" if risk else ""
            clauses.append(f"{names[rule.inspection[entry]]} every {periods(rule.interval)}{condition}")
        lines.append(f"{system.entry_names[entry]}: {'; otherwise '.join(clauses) or 'do nothing'}.")
    when = f"by the end of the next {periods(rule.ahead)}, if left alone" if rule.ahead else "already"
    lines.append(f"A component's risk is the chance that it has failed {when}.")
    if system.max_actions < system.size:
        lines.append("If there are too many jobs, repairs come first, and then the highest risks.")
    if rule.quiet_end:
        lines.append(f"Do nothing in the last {periods(rule.quiet_end)}.")
    return lines

"""The kernels of the rollout: each action's forecasts, and the search for the best joint action."""

import numpy as np

from optimisers.core.arrays import Floats, Integers
from optimisers.models.inspected_system.beliefs import count_none, count_one_more, down_of, importance_of, risk_charge
from optimisers.numerics.compiled import kernel, summing

_SWEEPS = 8


@kernel
def forecasts_of(
    following: Floats, present: Floats, nodes: Integers, weights: Floats, target: Integers, rows: int, actions: int
) -> tuple[Floats, Floats, Floats]:
    """Adds each mixture of nodes to its (row, action). The action after the last is the belief as it is now."""
    columns = present.shape[1] - 2
    failed = np.zeros((rows, actions + 1, columns + 1))
    rest, alone = np.zeros((rows, actions + 1)), np.zeros((rows, actions + 1))
    for at in range(len(target)):
        row, action = target[at] // (actions + 1), target[at] % (actions + 1)
        table = present if action == actions else following
        for vertex in range(2):
            node, weight = nodes[at, vertex], weights[at, vertex]
            for column in range(columns):
                failed[row, action, column + 1] += weight * table[node, column]
            rest[row, action] += weight * table[node, columns]
            alone[row, action] += weight * table[node, columns + 1]
    return failed, rest, alone


@summing
def _cost_to_go(
    failed: Floats, rest: Floats, rows: Integers, actions: Integers, weights: Floats, working: bool, counts: Floats
) -> tuple[float, float, float]:
    """The risk, the rest, and the chance of being down in column 0."""
    count_none(counts)
    risk, others = 0.0, 0.0
    for component in range(len(rows)):
        count_one_more(counts, failed[rows[component], actions[component]], working, counts)
        others += rest[rows[component], actions[component]]
    for column in range(len(weights)):
        risk += weights[column] * down_of(counts, working, column)
    return risk, others, down_of(counts, working, 0)


@summing
def _priced(importance: Floats, weights: Floats, failed: Floats) -> float:
    total = 0.0
    for column in range(len(weights)):
        total += importance[column] * weights[column] * failed[column]
    return total


@kernel
def descend(
    failed: Floats,
    rest: Floats,
    own_choice: Integers,
    action_cost: Floats,
    all_rows: Integers,
    nudges: Floats,
    factors: Floats,
    following: Floats,
    present: Floats,
    discount: float,
    mobilisation_cost: float,
    failure_cost: float,
    max_actions: int,
    limit: int,
    working: bool,
) -> tuple[Integers, Floats, Floats]:
    """Each case's actions, its cost to go now, and the expectation of that one period on.

    The descent starts from doing nothing, and again from the components' own choices. A sweep makes only changes that
    gain nearly as much as the best that the sweep before saw, so that the largest gains come first.
    """
    (cases, size), most, columns = all_rows.shape, action_cost.shape[1], failed.shape[2]
    chosen, values, next_values = np.zeros((cases, size), np.int64), np.zeros(cases), np.zeros(cases)
    after, before = np.zeros((size, limit + 1, columns)), np.zeros((limit + 1, columns))
    importance, actions, costs = np.zeros(columns), np.zeros(size, np.int64), np.zeros(most)
    sweeps = _SWEEPS + (min(max_actions, 12) if max_actions < size else 0)
    count_none(after[size - 1])
    for case in range(cases):
        rows, nudge = all_rows[case], nudges[case % len(nudges)]
        call_out, caution = mobilisation_cost * factors[case % len(factors), 0], factors[case % len(factors), 1]
        actions[:] = most
        risk, others, down_now = _cost_to_go(failed, rest, rows, actions, present, working, before)
        values[case], least = risk + others, np.inf
        for start in range(2):
            taken = 0
            for component in range(size):
                actions[component] = own_choice[rows[component]] * start
                taken += actions[component] > 0
            if start and not 0 < taken <= max_actions:
                break
            risk, others, down = _cost_to_go(failed, rest, rows, actions, following, working, before)
            if not start:  # The descent takes the crew as paid for, so doing nothing is judged here.
                least = discount * (caution * risk + others) + failure_cost * risk_charge(down_now, down)
                next_values[case] = risk + others
            threshold, changed = np.inf, False
            for sweep in range(sweeps):
                for component in range(size - 1, 0, -1):
                    count_one_more(
                        after[component], failed[rows[component], actions[component]], working, after[component - 1]
                    )
                count_none(before)
                largest, moved = 0.0, False
                for component in range(size):
                    row, old = rows[component], actions[component]
                    importance_of(before, after[component], importance)
                    best = old
                    for action in range(most):
                        then = down + importance[0] * (failed[row, action, 0] - failed[row, old, 0])
                        ahead = caution * _priced(importance, following, failed[row, action]) + rest[row, action]
                        costs[action] = action_cost[row, action] + nudge[component, action] + discount * ahead
                        costs[action] += failure_cost * risk_charge(down_now, then)
                    for action in range(most if old or taken < max_actions else 1):
                        if costs[action] < costs[best] - 1e-10 * abs(costs[best]):
                            best = action
                    gain = costs[old] - costs[best]
                    if best != old and gain >= threshold:
                        down += importance[0] * (failed[row, best, 0] - failed[row, old, 0])
                        taken += (best > 0) - (old > 0)
                        actions[component], moved, changed = best, True, True
                    else:
                        largest = max(largest, gain)
                    count_one_more(before, failed[row, actions[component]], working, before)
                if largest == 0 and not moved:
                    break
                threshold = 0.0 if sweep >= sweeps - 3 else largest * (0.9 if max_actions < size else 0.4)
            if changed:
                risk, others, down = _cost_to_go(failed, rest, rows, actions, following, working, before)
            total = discount * (caution * risk + others) + failure_cost * risk_charge(down_now, down) + call_out
            for component in range(size):
                total += action_cost[rows[component], actions[component]] + nudge[component, actions[component]]
            if taken and total < least:
                least, next_values[case] = total, risk + others
                for component in range(size):
                    chosen[case, component] = actions[component]
    return chosen, values, next_values

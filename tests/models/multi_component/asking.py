"""Any policy in the simulator, by asking it about every period: the slow route that the quick operators must match."""

from functools import partial

import numpy as np

from optimisers.models.multi_component.beliefs import History
from optimisers.models.multi_component.simulation.simulator import Simulation, Visits, first_of_each
from optimisers.models.multi_component.simulation.wear import Wear


def simulate(policy, seed=0, precision=0.002):
    """The cost of any policy, to a 95% interval of `precision` either side, as a share of the cost."""
    simulation = Simulation(Wear(policy._machine), operator_of(policy), [seed])
    while simulation.share_done(precision) < 1:
        simulation.step()
    return simulation.result()


def decisions(policy, rows):
    """Rows of (green, yellow, red, masked, levels left, readings) to rows of (visit, spares)."""
    size = policy._machine.size
    histories = [
        History(tuple(row[4 : 4 + size]), row[0], row[1], bool(row[2]), tuple(row[4 + size :]), bool(row[3]))
        for row in rows.tolist()
    ]
    return np.column_stack(policy._decide(histories)) if histories else np.zeros((0, size + 1), bool)


def operator_of(policy):
    """Asks the policy about every period, as a user would, and remembers its answers."""
    machine = policy._machine
    size = machine.size

    def replace(rows):
        return np.array([policy._replace(row[:size], row[size:].astype(bool)) for row in rows])

    decided, replaced = _remembering(partial(decisions, policy)), _remembering(replace)

    def operate(stretches):
        now = stretches.every_period()
        seen = [now.green, now.yellow, now.red, now.masked, stretches.left[now.copy], now.levels[:, machine.sensor]]
        answers = decided(np.column_stack(seen))
        chosen = first_of_each(now.copy, answers[:, 0] | now.red)
        found, shipped = now.levels[chosen], answers[chosen, 1:]
        return Visits(now.period[chosen], now.red[chosen], found, shipped, replaced(np.hstack([found, shipped])))

    return operate


def _remembering(answer):
    known = {}

    def recall(rows):
        keys = np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}").ravel().tolist()
        if new := {key: row for row, key in enumerate(keys) if key not in known}:
            known.update(zip(new, map(np.ndarray.tobytes, answer(rows[list(new.values())]).astype(bool)), strict=True))
        return np.frombuffer(b"".join(map(known.__getitem__, keys)), bool).reshape(len(rows), -1)

    return recall

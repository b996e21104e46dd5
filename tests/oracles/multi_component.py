"""A tiny machine solved the slow way: Bayes' rule on whole beliefs, and value iteration a period at a time.

It shares nothing with the product, and uses none of the structure that the product relies on.
"""

from functools import reduce
from itertools import product

import numpy as np
from scipy import sparse

SIGNALS = ("green", "yellow", "red")
NEGLIGIBLE = 1e-10


def _matrix(component):
    if "transitions" in component:
        return np.array(component["transitions"])
    size, wear = component["failure_level"] + 1, component["wear_probability"]
    return np.diag([1 - wear] * (size - 1) + [1]) + wear * np.eye(size, k=1)


class _WrittenOut:
    """Every state of the machine, and what every shipment and replacement costs in it."""

    def __init__(self, parameters):
        self.p, self.discount = parameters, parameters.get("discount", 1)
        parts = [part for part in parameters["components"] for _ in range(part.get("count", 1))]
        shape = [len(_matrix(part)) for part in parts]
        self.wear = reduce(np.kron, map(_matrix, parts))
        self.states = np.array(list(product(*map(range, shape))))
        self.subsets = np.array(list(product([False, True], repeat=len(parts))))
        self.failed = self.states == np.array(shape) - 1
        self.defective = self.states >= [part["defect_level"] for part in parts]
        self.sensors = [index for index, part in enumerate(parts) if part.get("sensor")]
        self.left = np.ravel_multi_index(tuple((self.states[:, None] * ~self.subsets).T), shape).T
        shipped, replaced = self.subsets[:, None], self.subsets[None]
        self.site_costs = np.stack(
            np.broadcast_arrays(
                replaced @ [part["replace_cost"] for part in parts],
                parameters["emergency_cost"] * (replaced & ~shipped).sum(axis=2),
                parameters["return_cost"] * (shipped & ~replaced).sum(axis=2),
            )
        )

    def _number(self, subsets):
        return subsets @ 2 ** np.arange(subsets.shape[-1])[::-1]

    def _replacements_by(self, policy):
        """[shipment, state]: the number of the subset that is replaced."""
        chosen = np.array([[policy.replace(state, spares) for state in self.states] for spares in self.subsets])
        assert (chosen | ~self.failed).all()
        return self._number(chosen)


class BruteForce(_WrittenOut):
    def __init__(self, parameters):
        super().__init__(parameters)
        self._explore()

    def _explore(self):
        """Every belief that can follow a visit. The first ones are the states themselves, just after a visit."""
        colours = self.defective.any(axis=1).astype(int) + self.failed.any(axis=1)
        seen, observation = np.unique(np.c_[colours, self.states[:, self.sensors]], axis=0, return_inverse=True)
        fits = observation == np.arange(len(seen))[:, None]
        beliefs, self.histories = list(np.eye(len(self.states))), [(state, [], []) for state in self.states.tolist()]
        reach, numbers, edges, self.colour = list(1.0 * (colours < 2)), {}, [], list(0 * colours)
        for number, belief in enumerate(beliefs):
            if self.colour[number] == 2 or reach[number] < NEGLIGIBLE:
                continue
            joint = (belief @ self.wear) * fits
            for index in np.flatnonzero(chances := joint.sum(axis=1)):
                after = joint[index] / chances[index]
                if (target := numbers.setdefault(after.round(12).tobytes(), len(beliefs))) == len(beliefs):
                    (colour, *readings), (left, signals, earlier) = seen[index].tolist(), self.histories[number]
                    beliefs.append(after)
                    reach.append(0.0)
                    self.colour.append(colour)
                    self.histories.append((left, [*signals, SIGNALS[colour]], [*earlier, readings]))
                reach[target] = max(reach[target], reach[number] * chances[index])
                edges.append((chances[index], number, target))
        chances, sources, targets = zip(*edges, strict=True)
        self.step = sparse.csr_array((chances, (sources, targets)), shape=(len(beliefs),) * 2)
        self.beliefs, self.colour, self.reach = np.array(beliefs), np.array(self.colour), np.array(reach)
        self.must_visit = self.step.sum(axis=1) == 0
        self.visit_cost = np.where(self.colour == 2, self.p["corrective_cost"], self.p["preventive_cost"])

    def cost(self, baseline=None):
        allowed = ~(self.failed[:, None] & ~self.subsets).any(axis=2)
        if baseline in ("threshold", "preventive", "corrective"):
            allowed = (self.defective[:, None] == self.subsets).all(axis=2)
        site = np.where(allowed[:, None], self.site_costs.sum(axis=0), np.inf)
        bad, good = self.beliefs @ self.defective, self.beliefs @ ~self.defective
        myopic = self._number(bad * self.p["emergency_cost"] > good * self.p["return_cost"])

        def improved(ahead):
            by_shipment = self.beliefs @ (site + ahead[self.left][:, None]).min(axis=2)
            shipping = by_shipment[np.arange(len(ahead)), myopic] if baseline == "myopic" else by_shipment.min(axis=1)
            visit = self.visit_cost + shipping
            fixed = {"preventive": self.colour > 0, "corrective": self.colour > 1}
            return np.where(self.must_visit | fixed.get(baseline, visit < ahead), visit, ahead)

        return float(self._iterated(improved, np.zeros(len(self.beliefs))))

    def split_under(self, policy):
        """What following `advise` and `replace` costs in visits, parts, emergencies and returns."""
        count, size = self.beliefs.shape
        visits, ships = self.must_visit.copy(), np.zeros(count, int)
        for number in range(size, count):
            left, signals, readings = self.histories[number]
            advice = policy.advise(left, signals, readings if self.sensors else None)
            assert np.allclose(advice.defect_probability, self.beliefs[number] @ self.defective, atol=1e-9)
            assert advice.visit or self.colour[number] < 2
            visits[number] |= advice.visit
            ships[number] = self._number(np.array(advice.ship))
        replaced = self._replacements_by(policy)[ships]
        paid = np.c_[self.visit_cost, (self.site_costs[:, ships[:, None], replaced] * self.beliefs).sum(axis=2).T]
        after = np.zeros((count, size))
        np.add.at(after, (np.arange(count)[:, None], self.left[np.arange(size), replaced]), self.beliefs)
        return self._iterated(lambda ahead: np.where(visits[:, None], paid + after @ ahead[:size], ahead), 0 * paid)

    def _iterated(self, decided, values):
        """The cost from a new machine. Half steps keep clockwork from going round for ever."""
        last, steady = np.inf, 0
        for _ in range(100_000):
            change = decided(self.discount * (self.step @ values)) - values
            ahead = change if self.discount == 1 else self.discount * (values + change / (1 - self.discount))
            cost, values = (self.step @ ahead)[0], values + change / 2
            steady = steady + 1 if np.abs(cost - last).max() <= 1e-11 * (1 + np.abs(cost).max()) else 0
            if steady == 30:
                return cost
            last = cost
        raise AssertionError("value iteration did not settle")


class EveryPeriod(_WrittenOut):
    """Prices a policy where beliefs are too many to list: the chances go forwards from each visit to the next."""

    def split_under(self, policy, decide):
        """`decide` maps rows of (green, yellow, red, masked, levels left, readings) to (visit, spares)."""
        colours = self.defective.any(axis=1).astype(int) + self.failed.any(axis=1)
        replaced, states = self._replacements_by(policy), np.arange(len(self.states))
        visit = np.where(colours == 2, self.p["corrective_cost"], self.p["preventive_cost"]) + 0 * replaced
        paid = np.array([visit, *np.take_along_axis(self.site_costs, replaced[None], axis=2)])
        starts, rows = [0], []
        for start in starts:
            found, periods = self._next_visit(start, colours, decide)
            after = np.bincount(self.left[states, replaced].ravel(), found.ravel(), len(states))
            starts += [state for state in np.flatnonzero(after) if state not in starts]
            rows.append(((paid * found).sum(axis=(1, 2)), after, periods))
        costs, after, periods = map(np.array, zip(*rows, strict=True))
        equations = np.eye(len(starts)) - after[:, starts]
        if self.discount == 1:
            equations[:, 0] = periods
        return np.linalg.solve(equations, costs)[0]

    def _next_visit(self, start, colours, decide):
        """The discounted chance of each [shipment, state found], and the mean number of periods until then."""
        seen, sight = np.unique(np.c_[colours, self.states[:, self.sensors]], axis=0, return_inverse=True)
        fits = sight == np.arange(len(seen))[:, None]
        by_sensor = self.defective[:, self.sensors].any(axis=1)[fits.argmax(axis=1)]
        found, periods = np.zeros((len(self.subsets), len(self.states))), 0.0
        known, chances = np.zeros((1, 3), int), np.eye(len(self.states))[[start]]  # green, yellow, masked
        while len(known):
            periods += chances.sum()
            joint = self.discount * (chances @ self.wear)[:, None] * fits
            before, now = np.nonzero(joint.sum(axis=2) > NEGLIGIBLE / 10)
            (green, yellow, masked), colour, joint = known[before].T, seen[now, 0], joint[before, now]
            masked = np.where(yellow > 0, masked, (colour == 1) & by_sensor[now])
            known = np.c_[green + (colour == 0), yellow + (colour == 1), masked]
            left = np.tile(self.states[start], (len(now), 1))
            answers = decide(np.c_[known[:, :2], colour == 2, masked, left, seen[now, 1:]])
            visits = answers[:, 0] | (colour == 2)
            np.add.at(found, self._number(answers[visits, 1:]), joint[visits])
            known, same = np.unique(known[~visits], axis=0, return_inverse=True)
            np.add.at(chances := np.zeros((len(known), len(self.states))), same, joint[~visits])
        return found, periods

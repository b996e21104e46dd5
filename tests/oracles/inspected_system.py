"""Plain versions of `inspected_system`, straight from a job's matrices: a simulator of hidden grades, and an MDP."""

from itertools import product

import numpy as np


def singles(parameters):
    return [component for component in parameters["components"] for _ in range(component.get("count", 1))]


def wear(component, age):
    matrices = np.array(component["transitions"], float)
    return matrices if matrices.ndim == 2 else matrices[min(age, len(matrices) - 1)]


def chance_down(failed, needed):
    working = np.ones(1)
    for chance in failed:
        working = np.convolve(working, [chance, 1 - chance])
    return working[:needed].sum()


def live(parameters, policy, periods, random):
    """One life, with grades that are really drawn. Returns each period's cost, the history and the last beliefs."""
    components, needed = singles(parameters), parameters["needed"]
    beliefs = [np.array(each.get("start", np.eye(len(wear(each, 0)))[0]), float) for each in components]

    def draw(chances):
        return int(np.searchsorted(np.cumsum(chances), random.random() * np.sum(chances), side="right"))

    grades, ages, costs, history = [draw(belief) for belief in beliefs], [0] * len(components), [], []
    for period in range(periods):
        names = policy.decide(beliefs, ages, period)
        assert sum(name is not None for name in names) <= parameters.get("max_actions", len(names))
        working = sum(grade < len(belief) - 1 for grade, belief in zip(grades, beliefs, strict=True))
        cost = parameters.get("downtime_cost", 0) * (working < needed)
        cost += parameters.get("mobilisation_cost", 0) * any(names)
        before, worn, results = chance_down([belief[-1] for belief in beliefs], needed), [], []
        for at, (component, name) in enumerate(zip(components, names, strict=True)):
            size, action = len(beliefs[at]), next((a for a in component["actions"] if a["name"] == name), {})
            cost += component.get("operating_cost", [0] * size)[grades[at]] + action.get("cost", 0)
            move = np.array(action.get("outcome", np.eye(size)), float)
            ages[at] *= not action.get("renews")
            if not action.get("pauses_wear"):
                move, ages[at] = move @ wear(component, ages[at]), ages[at] + 1
            reading = np.array(action.get("reading", component.get("reading", np.ones((size, 1)))), float)
            grades[at], belief = draw(move[grades[at]]), beliefs[at] @ move
            results.append(draw(reading[grades[at]]))
            worn.append(belief[-1])
            beliefs[at] = belief * reading[:, results[-1]] / (belief @ reading[:, results[-1]])
        after = chance_down(worn, needed)
        costs.append(cost + parameters.get("failure_cost", 0) * (after if after < before else after - before))
        history.append({"actions": names, "results": results})
    return np.array(costs), history, beliefs


def simulated(parameters, policy, lives, periods=None):
    """The mean discounted cost, and its standard error."""
    periods, random = periods or parameters["horizon"], np.random.default_rng(5)
    worth = parameters.get("discount", 1) ** np.arange(periods)
    totals = [worth @ live(parameters, policy, periods, random)[0] for _ in range(lives)]
    return np.mean(totals), np.std(totals) / np.sqrt(lives)


def fully_observed_cost(parameters):
    """Of the Markov decision process in which every grade is seen, from new. Wear must not depend on age."""
    components, discount = singles(parameters), parameters.get("discount", 1)
    sizes = [len(each["transitions"]) for each in components]
    states, options = list(product(*map(range, sizes))), []
    working = np.array([sum(np.array(state) < np.array(sizes) - 1) for state in states])
    running = parameters["downtime_cost"] * (working < parameters["needed"])
    for actions in product(*([{}, *each["actions"]] for each in components)):
        if sum(map(bool, actions)) <= parameters.get("max_actions", len(sizes)):
            move = np.ones((1, 1))
            for component, action, size in zip(components, actions, sizes, strict=True):
                move = np.kron(move, np.array(action.get("outcome", np.eye(size))) @ wear(component, 0))
            cost = sum(action.get("cost", 0) for action in actions) + parameters.get("mobilisation_cost", 0) * any(
                actions
            )
            options.append((running + cost, move))
    values = np.zeros(len(states))
    for _ in range(parameters.get("horizon", 1000)):
        previous, values = values, np.min([cost + discount * move @ values for cost, move in options], axis=0)
    return values[0] if "horizon" in parameters or discount < 1 else values[0] - previous[0]

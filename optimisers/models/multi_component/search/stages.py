"""A search from start to finish: references, candidates, a choice among them, and a fresh simulation.

Each stage is a set of parts that workers can share out and pause. Each purpose has random numbers of its own.
"""

from dataclasses import asdict
from functools import cached_property, partial

from optimisers.core.cell import Answer, Row
from optimisers.core.errors import Unsolvable
from optimisers.core.figures import Lines
from optimisers.core.packing import State
from optimisers.core.run import Part, Run
from optimisers.models.multi_component.columns import BASELINES, PURPOSES
from optimisers.models.multi_component.inputs import Options
from optimisers.models.multi_component.machine import Machine
from optimisers.models.multi_component.policy import Policy, policy_from_state, policy_state
from optimisers.models.multi_component.search.actor_critic import learner_for
from optimisers.models.multi_component.search.bound import lower_bound
from optimisers.models.multi_component.search.effort import copies_for, methods_of, seconds_by_task
from optimisers.models.multi_component.search.operators import quick_operator
from optimisers.models.multi_component.search.policies import RulePolicy
from optimisers.models.multi_component.search.report import NAMES, learning_curves
from optimisers.models.multi_component.search.rule import baseline_rules
from optimisers.models.multi_component.simulation.simulator import Simulation
from optimisers.models.multi_component.simulation.wear import Wear
from optimisers.numerics.learning.training import Curve, train

_TRAINING, _BREEDING, _CHOOSING, _REPORTING = range(1, 5)
_LARGEST_SPREAD = 3.0
"""A simulation stops at the length that suits a cost whose spread is about 1.5 times its mean: (this / precision)²."""


class Search:
    def __init__(self, machine: Machine, options: Options) -> None:
        self._machine, self._options = machine, options

    @cached_property
    def _wear(self) -> Wear:
        return Wear(self._machine)

    def answer(self, run: Run, exact: Part | None) -> Answer:
        """`exact` gives the exact method's row, where that is quick. It is only ever compared with."""
        options = self._options
        seconds = seconds_by_task(self._machine, options)
        entrants = {
            NAMES[method] + (f" {restart + 1}" if options.restarts > 1 else ""): (method, restart)
            for restart in range(options.restarts)
            for method in methods_of(options)
        }
        searching = sum(seconds[method] for method, _ in entrants.values())
        judging = [seconds[f"simulate {method}"] for method, _ in entrants.values()]
        choosing = sum(judging) * (len(entrants) > 1)
        scale = 0.95 / (searching + choosing + judging[0])

        references, splits = self._references(run, exact, 0.05)
        searches = {"actor_critic": self._train, "rule_search": self._breed}
        parts = [partial(searches[method], name, restart, references) for name, (method, restart) in entrants.items()]
        found = dict(zip(entrants, run.parts("search", parts, scale * searching), strict=True))

        best, compared = next(iter(found)), {}
        if len(found) > 1:
            parts = [partial(self._simulate, entrant["policy"], _CHOOSING) for entrant in found.values()]
            results = run.parts("choose", parts, scale * choosing)
            compared = {name: result["cost"] for name, result in zip(found, results, strict=True)}
            best = min(compared, key=compared.__getitem__)
        chosen = found[best]["policy"]
        (result,) = run.parts("report", [partial(self._simulate, chosen, _REPORTING)], scale * judging[0])

        rule = found[best].get("rule")
        row = self._row(result, references) | {"method": entrants[best][0], "rule": rule and " ".join(rule)}
        curves = {name: entrant["curve"] for name, entrant in found.items()}
        search = {"curves": curves, "compared": compared, "rule": rule}
        return Answer([row], {0: chosen | {"search": search, "splits": splits}})

    def _references(self, run: Run, exact: Part | None, share: float) -> tuple[Row, State]:
        """The columns to compare with, and the split of each baseline's cost."""
        if exact is not None:
            (row,) = run.parts("exact", [partial(_unless_unsolvable, exact)], share)
            if row:
                baselines = {f"cost_{name}": row.get(f"cost_{name}") for name in BASELINES}
                return baselines | {"cost_exact": row["cost"], "lower_bound": row["cost_low"]}, row.get("splits", {})
            share = 0
        if not self._options.baselines:
            return {}, {}
        rules = baseline_rules(self._machine)

        def simulate(name: str, run: Run) -> State:
            return self._simulate(RulePolicy(self._machine, rules[name]), _REPORTING, run)

        results = dict(
            zip(rules, run.parts("baselines", [partial(simulate, name) for name in rules], share), strict=True)
        )
        costs = {f"cost_{name}": result["cost"] for name, result in results.items()}
        return costs | {"cost_simple": min(costs.values())}, {name: result["split"] for name, result in results.items()}

    def _row(self, result: State, references: Row) -> Row:
        cost, half_width = result["cost"], result["half_width"]
        bound = references["lower_bound"] if "cost_exact" in references else lower_bound(self._machine)
        split, low = result["split"], max(0.0, cost - half_width)
        if 0 < cost + half_width < bound:
            # The whole interval lies below what is proved, so the simulation was lucky: the bound is nearer the truth.
            split, cost, low = [spent * bound / cost for spent in split], bound, bound
        row = references | {"cost": cost, "cost_low": low, "cost_high": cost + half_width, "lower_bound": bound}
        row |= {f"cost_{purpose}": spent for purpose, spent in zip(PURPOSES, split, strict=True)}
        if row.get("cost_exact"):
            row["gap"] = cost / row["cost_exact"] - 1
        return row

    def _train(self, name: str, restart: int, references: Row, run: Run) -> State:
        options = self._options
        start = partial(learner_for, self._wear, options, [options.seed, _TRAINING, restart])
        draw = partial(self._drawn, name, references)
        learner, curve = train(start, options.training_rounds, run, draw)
        return {"policy": policy_state(learner.policy()), "curve": curve}

    def _breed(self, name: str, restart: int, references: Row, run: Run) -> State:
        from optimisers.models.multi_component.search.rule_search import RuleSearch

        options, saved = self._options, run.resumed or {"curve": [], "search": None}
        search = RuleSearch(self._wear, options, [options.seed, _BREEDING, restart], saved["search"])
        saved["search"], curve = search.state, saved["curve"]

        def pause() -> None:
            run.progress(0.9 * len(curve) / options.generations, self._drawn(name, references, curve))
            run.checkpoint(lambda: saved)

        while len(curve) < options.generations:
            cost = search.breed(pause)
            curve.append([(len(curve) + 1) / options.generations, cost])
        policy = search.winner(pause)
        return {"policy": policy_state(policy), "curve": curve, "rule": str(policy).splitlines()}

    def _drawn(self, name: str, references: Row, curve: Curve) -> Lines | None:
        return learning_curves({name: curve}, references, self._machine.discount) if curve else None

    def _simulate(self, policy: Policy | State, purpose: int, run: Run) -> State:
        operator = quick_operator(self._wear, policy if isinstance(policy, Policy) else policy_from_state(policy))
        precision, seed = self._options.precision, [self._options.seed, purpose]
        simulation = Simulation(self._wear, operator, seed, run.resumed, copies_for(self._machine))
        state = simulation.state
        while (done := simulation.share_done(precision, (_LARGEST_SPREAD / precision) ** 2)) < 1:
            state["shown"] = max(done, state.get("shown", 0.0))
            run.progress(state["shown"])
            simulation.step()
            run.checkpoint(lambda: state)
        return asdict(simulation.result())


def _unless_unsolvable(exact: Part, run: Run) -> State:
    """The search does not need the exact answer, so it goes on without."""
    try:
        return exact(run)
    except Unsolvable:
        return {}

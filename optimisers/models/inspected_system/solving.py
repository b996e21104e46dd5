"""One cell from start to finish: candidates, a choice among them, and a simulation that played no part in that.

Each stage is a set of parts that workers can share out and pause. Each purpose has random numbers of its own.
"""

from collections.abc import Mapping
from dataclasses import asdict
from functools import partial

from optimisers.core.batch import cell_by_cell
from optimisers.core.cell import Answer, Cell, Row
from optimisers.core.figures import Lines
from optimisers.core.packing import State
from optimisers.core.run import Part, Run
from optimisers.models.inspected_system import effort
from optimisers.models.inspected_system.columns import BASELINES, FOUND_BY, INFORMATION
from optimisers.models.inspected_system.grids.point_based import solve_on_points
from optimisers.models.inspected_system.grids.refinement import solve_on_grids
from optimisers.models.inspected_system.inputs import Options, Parameters
from optimisers.models.inspected_system.picture import picture_of
from optimisers.models.inspected_system.policy import chooser_of, policy_state
from optimisers.models.inspected_system.rollout.actor_critic import NudgingProblem
from optimisers.models.inspected_system.rollout.chooser import RolloutChooser, solve_by_rollout
from optimisers.models.inspected_system.rules.rule import Rule, RuleChooser, in_words
from optimisers.models.inspected_system.rules.search import RuleSearch, best_periodic, on_failure
from optimisers.models.inspected_system.simulation import estimate
from optimisers.models.inspected_system.system import System, system_of
from optimisers.numerics.learning.learner import Learner
from optimisers.numerics.learning.training import Curve, curve_figure, train

_GRIDS, _PERIODIC, _ROLLOUT, _BREEDING, _TRAINING, _CHOOSING, _REPORTING, _BASELINES, _POINTS = range(1, 10)
_WORTH_TRAINING = 1.01
"""Beside a policy from value iteration, the learner starts only from a rollout that costs at most this much as that."""
_EFFORT_FOR_INFORMATION = 0.1
_LUCK = 2.0
"""In half-widths: about four standard errors."""
_CUT_OFF_ERROR = 1e-3


class Search:
    def __init__(self, system: System, options: Options) -> None:
        self._system, self._options = system, options
        seconds = effort.seconds_by_stage(system, options)
        self._shares = {stage: spent / sum(seconds.values()) for stage, spent in seconds.items()}
        self._references: dict[str, float] = {}

    def answer(self, run: Run) -> Answer:
        system, options = self._system, self._options
        parts: dict[str, Part] = {name: partial(self._baseline, name) for name in BASELINES}
        if options.method == "grid" or (options.method == "auto" and effort.fits_grids(system, options.effort)):
            parts["grid"] = partial(self._on_grids, system, options.effort)
        started = self._stage(run, "start", parts)
        self._references = {words: started[name]["result"]["cost"] for name, words in BASELINES.items()}
        grid = started.get("grid", {})
        compared: dict[str, float] = {}
        found = {FOUND_BY["grid"]: grid} if grid else {}
        if not grid or (options.method == "auto" and grid["exact"] is None and not effort.is_simple(system)):
            found, compared = self._search(run, found, Rule(**started["periodic"]["rule"]))
        winner = found[min(compared, key=compared.__getitem__) if compared else next(iter(found))]["policy"]

        parts = {"cost": partial(self._simulate, system, winner, _REPORTING, 1.0)}
        parts["picture"] = lambda run: picture_of(system, chooser_of(system, winner))
        if options.information_value:
            variants = {name: system.with_faultless(sensors=name == "sensors") for name in INFORMATION}
            if "rule" in winner:  # Else what a better method saves would be put down to information.
                variants["uninformed"] = system
            parts |= {
                name: partial(self._quick_cost, each, winner["method"]) for name, each in variants.items() if each
            }
        reported = self._stage(run, "report", parts)
        row = self._row(winner, grid, reported) | {
            f"cost_{name}": started[name]["result"]["cost"] for name in BASELINES
        }
        search = {
            "curves": {name: each["curve"] for name, each in found.items() if "curve" in each},
            "compared": compared,
            "simulated": {key: reported["cost"][key] for key in ("cost", "half_width", "drift")},
            "splits": {name: started[name]["result"]["split"] for name in BASELINES}
            | {"own": reported["cost"]["split"]},
            "periodic": in_words(system, Rule(**started["periodic"]["rule"])),
            "rules": {
                name: in_words(system, Rule(**each["policy"]["rule"]))
                for name, each in found.items()
                if "rule" in each["policy"]
            },
        }
        return Answer([row], {0: policy_state(system, winner, reported["picture"]) | {"search": search}})

    def _stage(self, run: Run, stage: str, parts: Mapping[str, Part], share: float | None = None) -> dict[str, State]:
        share = self._shares[stage] if share is None else share
        return dict(zip(parts, run.parts(stage, list(parts.values()), share), strict=True))

    def _search(self, run: Run, found: dict[str, State], periodic: Rule) -> tuple[dict[str, State], dict[str, float]]:
        """The candidates, and what each cost on the same lives, if there are several."""
        system, options, method = self._system, self._options, self._options.method

        def restarts(method: str) -> list[tuple[str, int]]:
            return [(FOUND_BY[method] + f" {at + 1}" * (options.restarts > 1), at) for at in range(options.restarts)]

        def costs(stage: str, names: list[str]) -> dict[str, float]:
            parts = {name: partial(self._simulate, system, found[name]["policy"], _CHOOSING, 0.25) for name in names}
            results = self._stage(run, stage, parts, self._shares["choose"] / 2)
            return {name: result["cost"] for name, result in results.items()}

        parts: dict[str, Part] = {}
        if method != "rule_search":
            parts[FOUND_BY["rollout"]] = partial(solve_by_rollout, system, options.effort, [options.seed, _ROLLOUT])
        if method in ("auto", "rule_search"):
            parts |= {name: partial(self._breed, name, at, periodic) for name, at in restarts("rule_search")}
        found = found | self._stage(run, "search", parts)
        only_a_start = method in ("point_based", "actor_critic")
        start = found.pop(FOUND_BY["rollout"]) if only_a_start else found.get(FOUND_BY["rollout"], {})
        if effort.uses_points(system, options):
            found |= self._stage(run, "points", {FOUND_BY["point_based"]: partial(self._on_points, start["policy"])})
        compared = costs("compare", list(found)) if len(found) > 1 else {}
        rival = min(compared.get(FOUND_BY[name], float("inf")) for name in ("grid", "point_based"))
        if method == "actor_critic" or (method == "auto" and compared[FOUND_BY["rollout"]] <= _WORTH_TRAINING * rival):
            parts = {name: partial(self._train, name, at, start["policy"]) for name, at in restarts("actor_critic")}
            found |= self._stage(run, "train", parts)
            compared |= costs("choose", list(parts)) if len(found) > 1 else {}
        return found, compared

    def _row(self, winner: State, grid: State, reported: Mapping[str, State]) -> Row:
        result, bound, exact = reported["cost"], grid.get("bound"), grid.get("exact")
        cost, low, high = interval(result, bound) if exact is None else (exact,) * 3
        row = {"method": winner["method"] if exact is None else "exact", "lower_bound": bound}
        row |= {"cost": cost, "cost_low": low, "cost_high": high}
        if self._system.failure_cost:
            row["cost_plain_risk"] = result["plain"]
        if "rule" in winner:
            row["rule"] = " ".join(in_words(self._system, Rule(**winner["rule"])))
        informed, cost = INFORMATION.keys() & reported.keys(), reported.get("uninformed", row)["cost"]
        return row | {f"saving_{name}": max(0.0, cost - reported[name]["cost"]) for name in informed}

    def _on_grids(self, system: System, work: float, run: Run) -> State:
        return solve_on_grids(system, work, [self._options.seed, _GRIDS], self._options.method == "grid", run)

    def _on_points(self, rollout: State, run: Run) -> State:
        start = RolloutChooser.from_state(self._system, rollout)
        return solve_on_points(self._system, start, self._options.effort, [self._options.seed, _POINTS], run)

    def _baseline(self, name: str, run: Run) -> State:
        system, seed = self._system, [self._options.seed, _PERIODIC]
        work = effort.baseline_lives(system), effort.is_thorough(self._options.effort)
        rule = best_periodic(system, *work, seed, run.within(0, 0.8)) if name == "periodic" else on_failure(system)
        result = self._simulate(system, RuleChooser(system, rule).state(), _BASELINES, 1.0, run.within(0.8, 0.2))
        return {"rule": asdict(rule), "result": result}

    def _breed(self, name: str, restart: int, periodic: Rule, run: Run) -> State:
        generations, lives, _ = effort.breeding(self._system, self._options.effort)
        start = partial(RuleSearch, self._system, periodic, lives, [self._options.seed, _BREEDING, restart])
        search, curve = train(start, generations, run, partial(self._drawn, name))
        return {"policy": RuleChooser(self._system, search.winner()).state(), "curve": curve}

    def _train(self, name: str, restart: int, rollout: State, run: Run) -> State:
        rounds, lives, _ = effort.training(self._system, self._options.effort)
        seed = [self._options.seed, _TRAINING, restart]
        problem = NudgingProblem(RolloutChooser.from_state(self._system, rollout), lives)
        learner, curve = train(partial(Learner, problem, rounds, seed), rounds, run, partial(self._drawn, name))
        return {"policy": learner.policy().state(), "curve": curve}

    def _drawn(self, name: str, curve: Curve) -> Lines:
        label = "Cost per period" if self._system.parameters.averaged else "Cost in all"
        return curve_figure({name: curve}, {BASELINES["periodic"]: self._references[BASELINES["periodic"]]}, label)

    def _quick_cost(self, system: System, method: str, run: Run) -> State:
        """Of a policy that is found with little effort."""
        work, finding = self._options.effort * _EFFORT_FOR_INFORMATION, run.within(0, 0.7)
        found = self._on_grids(system, work, finding) if method == "grid" and effort.fits_grids(system, work) else {}
        if found.get("exact") is not None:
            return {"cost": found["exact"]}
        found = found or solve_by_rollout(system, work, [self._options.seed, _ROLLOUT], finding)
        return self._simulate(system, found["policy"], _REPORTING, _EFFORT_FOR_INFORMATION, run.within(0.7, 0.3))

    def _simulate(self, system: System, policy: State, purpose: int, share: float, run: Run) -> State:
        """Candidates all meet the same lives, in batches of one size."""
        options = self._options
        method = "rollout" if purpose == _CHOOSING else policy["method"]
        batches, lives, _ = effort.judging(system, method, options.effort, purpose == _BASELINES)
        precision, seed = options.precision * (purpose != _CHOOSING), [options.seed, purpose]
        if purpose == _CHOOSING and policy["method"] == "rule_search":
            share *= 2  # A rule has no control variate, but is quick.
        return estimate(system, chooser_of(system, policy), seed, precision, lives, max(2, int(share * batches)), run)


def interval(simulated: State, bound: float | None) -> tuple[float, float, float]:
    """The cost and its two ends. A cost that luck put below the bound is raised to it; a lower one is left in view."""
    cost, width, floor = simulated["cost"], simulated["half_width"] + simulated["drift"], bound or 0.0
    if cost + _LUCK * simulated["half_width"] < floor * (1 - _CUT_OFF_ERROR):
        floor = 0.0
    cost = max(cost, floor)
    return cost, max(floor, cost - width), cost + width


def _solve_cell(cell: Cell[Parameters, Options], run: Run) -> Answer:
    parameters = Parameters.model_validate(_without_last_digits(cell.parameters.model_dump()))
    return Search(system_of(parameters), cell.options).answer(run)


def _without_last_digits(value: object) -> object:
    """Converting a unit changes the last digits, and a search may take another path for that."""
    if isinstance(value, dict):
        return {key: _without_last_digits(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_last_digits(item) for item in value]
    return float(f"{value:.12g}") if isinstance(value, float) else value


solve = cell_by_cell(_solve_cell)

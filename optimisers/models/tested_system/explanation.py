"""The answer in words: for a safety function, for a block diagram of repaired parts, or for a fault tree."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optimisers.analyses.reporting import with_intervals
from optimisers.analyses.wording import downtime_a_year
from optimisers.core.cell import Column, Row, Shown
from optimisers.core.fields import MONEY_RATE, RATE
from optimisers.core.figures import Explanation, Fact, Figure
from optimisers.core.numbers import grouped, percent, rounded
from optimisers.core.packing import State
from optimisers.core.units import TimeUnit
from optimisers.core.words import joined
from optimisers.models.tested_system import figures, tables
from optimisers.models.tested_system.columns import interval_column
from optimisers.models.tested_system.inputs import WAYS_TO_FAIL, Options, Parameters
from optimisers.models.tested_system.system import System, sil_band, testing_costs
from optimisers.models.tested_system.variation import moves_the_cost
from optimisers.models.tested_system.wording import SIL_CAVEAT, band_words, chance, every, target_words

_NAMED_GROUPS = 5
_SURE_ENOUGH = 0.95
"""With less chance than this of meeting the target, the sentence itself says so."""

Case = Shown[Parameters, Options]


def explain(shown: Case) -> Explanation:
    system = System.of(shown.cell.parameters)
    planned = system.with_intervals(np.array([shown.row.get(interval_column(name)) for name in system.names], float))
    if shown.row["pfd"] == 0 and not any((planned.groups[name] > 0).any() for name in WAYS_TO_FAIL):
        return Explanation("Nothing in this system can fail, because every failure rate and chance is 0")
    details = _details(shown, system, planned)
    if (planned.groups["undetected_rate"] > 0).any() or (planned.groups["test_interval"] > 0).any():
        own = _of_safety_function(shown, system, planned, details)
    elif planned.groups["probability"].any() or not planned.groups["detected_rate"].any():
        own = _of_fault_tree(shown, planned, details)
    else:
        own = _of_block_diagram(shown, planned, details)
    assumptions = tables.assumptions(planned, shown.time_unit)
    own = with_intervals(replace(own, notes=[*own.notes, *_uncertainty_notes(shown.row)]), shown, _measures(system))
    sentence = ". ".join([own.sentence, *_cautions(shown, system, planned)])
    return replace(own, sentence=sentence, figures=[*own.figures, assumptions])


def _cautions(shown: Case, system: System, planned: System) -> Iterator[str]:
    """What somebody who reads only the sentence must not miss."""
    is_late = (planned.groups["undetected_rate"] > 0) & (planned.groups["test_interval"] > planned.mission_time)
    if (system.free & is_late).any():
        mission = shown.time_unit.duration(float(planned.mission_time))
        yield f"This holds only for the mission of {mission}, which is shorter than a chosen interval"
    if shown.row.get("feasible") and (met := shown.row.get("chance_feasible")) is not None and met < _SURE_ENOUGH:
        yield f"With the uncertain inputs, the chance of meeting the target is only {percent(met)}"


def _details(shown: Case, system: System, planned: System) -> State:
    """Only a slow cell stores them. A quick one's are worked out here, in a few milliseconds."""
    if "shares" in (shown.attachment or {}):
        return dict(shown.attachment or {})
    from optimisers.models.tested_system.planning import Planning

    return Planning(planned if len(shown.rows) > 1 else system, shown.cell.options).details(planned)


def _measures(system: System) -> list[Column]:
    """The first is the one that the tornado chart shows."""
    pfd, cost = Column("pfd", "Chance of being down"), Column("cost_rate", "Cost", unit=MONEY_RATE)
    frequency = Column("failure_frequency", "Failure frequency", unit=RATE)
    return [cost, pfd, frequency] if moves_the_cost(system) else [pfd, frequency, cost]


def _of_safety_function(shown: Case, system: System, planned: System, details: State) -> Explanation:
    row, units = shown.row, shown.time_unit
    reached = f"an average PFD of {chance(row['pfd'])} ({band_words(row['sil'])})"
    if not row.get("optimum"):
        sentence = f"With the given intervals, the system has {reached}{_meets_or_misses(row)}"
    elif row.get("feasible") is False:
        failure = (
            "The target cannot be met" if row["optimum"] == "proven" else "No plan was found that meets the target"
        )
        sentence = f"{failure}. Nearest: test {_schedule(system, planned, units)}, for {reached}"
    else:
        sentence = f"Test {_schedule(system, planned, units)}, for {reached}"
    facts = [
        _pfd_fact(row),
        *_cost_fact(row, planned, units),
        *_today_fact(row, units),
        *_blame(planned, details, "risk"),
    ]
    notes = [*_choice_notes(shown, system), *_standard_notes(row), *_gain_notes(row, planned, details), SIL_CAVEAT]
    drawn: list[Figure] = [
        *figures.sawtooth(row, system, details, units),
        *figures.front(shown, system, planned, details),
        *figures.shares(planned, details, "risk"),
        *tables.calendar(planned, units),
        tables.importance(planned, details, row["pfd"]),
        *tables.changes(planned, details, row["pfd"], units),
    ]
    is_given = not row.get("optimum") and bool((planned.groups["test_interval"] > 0).any())
    return Explanation(sentence, notes, drawn, facts=facts[:4], imposed=is_given)


def _of_block_diagram(shown: Case, planned: System, details: State) -> Explanation:
    row, units = shown.row, shown.time_unit
    sentence, facts = f"Available {percent(row['availability'], row['pfd'])} of the time{_meets_or_misses(row)}", []
    if row["pfd"] > 0:
        worst = planned.names[int(np.argmax(details["shares"]))]
        sentence += f"; the largest cause of downtime is '{worst}'" * (len(planned.names) > 1)
        facts += downtime_a_year(units, row["pfd"])
    if row["pfd"] > 0 and (frequency := row["failure_frequency"]):
        lasting = f"A stop lasts {units.natural(row['pfd'] / frequency)} on average."
        facts.append(Fact("Stops", units.frequency(frequency, ""), lasting))
    facts += [*_cost_fact(row, planned, units), *_blame(planned, details, "downtime")]
    drawn: list[Figure] = [*figures.shares(planned, details, "downtime"), tables.downtime(planned, details, units)]
    return Explanation(sentence, list(_verdict(shown)), drawn, facts=facts)


def _of_fault_tree(shown: Case, planned: System, details: State) -> Explanation:
    row, gates = shown.row, planned.parameters.gates
    subject = f"The top event '{gates[0].name}'" if gates else "A failure of the system"
    sentence = f"{subject} has a probability of {chance(row['pfd'], 6)}" + ", on average" * bool(planned.varies.any())
    sentence += _meets_or_misses(row)
    drawn: list[Figure] = [*figures.shares(planned, details, "risk"), tables.importance(planned, details, row["pfd"])]
    facts = [*_cost_fact(row, planned, shown.time_unit), *_blame(planned, details, "risk")]
    return Explanation(sentence, list(_verdict(shown)), drawn, facts=facts)


def _meets_or_misses(row: Row) -> str:
    """Empty with no target."""
    return "" if row.get("feasible") is None else f", which {'meets' if row['feasible'] else 'misses'} the target"


def _schedule(system: System, planned: System, units: TimeUnit) -> str:
    """The chosen intervals, the shortest first."""
    chosen = np.flatnonzero(system.free).tolist()
    if len(chosen) > _NAMED_GROUPS:
        return "each group as the calendar below says"
    names = defaultdict(list)
    for at in chosen:
        names[float(planned.groups["test_interval"][at])].append(system.names[at])
    parts = [f"{joined(names[interval])} {every(interval, units)}" for interval in sorted(names)]
    return ", ".join(parts) if any(" and " in part for part in parts) else joined(parts)


def _pfd_fact(row: Row) -> Fact:
    reduction = f"The risk is cut {grouped(row['risk_reduction'])}-fold. " * (row["risk_reduction"] < math.inf)
    return Fact("Average PFD", chance(row["pfd"]), f"{reduction}At its highest the PFD is {chance(row['pfd_peak'])}.")


def _cost_fact(row: Row, planned: System, units: TimeUnit) -> Iterator[Fact]:
    tests, risk = float(testing_costs(planned.groups).sum()), row["pfd"] * float(planned.risk_price)
    if tests and risk:
        split = f"Tests cost {units.cost_rate(tests)}, and being down {units.cost_rate(risk)}."
        yield Fact("Cost", units.cost_rate(row["cost_rate"]), split)
    elif tests or risk:
        yield Fact("Cost of tests" if tests else "Cost of being down", units.cost_rate(row["cost_rate"]))


def _today_fact(row: Row, units: TimeUnit) -> Iterator[Fact]:
    if (saving := row.get("saving")) is not None:
        cost, pfd = units.cost_rate(row["current_cost_rate"]), chance(row["current_pfd"])
        today = f"Today's intervals cost {cost}, for an average PFD of {pfd}."
        yield Fact("Saves" if saving >= 0 else "Costs more than today", units.cost_rate(abs(saving)), today)


def _blame(planned: System, details: State, harm: str) -> Iterator[Fact]:
    if len(planned.names) > 1 and (share := float(max(details["shares"]))) > 0:
        name = planned.names[int(np.argmax(details["shares"]))]
        yield Fact(f"Most {harm}", name, f"{percent(share)} of the {harm} is from '{name}'.")


def _verdict(shown: Case) -> Iterator[str]:
    if shown.row.get("feasible") is not None:
        yield shown.row["note"] or f"This meets the target of {target_words(shown.cell.parameters)}."


def _choice_notes(shown: Case, system: System) -> Iterator[str]:
    row, target = shown.row, target_words(system.parameters)
    if not row.get("optimum") or row.get("feasible") is False:
        yield from _verdict(shown)
        return
    better = "needs fewer tests" if system.counts_tests else "costs less"
    better += " on average over the uncertain inputs" * (row.get("expected_loss") is not None)
    rival = f"other choice from the listed intervals {f'meets {target} and ' * bool(target)}{better}"
    if shown.selected:
        yield "This plan is on the front of cost against risk. It is safer than the cheapest one, and dearer."
    elif row["optimum"] == "proven":
        yield f"This is proven best: no {rival}."
    else:
        yield f"These intervals come from a search, not a proof. It found no {rival}, but one may exist."


def _standard_notes(row: Row) -> Iterator[str]:
    if (simplified := row["pfd_simplified"]) is None:
        yield "The simplified formula of IEC 61508-6 does not cover this system, so only the exact value is given."
    elif row["pfd"] > 0:
        gap = simplified / row["pfd"] - 1
        side = f"{rounded(100 * abs(gap), 2)}% {'above' if gap > 0 else 'below'}" if abs(gap) > 1e-4 else "equal to"
        yield f"The simplified formula of IEC 61508-6 gives {chance(simplified)}, which is {side} the exact value."
        if (band := sil_band(simplified)) != row["sil"]:
            yield f"By that formula the system is {band_words(band)}, so an assessor who uses it will see another band."


def _gain_notes(row: Row, planned: System, details: State) -> Iterator[str]:
    for kind, opening in (
        ("stagger", "Staggering the tests of '{}'"),
        ("partial", "A partial test of '{}', as in the table below,"),
    ):
        pfd, at = min(((pfd, at) for own, at, pfd in details["changes"] if own == kind), default=(math.inf, 0))
        if pfd < 0.99 * row["pfd"]:
            gain = percent(1 - pfd / row["pfd"])
            yield f"{opening.format(planned.names[at])} would cut the PFD by {gain}, to {chance(pfd)}."


def _uncertainty_notes(row: Row) -> Iterator[str]:
    if row.get("chance_feasible") is not None:
        yield f"Over the uncertain inputs, the target is met in {percent(row['chance_feasible'])} of cases."
    if row.get("chance_best") is not None:
        yield f"These intervals are the best ones in {percent(row['chance_best'])} of cases."
    elif row.get("optimum") and row.get("expected_pfd") is not None:
        yield "The intervals were chosen for the given values of the uncertain inputs."

"""The time to the first stop as a sentence, above the reliability against time."""

import math

from optimisers.analyses.wording import downtime_a_year, from_to, lasting
from optimisers.core.cell import Row, Shown
from optimisers.core.figures import Explanation, Fact, Lines, Series
from optimisers.core.numbers import percent, rounded
from optimisers.core.run import Run
from optimisers.core.units import TimeUnit
from optimisers.models.consecutive import curve, lumped, queues
from optimisers.models.consecutive.curve import Curve
from optimisers.models.consecutive.inputs import Options, Parameters
from optimisers.models.consecutive.methods import case_of, rates_of
from optimisers.models.consecutive.survival import follow
from optimisers.models.consecutive.system import System

_MOST_STEPS = 4_000
_TIME_AXIS = "Time from new (time units)"


def explain(shown: Shown[Parameters, Options]) -> Explanation:
    row, given, case = shown.row, shown.cell.parameters, case_of(shown.cell)
    system = case.system
    if math.isinf(row["mttff"]):
        given_values = " at the given values" if row.get("expected_mttff") is not None else ""
        return Explanation(f"The system never stops{given_values}", [f"No {given.k} neighbours can all fail."])
    share = percent(row["availability"], row["unavailability"])
    first_stop = lasting(shown.time_unit, row["mttff"], 3 if shown.time_unit.calendar else 4)
    sentence = f"First stop after {first_stop} on average; up {share} of the time"
    if row["method"] == "lumped" and not system.lumps_exactly:
        sentence += ". This is an approximation" + ("" if case.light else ", which may be far out")
    elif row.get("note"):
        sentence += ". This is partly an approximation"
    if shown.brief:
        return Explanation(sentence)
    drawn = (
        Curve.read(shown.attachment) if shown.attachment and "times" in shown.attachment else _curve(system, given, row)
    )
    facts, caveats = _facts(given, row, shown.time_unit), _caveats(system, row, shown.time_unit)
    return Explanation(
        sentence, [*caveats, *filter(None, [row.get("note")])], _figures(drawn, given.time, row), facts=facts
    )


def _facts(given: Parameters, row: Row, units: TimeUnit) -> list[Fact]:
    if (frequency := row["failure_frequency"]) > 0:
        every, lasts = lasting(units, 1 / frequency), units.duration(row["unavailability"] / frequency)
        detail = f"In the long run it stops once in {every}, and a stop lasts {lasts}."
        facts = [Fact("Stops", f"Once in {every}", detail), *downtime_a_year(units, row["unavailability"])]
    else:
        facts = [Fact("Stops", "Only once", "Nothing is repaired, so the first stop is the last.")]
    if given.time is not None:
        risk, mission = row["unreliability"], lasting(units, given.time, 4)
        chance = percent(risk, row["reliability"])
        if row["method"] == "simulation" and risk == 0:
            chance = f"below {percent(row['unreliability_high'])}"
        facts.append(Fact("Risk of a stop", chance, f"From new, the chance of a stop within {mission} is {chance}."))
    return facts


def _caveats(system: System, row: Row, units: TimeUnit) -> list[str]:
    if row["method"] == "simulation" and row.get("expected_mttff") is not None:
        return ["Simulated. The intervals hold the simulation's own error too."]
    if row["method"] == "simulation":
        first_stop = from_to(*(lasting(units, row[f"mttff_{end}"], 4) for end in ("low", "high")))
        down = " to ".join(f"{rounded(100 * row[f'unavailability_{end}'], 3)}%" for end in ("low", "high"))
        return [f"Simulated. With 95% confidence, the first stop averages {first_stop}, and the time down is {down}."]
    if row["method"] == "lumped" and not system.lumps_exactly:
        return [
            "This is the lumped approximation. It assumes that one repair always restarts the system, "
            "so it understates the time down when the repairer is busy.",
        ]
    return []


def _curve(system: System, given: Parameters, row: Row) -> Curve:
    chain = (queues.chain if row["method"] == "exact" else lumped.chain)(system, rates_of(given), given.repair_rate)
    survival = follow(chain, curve.DRAWN_TO * row["mttff"], _MOST_STEPS, Run(), curve.TOLERANCE)
    return Curve.of_chain(survival, row["mttff"], given.time)


def _figures(drawn: Curve | None, mission: float | None, row: Row) -> list[Lines]:
    if drawn is None or (seen := drawn.stopped > 0).sum() < 2:
        return []
    running = [Series("No stop yet", drawn.times.tolist(), (1 - drawn.stopped).tolist(), "bold")]
    risk = [Series("Stopped by then", drawn.times[seen].tolist(), drawn.stopped[seen].tolist(), "bold")]
    if mission and mission <= drawn.times[-1]:
        running.append(Series("Mission time", [mission], [row["reliability"]], "points"))
        if row["unreliability"] > 0:
            risk.append(Series("Mission time", [mission], [row["unreliability"]], "points"))
    cut_short = "" if drawn.stopped[-1] > 0.9 else "The curve ends early: later times take too long to draw."
    return [
        Lines("The chance of running without a stop", _TIME_AXIS, "Reliability", running, caption=cut_short),
        Lines("The risk of an early stop", _TIME_AXIS, "Chance of a stop", risk, log_x=True, log_y=True),
    ]

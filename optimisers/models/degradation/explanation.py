"""The plan as a sentence, as a card for the technician, and as the next date of each unit."""

import datetime
import math
from bisect import bisect_right

import numpy as np

from optimisers.analyses import periodic_wording as wording
from optimisers.analyses.imposed import is_plain_optimum
from optimisers.analyses.wording import MISJUDGED, from_to, leeway, robustness
from optimisers.core.cell import Shown
from optimisers.core.fields import AMOUNT
from optimisers.core.figures import Explanation, Fact, Figure, Lines, Series, Table
from optimisers.lifetimes.renewal import Costs
from optimisers.models.degradation.inputs import Options, Parameters, Unit

Answered = Shown[Parameters, Options]


def explain(shown: Answered) -> Explanation:
    # The solver is imported only once an answer of this model is shown.
    from optimisers.models.degradation.wear import Rule, Wear

    row, given, units = shown.row, shown.cell.parameters, shown.time_unit
    plain = given.model_dump(exclude={"units"})
    wear, costs = Wear(plain), Costs.of(plain)
    never = wear.price(Rule(math.inf, wear.allowed), costs).cost_rate
    by_age = _replacing_by_age(shown, costs)
    sentence, reason = wording.without_a_period(shown) or wording.hardly_paying(shown, never) or _plan(shown)
    if row["regime"] == "continuous" and row["availability"] > 0.5:
        sentence = sentence.replace(";", f", and replace it at a reading of {_at_or_past(shown)};", 1)
    sentence = wording.with_caveats(sentence, shown, by_age)
    if shown.brief:
        return Explanation(sentence)
    facts = [*by_age, *wording.outcome_facts(shown, never)]
    figures: list[Figure] = []
    if 0 < row["period"] < math.inf:
        figures += [*_units(shown), _card(shown)]
    if row["regime"] == "by_reading":
        figures.append(_waits(shown))
    elif row["regime"] == "periodic":
        threshold, periods = given.wear_at(row["threshold"]), wording.periods_around(row["period"])
        rates = wording.costs_at(lambda period: wear.price(Rule(period, threshold), costs).cost_rate, periods)
        marks, levels = [Series("This plan", [row["period"]], [row["cost_rate"]], "best")], {"Never inspect": never}
        figures.append(wording.cost_curve(periods, rates, "At this threshold", marks, levels, row["cost_rate"]))
        if is_plain_optimum(shown):
            facts = [*leeway("period", periods, rates, (row["period"], row["cost_rate"]), units), *facts]
            facts += [] if wording.hardly_paying(shown, never) else _how_sure(shown, costs)
    life = f"Left alone, a part lasts {units.duration(wear.mean_life)} on average."
    return Explanation(
        sentence, list(filter(None, [reason, *wording.outcome_notes(shown), life])), figures, facts=facts
    )


def _replacing_by_age(shown: Answered, costs: Costs) -> list[Fact]:
    """That is a free inspection that condemns every part."""
    from optimisers.models.degradation.periodic import cheapest_periodic
    from optimisers.models.degradation.wear import Wear

    if not (is_plain_optimum(shown) and costs.preventive_cost):
        return []
    wear = Wear(shown.cell.parameters.model_dump(exclude={"units"}) | {"reading_error": 0.0})
    free = costs._replace(inspection_cost=0.0, inspection_time=0.0)
    best = cheapest_periodic(wear, free, thresholds=(0.0, 0.0))
    return wording.by_age_alone(shown, best.period, wear.price(best, free).cost_rate)


def _how_sure(shown: Answered, costs: Costs) -> list[Fact]:
    """What a period and a threshold lose if the pace of the wear was misjudged."""
    from optimisers.models.degradation.periodic import cheapest_periodic
    from optimisers.models.degradation.wear import Rule, Wear

    given, ratios = shown.cell.parameters, []
    rule = Rule(shown.row["period"], given.wear_at(shown.row["threshold"]))
    for stretch in (1 - MISJUDGED, 1 + MISJUDGED):
        paced = {"drift": given.drift / stretch, "volatility": given.volatility / math.sqrt(stretch)}
        wear = Wear(given.model_dump(exclude={"units"}) | paced)
        least = wear.price(cheapest_periodic(wear, costs), costs).cost_rate
        ratios.append(wear.price(rule, costs).cost_rate / least if least > 0 else math.inf)
    return [robustness(max(ratios) - 1)] if max(ratios) < math.inf else []


def _plan(shown: Answered) -> tuple[str, str]:
    row, units = shown.row, shown.time_unit
    cost, period = units.cost_rate(row["cost_rate"]), units.duration(row["period"])
    if _ignores_the_reading(shown):
        reason = "Replacing by age needs no measurement, but this cost still counts one inspection each time."
        return f"Replace it every {period}, whatever the reading; {cost}", reason
    replace = f"replace it at a reading of {_at_or_past(shown)}; {cost}"
    if row["regime"] == "by_reading":
        return f"Measure a new part after {period}, then as the reading says, and {replace}", ""
    if _goes_at_the_first_reading(shown):
        reason = (
            "Nearly every part is past that reading when it is first measured, so this is in effect a replacement "
            "by age. To use more of its life, let the last reading set the next wait, under “Kind of schedule”."
        )
        return f"Measure every {period}, and {replace}", reason
    return f"Measure every {period}, and {replace}", ""


def _goes_at_the_first_reading(shown: Answered) -> bool:
    given, period = shown.cell.parameters, shown.row["period"]
    spread = math.hypot(given.volatility * math.sqrt(period), given.reading_error)
    return bool(given.wear_at(shown.row["threshold"]) < abs(given.drift) * period - 3 * spread)


def _ignores_the_reading(shown: Answered) -> bool:
    row, given = shown.row, shown.cell.parameters
    may_read_as_new = 4 * given.reading_error > abs(given.drift) * row["period"]
    return given.wear_at(row["threshold"]) <= 1e-5 * given.wear_at(given.failure_level) and not may_read_as_new


def _at_or_past(shown: Answered) -> str:
    side = "more" if shown.cell.parameters.direction > 0 else "less"
    return f"{_reading(shown, shown.row['threshold'])} or {side}"


def _reading(shown: Answered, level: float) -> str:
    """To about a thousandth of the allowed wear."""
    given = shown.cell.parameters
    digits = 3 + math.log10(max(abs(level) / given.wear_at(given.failure_level), 1.0))
    return shown.time_unit.reading(level, math.ceil(digits))


def _bands(shown: Answered) -> tuple[list[float], list[float]]:
    """The reading at which each band ends, and its wait."""
    row = shown.row
    if row["regime"] == "by_reading":
        return wording.unlisted(row["readings"]), wording.unlisted(row["waits"])
    return [row["threshold"]], [row["period"]]


def _card(shown: Answered) -> Table:
    (levels, waits), units = _bands(shown), shown.time_unit
    ends = [_reading(shown, level) for level in levels]
    spans = [f"{'Below' if shown.cell.parameters.direction > 0 else 'Above'} {ends[0]}"]
    spans += [from_to(ends[at], end) for at, end in enumerate(ends[1:])]
    rows = [[span, f"Come back in {units.duration(wait)}"] for span, wait in zip(spans, waits, strict=True)]
    new = ["A new part", f"Come back in {units.duration(shown.row['period'])}"]
    return Table(
        "What to do at each reading", ["Reading", "Action"], [new, *rows, [_at_or_past(shown), "Replace"]], card=True
    )


def _waits(shown: Answered) -> Lines:
    levels, waits = _bands(shown)
    edges = np.repeat([shown.cell.parameters.new_level, *levels], 2)[1:].tolist()
    series = [
        Series("Come back after", edges, [*np.repeat(waits, 2).tolist(), 0.0], "bold"),
        Series("Replace from here", levels[-1:], [0.0], "best"),
    ]
    across = f"Reading ({shown.time_unit.label(AMOUNT)})".removesuffix(" ()")
    return Lines("The wait after each reading", across, "Wait (time units)", series)


def _units(shown: Answered) -> list[Table]:
    given, (levels, waits) = shown.cell.parameters, _bands(shown)
    if not given.units:
        return []
    tops, rows = [given.wear_at(level) for level in levels], list[list[str]]()
    period, pace = shown.row["period"], abs(given.drift)
    # A low threshold is meant for a part that has run a whole period. One with far less wear than that is younger.
    young = pace * period - 4 * math.hypot(given.volatility * math.sqrt(period), given.reading_error)
    for unit in sorted(given.units, key=lambda unit: -given.wear_at(unit.level)):
        band = bisect_right(tops, given.wear_at(unit.level))
        action = f"Measure again {_when(shown, unit, waits[band])}" if band < len(tops) else "Replace"
        if _ignores_the_reading(shown):
            action = f"Replace at the age of {shown.time_unit.duration(period)}"
        elif band == len(tops) and given.wear_at(unit.level) < young:
            rest = period - given.wear_at(unit.level) / pace
            action = f"Too young for the threshold: measure again {_when(shown, unit, rest)}"
        if given.wear_at(unit.level) >= given.wear_at(given.failure_level):
            action = "Replace: it is at or past the failure level"
        rows.append([unit.name, _reading(shown, unit.level), (unit.time or "").removesuffix(".0"), action])
    caption = "The most worn come first. Each wait counts from the last reading, so a date may have passed."
    return [Table("What to do with each unit", ["Unit", "Last reading", "Read at", "Action"], rows, caption, card=True)]


def _when(shown: Answered, unit: Unit, wait: float) -> str:
    units = shown.time_unit
    if unit.time and unit.time.count("-") != 2:
        return f"at {units.span(float(unit.time) + wait, 4)}"
    if unit.time and units.per_year and wait / units.per_year < 500:
        days = datetime.timedelta(days=math.floor(wait / units.per_year * 365.25))
        return f"on {datetime.date.fromisoformat(unit.time) + days}"
    return f"after {units.duration(wait)}"

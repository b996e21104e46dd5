"""The policy's cost in words, beside the baselines, and the policy as a picture."""

from collections.abc import Callable, Iterator

from optimisers.core.cell import Row, Shown
from optimisers.core.figures import Bars, Explanation, Fact, Figure, Map, Series, Table
from optimisers.core.packing import State
from optimisers.models.inspected_system.columns import BASELINES, INFORMATION, PURPOSES
from optimisers.models.inspected_system.inputs import Options, Parameters
from optimisers.numerics.learning.training import curve_figure

_SUBJECTS = {
    "exact": "The best policy",
    "grid": "The policy found",
    "point_based": "The policy found",
    "rollout": "The policy found",
    "actor_critic": "The learned policy",
    "rule_search": "The tuned rule",
}
_HABITS = {"on_failure": "repairing on failure", "periodic": "inspecting at fixed intervals"}
_NOISE = 0.02
"""The baselines are simulated, so a difference below this share says little."""
_MOST_MAPS = 4

Money = Callable[..., str]


def explain(shown: Shown[Parameters, Options]) -> Explanation:
    row, parameters, unit = shown.row, shown.cell.parameters, shown.time_unit

    def money(amount: float, digits: int = 3) -> str:
        if parameters.averaged and unit.calendar:
            return unit.cost_rate(amount / parameters.period_length, digits)
        return unit.money(amount, digits) + " per period" * parameters.averaged

    span = f" over {parameters.horizon} period{'s' * (parameters.horizon > 1)}" if parameters.horizon else ""
    if parameters.horizon and unit.plural:
        span = f" over {unit.duration(parameters.horizon * parameters.period_length)}"
    span += "" if parameters.discount == 1 else ", discounted" if span else " in all, discounted"
    sentence, saves = _comparison(row, money)
    facts = [Fact("Cost", money(row["cost"]) + span), *saves, _certainty(row, money)]
    figures = list(_figures(shown, shown.attachment)) if shown.attachment else []
    sentence = f"{_SUBJECTS[row['method']]} costs {money(row['cost'])}{span}{sentence}"
    return Explanation(sentence, list(_notes(shown, money)), figures, facts=facts)


def _comparison(row: Row, money: Money) -> tuple[str, list[Fact]]:
    """With the better baseline."""
    name = min(BASELINES, key=lambda name: row[f"cost_{name}"])
    if not (simple := row[f"cost_{name}"]):
        return "", []
    saving = 1 - row["cost"] / simple
    if abs(saving) < _NOISE or (saving < 0 and row["method"] == "exact"):
        return f", about the same as simply {_HABITS[name]}", []
    if saving < 0:
        return f", {-saving:.0%} more than simply {_HABITS[name]}", []
    detail = f"Simply {_HABITS[name]} would cost {money(simple)}."
    share = "over 99%" if saving > 0.99 else f"{saving:.0%}"
    return f", {share} less than simply {_HABITS[name]}", [Fact("Saves", money(simple - row["cost"]), detail)]


def _certainty(row: Row, money: Money) -> Fact:
    if row["method"] == "exact":
        return Fact("How sure", "Exact", "Every history that can happen was worked through, so no policy costs less.")
    low, high = money(row["cost_low"], 4), money(row["cost_high"], 4)
    said = f"between {low} and {high}, with 95% confidence" if low != high else f"at {low}"
    detail = f"A fresh simulation puts the cost {said}."
    if not (bound := row["lower_bound"]):
        return Fact("How sure", "Not proved best", f"{detail} This policy is not proved to be the best.")
    if row["cost"] < bound:
        proved = f"Yet it is proved that no policy costs less than {money(bound, 4)}"
        advice = "The simulation has missed rare or late costs. Raise the effort, or give a horizon."
        return Fact("How sure", "The cost is too low", f"{detail} {proved}. {advice}")
    within = f"Within {max(0.001, row['cost_high'] / bound - 1):.1%} of the best"
    return Fact("How sure", within, f"{detail} It is proved that no policy costs less than {money(bound, 4)}.")


def _notes(shown: Shown[Parameters, Options], money: Money) -> Iterator[str]:
    row = shown.row
    for name, words in INFORMATION.items():
        if (saving := row.get(f"saving_{name}")) is not None:
            words += " on every component" * (name == "sensors")
            if saving > max(0.005 * row["cost"], 2 * (row["cost_high"] - row["cost"])):
                yield f"{words} would save about {money(saving, 2)}, or {saving / row['cost']:.0%} of the cost."
            else:
                yield f"{words} showed no clear saving."
    simulated = shown.attachment["search"].get("simulated") if shown.attachment and row["method"] != "exact" else None
    if simulated and simulated["cost"] < row["cost"] * (1 - 1e-9):
        yield f"By luck the simulation gave {money(simulated['cost'], 4)}, just below the bound. The bound is shown."
    if simulated and simulated["drift"]:
        yield (
            "The cost per period was still changing at the end of the simulation, so the long-run cost may lie "
            "outside the interval. Give a horizon for a cost that you can rely on."
        )
    elif row["cost_high"] - row["cost"] > 1.001 * shown.cell.options.precision * row["cost"]:
        yield "The interval is wider than was asked for. A higher effort allows a longer simulation."
    if (plain := row.get("cost_plain_risk")) is not None and abs(plain - row["cost"]) > 0.005 * row["cost"]:
        yield (
            "The cost of failure is charged on each period's net rise in risk, and on the whole risk where it falls. "
            f"If only the risk that wear adds were charged, this policy would cost {money(plain)}."
        )


def _figures(shown: Shown[Parameters, Options], attachment: State) -> Iterator[Figure]:
    row, parameters, search, picture = shown.row, shown.cell.parameters, attachment["search"], attachment["picture"]
    label = "Cost per period" if parameters.averaged else "Cost in all"
    caption = "It has been left alone since, and nothing worrying was seen."
    if parameters.horizon:
        caption += f" The picture begins in period {picture['first_period'] + 1} of {parameters.horizon}."
        caption += " Near the end, jobs stop paying."
    if any(each.sensor_accuracy or each.reading for each in parameters.components):
        caption += " What a sensor's warning calls for is not drawn."
    if shown.time_unit.plural:
        caption += f" A period is {shown.time_unit.duration(parameters.period_length)}."
    if parameters.size > 1:
        caption += " The others are in a typical state. For your own case, use 'What do I do today?'."
    for each in picture["maps"][:_MOST_MAPS]:
        axes = ("Periods since its grade was known", "Grade last known", [str(wait) for wait in picture["waits"]])
        yield Map(
            f"What to do: {each['name']}", *axes, each["grades"], each["choice"], each["actions"], caption=caption
        )
    splits = {_SUBJECTS[row["method"]]: search["splits"]["own"]}
    splits |= {words: search["splits"][name] for name, words in BASELINES.items()}
    by_purpose = zip(PURPOSES.values(), zip(*splits.values(), strict=True), strict=True)
    series = [Series(words, list(splits), costs) for words, costs in by_purpose if any(costs)]
    on_failure = "Repair on failure acts once a component is more likely failed than not."
    if not all(each.failure_shows or each.reading or each.sensor_accuracy for each in parameters.components):
        on_failure += " Failures here are hidden, so it has to guess."
    if series:
        periodic = " ".join(search["periodic"]) if len(parameters.components) <= _MOST_MAPS else ""
        yield Bars(
            "Where the money goes",
            label,
            series,
            caption=on_failure + f" At fixed intervals: {periodic}" * bool(periodic),
        )
    if search["rules"]:
        name = min(search["rules"], key=lambda name: search["compared"].get(name, 0))
        title = "The rule" if row["method"] == "rule_search" else "A simpler rule"
        if row["method"] != "rule_search" and row["cost"]:
            extra = search["compared"][name] / row["cost"] - 1
            title += f", which costs about {extra:.0%} more" if extra >= _NOISE else ", which costs about the same"
        yield Table(title, ["What to do"], [[line] for line in search["rules"][name]], card=True)
    if row["method"] in ("actor_critic", "rule_search"):
        yield curve_figure(search["curves"], {BASELINES["periodic"]: row["cost_periodic"]}, label)
    if search["compared"]:
        caption = "On the same simulated lives. The cheapest was kept, and simulated afresh for the cost above."
        yield Table("What each method found", ["Method", label], [*map(list, search["compared"].items())], caption)

"""A search in words and pictures."""

from collections.abc import Callable, Mapping

from optimisers.analyses.wording import HOW_SURE
from optimisers.core.cell import Row, Shown
from optimisers.core.figures import Fact, Figure, Lines, Table
from optimisers.models.multi_component.columns import BASELINES
from optimisers.models.multi_component.inputs import Options, Parameters
from optimisers.numerics.learning.training import Curve, curve_figure

NAMES = {"actor_critic": "Reinforcement learning", "rule_search": "Rule search"}

_REFERENCES = {f"cost_{name}": BASELINES[name] for name in ("preventive", "corrective")} | {
    "cost_exact": "Exact optimum"
}

Amount = Callable[[float, int], str]
"""A cost in words, to so many digits."""


def learning_curves(curves: Mapping[str, Curve], references: Row, discount: float) -> Lines:
    known = {words: references[key] for key, words in _REFERENCES.items() if references.get(key) is not None}
    return curve_figure(curves, known, "Cost per period" if discount == 1 else "Discounted cost")


def describe(shown: Shown[Parameters, Options], amount: Amount) -> tuple[Fact, list[str], list[Figure]]:
    """How sure the cost is, and then notes and figures."""
    row, search = shown.row, (shown.attachment or {}).get("search", {})
    interval = f"{amount(row['cost_low'], 4)} to {amount(row['cost_high'], 4)}"
    sure = Fact(HOW_SURE, interval, f"A fresh simulation puts the cost at {interval}, with 95% confidence.")
    notes = [_standing(row, amount)]
    if row["cost_high"] - row["cost"] > 1.001 * shown.cell.options.precision * row["cost"]:
        notes.append("The interval is wider than was asked for, because the cost hangs on rare events.")
    if row.get("cost_simple") is not None and row["cost_low"] > 1.005 * row["cost_simple"]:
        notes.append("The search fell short of a simple policy. Give it more rounds or generations, or restarts.")
    figures: list[Figure] = []
    if search.get("rule"):
        figures.append(Table("The rule", ["What to do"], [[line] for line in search["rule"]], card=True))
    if search:
        figures.append(learning_curves(search["curves"], row, shown.cell.parameters.discount))
    if search.get("compared"):
        caption = "On the same simulated wear. The cheapest was kept, and simulated afresh for the cost above."
        figures.append(
            Table(
                "What each search found",
                ["Search", "Cost per period" if shown.cell.parameters.discount == 1 else "Cost"],
                [*map(list, search["compared"].items())],
                caption,
            )
        )
    return sure, notes, figures


def _standing(row: Row, amount: Amount) -> str:
    if row.get("cost_exact") is None:
        least = amount(row["lower_bound"], 4)
        return f"This policy is not proved to be the best. No policy can cost less than {least}."
    optimum = f"The exact optimum is {amount(row['cost_exact'], 4)}"
    if row.get("gap") is None:
        return f"{optimum}."
    if row["cost_low"] <= row["cost_exact"]:
        return f"{optimum}, and the simulation cannot tell this policy from it (a gap of {row['gap']:.2%})."
    return f"{optimum}, so this policy is {row['gap']:.2%} dearer."

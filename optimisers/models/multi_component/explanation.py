"""The cost as a sentence, beside the baselines and above the policy."""

import math
from collections.abc import Mapping, Sequence

from optimisers.core.cell import Row, Shown
from optimisers.core.figures import Bars, Explanation, Figure, Series, Table
from optimisers.core.numbers import rounded
from optimisers.models.multi_component.columns import BASELINES, PURPOSES
from optimisers.models.multi_component.inputs import Options, Parameters
from optimisers.models.multi_component.picture import pictures
from optimisers.models.multi_component.policy import policy_from_state
from optimisers.models.multi_component.search.report import describe

_SUBJECTS = {"exact": "The best policy", "actor_critic": "The learned policy", "rule_search": "The tuned rule"}
_WORTH_SAYING = 5e-4
_MOST_PLACEMENTS_SHOWN = 20


def explain(shown: Shown[Parameters, Options]) -> Explanation:
    row, attachment = shown.row, shown.attachment or {}
    unit = "per period" if shown.cell.parameters.discount == 1 else "in all, discounted"
    has_yellow = any(each.defect_level < each.top_level for each in shown.cell.parameters.components)
    sentence, notes = _sentence(row, unit, has_yellow), [_proof(row)]
    figures: list[Figure] = [_cost_bars(row, attachment.get("splits", {}), unit, has_yellow)]
    if row["method"] != "exact":
        notes, more = describe(shown)
        figures += more
    if row.get("rank") is not None:
        sentence, notes = _sensor_sentence(row, unit), [f"{sentence}.", *notes]
        figures.insert(0, _placements(shown.rows, unit))
    if not attachment:
        return Explanation(sentence, notes, figures)
    return Explanation(sentence, notes, [*figures, *pictures(policy_from_state(attachment))])


def _sentence(row: Row, unit: str, has_yellow: bool) -> str:
    sentence = f"{_SUBJECTS[row['method']]} costs {rounded(row['cost'])} {unit}"
    if not row.get("cost_simple"):
        return sentence
    on_yellow = has_yellow and row["cost_preventive"] < row["cost_corrective"]
    habit = "visiting on the first yellow" if on_yellow else "visiting only on red"
    saving = 1 - row["cost"] / row["cost_simple"]
    if abs(saving) < _WORTH_SAYING:
        return f"{sentence}, about the same as simply {habit}"
    return f"{sentence}, {abs(saving):.1%} {'less' if saving > 0 else 'more'} than simply {habit}"


def _proof(row: Row) -> str:
    """Rounded outwards, so that the sentence is as true as the bounds."""
    low, high = row["cost_low"], row["cost_high"]
    if high < 1e-200:
        return "No policy can cost less."
    step = 10.0 ** (math.floor(math.log10(high)) - 7)
    low, high = math.floor(low / step) * step, math.ceil(high / step) * step
    return f"Proved: no policy costs less than {rounded(low, 8)}, and this one costs at most {rounded(high, 8)}."


def _sensor_sentence(row: Row, unit: str) -> str:
    if not row["sensor_count"]:
        return f"With no sensor added, the best policy costs {rounded(row['cost'])} {unit}"
    subject = "A sensor on {} saves" if row["sensor_count"] == 1 else "Sensors on {} save"
    if not row["saving"]:
        return f"{subject.format(row['sensors'])} nothing"
    share = row["saving"] / (row["cost"] + row["saving"])
    return f"{subject.format(row['sensors'])} {rounded(row['saving'])} {unit}, or {share:.1%} of the cost"


def _placements(rows: Sequence[Row], unit: str) -> Table:
    return Table(
        "What sensors are worth",
        ["Sensors added", "Cost", "Saving", "Saving per sensor"],
        [[r["sensors"], r["cost"], r["saving"], r["saving_per_sensor"]] for r in rows[:_MOST_PLACEMENTS_SHOWN]],
        f"All {unit}. The saving is the most that the sensors are worth paying for.",
    )


def _cost_bars(row: Row, splits: Mapping[str, Sequence[float]], unit: str, has_yellow: bool) -> Bars:
    """A baseline whose split is not known is drawn in one piece."""
    bars = {_SUBJECTS[row["method"]]: [*(row[f"cost_{purpose}"] for purpose in PURPOSES), 0.0]}
    for name, words in BASELINES.items():
        exists = name != "simple" and (has_yellow or name != "preventive")
        if exists and (cost := row.get(f"cost_{name}")) is not None:
            excess = row.get(f"excess_{name}")
            label = words if excess is None else f"{words} ({excess:+.1%})"
            bars[label] = [*splits[name], 0.0] if name in splits else [0.0] * len(PURPOSES) + [cost]
    series = [
        Series(words, list(bars), costs)
        for words, costs in zip([*PURPOSES.values(), "All costs"], zip(*bars.values(), strict=True), strict=True)
        if words in PURPOSES.values() or any(costs)
    ]
    caption = (
        "Each simpler policy is the best of its type. Myopic shipping sends a spare when that is cheaper on the day. "
        "The others ship in that way too, and replace exactly the defective components."
    )
    return Bars("Where the money goes", f"Cost {unit}", series, caption=caption if len(bars) > 1 else "")

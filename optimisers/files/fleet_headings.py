"""Which input a fleet sheet's heading names: by its name, its label in the form, or what engineers call it."""

import re
from collections import Counter
from collections.abc import Iterator
from difflib import get_close_matches
from typing import get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from optimisers.core.paths import hint
from optimisers.files.table import heading_words
from optimisers.files.text import plain_words
from optimisers.files.vocabulary import phrases
from optimisers.sweeps.validation import AnyModel

_SHAPE = phrases("beta shape weibull_beta weibull_shape shape_parameter shape_factor weibull_slope")
_SCALE = phrases("eta scale weibull_eta weibull_scale scale_parameter characteristic_life")
_WARNING = phrases("pf_interval p_f_interval warning_time")
_OTHER_NAMES = {
    "shape": _SHAPE,
    "scale": _SCALE,
    "life.shape": _SHAPE,
    "life.scale": _SCALE,
    "life.mean": phrases("mtbf mttf mean_life average_life"),
    "delay.mean": _WARNING,
    "preventive_cost": phrases("pm_cost planned_cost preventative_cost planned_replacement_cost"),
    "corrective_cost": phrases("cm_cost breakdown_cost unplanned_cost unplanned_replacement_cost"),
    "inspection_cost": phrases("test_cost"),
    "replace_cost": phrases("replacement_cost"),
}
_PER_TIME = re.compile(r" per (hour|hr|h|day|week|month|year)$")
_FILLERS = frozenset(phrases("a an one the of per"))


class Headings:
    def __init__(self, model: AnyModel) -> None:
        fields = _fields(model)
        labels = Counter(heading_words(each.title or "") for each in fields.values())
        exact = {words: name for name, each in fields.items() if labels[words := heading_words(each.title or "")] == 1}
        exact |= {plain_words(name): name for name in fields}
        self.mean_times = _mean_times(model)
        self._exact = self.mean_times | exact
        offered = dict(inputs_of(model))
        others = [(words, path) for path, names in _OTHER_NAMES.items() if path in offered for words in names]
        self._loose = {_in_any_order(words): path for words, path in reversed([*exact.items(), *others])}

    def path(self, heading: str) -> str | None:
        """For a name, a label, or a dotted path."""
        if whole := self._exact.get(heading_words(heading)):
            return whole
        first, *steps = (
            re.sub(r"\(.*\)", "", heading).lower().removeprefix("parameters.").removeprefix("options.").split(".")
        )
        name = self._exact.get(plain_words(first))
        return name and ".".join([name, *(step.strip().replace(" ", "_") for step in steps)])

    def loose_path(self, heading: str) -> str | None:
        """For another name, such as Beta; or a name's words in another order, such as `Cost of failure`."""
        return self._loose.get(_in_any_order(_PER_TIME.sub("", heading_words(heading))))

    def with_loose_paths(self, uses: dict[int, str], headings: dict[int, str]) -> dict[int, str]:
        """`uses`, and those of `headings` whose input no other column gives."""
        found = {at: path for at, heading in headings.items() if (path := self.loose_path(heading))}
        taken = set(uses.values())
        if {"scale", "life.scale", "life.median"} & {*taken, *found.values()}:
            taken.add("life.mean")  # Beside a scale, an MTBF is only for the reader.
        uses = uses | {at: path for at, path in found.items() if path not in taken}
        if "life.mean" in uses.values():
            uses |= {at: "life.shape" for at, path in uses.items() if path == "shape"}
        return uses

    def nearest(self, heading: str) -> str | None:
        """The input that a misspelt heading is close to."""
        near = get_close_matches(heading_words(heading), self._exact, 1, 0.8)
        return self._exact[near[0]] if near else None


def inputs_of(model: AnyModel) -> list[tuple[str, str]]:
    """The inputs that a column may give, each with its label."""
    fields = {name: each for name, each in _fields(model).items() if not hint(each, "x-fixed")}
    titles = Counter(each.title for each in fields.values())

    def label(declared: FieldInfo) -> str:
        return f"{hint(declared, 'x-group')}: " * (titles[declared.title] > 1) + str(declared.title)

    return [entry for name, each in fields.items() for entry in ((name, label(each)), *_members(name, each))]


def menu_of(model: AnyModel) -> list[tuple[str, str]]:
    """What a column's menu offers. A rate that the form asks for as a mean time comes both ways, the time first."""
    fields, inputs, menu = _fields(model), inputs_of(model), []
    for path, label in inputs:
        if path in fields and (title := mean_time_title(fields[path])):
            menu += [(heading_words(title), title), (path, label if "rate" in label.lower() else f"{label}, as a rate")]
        elif path != "uncertainty" and not any(other.startswith(f"{path}.") for other, _ in inputs):
            menu.append((path, label))
    return menu


def mean_time_title(declared: FieldInfo) -> str:
    """Empty unless the form asks for this rate as a mean time."""
    return str((hint(declared, "x-mean-time") or {}).get("title", ""))


def _fields(model: AnyModel) -> dict[str, FieldInfo]:
    return {**model.parameters.model_fields, **model.options.model_fields}


def _members(name: str, declared: FieldInfo) -> Iterator[tuple[str, str]]:
    """Of an input that is a small table, such as a life."""
    kinds = get_args(declared.annotation) if type(None) in get_args(declared.annotation) else [declared.annotation]
    for kind in kinds:
        if isinstance(kind, type) and issubclass(kind, BaseModel) and hint(declared, "x-widget") != "uncertainty":
            for member, each in kind.model_fields.items():
                yield f"{name}.{member}", f"{declared.title}: {str(each.title).lower()}"


def _mean_times(model: AnyModel) -> dict[str, str]:
    """The rates that a column may give as a mean time, by headings such as `mean time to repair` and `mttr`."""
    found: dict[str, str] = {}
    for name, each in model.parameters.model_fields.items():
        if title := mean_time_title(each):
            found |= dict.fromkeys([heading_words(title), *map(str.lower, re.findall(r"\((\w+)\)", title))], name)
    if "poor_failure_rate" in found.values():
        found |= dict.fromkeys(_WARNING, "poor_failure_rate")
    return found | ({"mttf": found["mtbf"]} if "mtbf" in found else {})


def _in_any_order(words: str) -> frozenset[str]:
    return frozenset(words.split()) - _FILLERS

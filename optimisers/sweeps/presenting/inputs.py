"""A job's inputs as labelled lines, under the form's own words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from optimisers.core.cell import Cell
from optimisers.core.fields import MONEY, MONEY_RATE, RATE, TIME
from optimisers.core.grid import SCENARIO_COLUMN, Axis, RangeAxis
from optimisers.core.job import Job
from optimisers.core.numbers import grouped
from optimisers.core.paths import hint
from optimisers.core.units import TimeUnit
from optimisers.sweeps.presenting.summary import counted
from optimisers.sweeps.thinning import declared_input

_DIGITS, _MOST_LISTED = 6, 8
PER_ASSET = "given for each asset"


@dataclass(frozen=True)
class InputLine:
    path: str
    group: str
    label: str
    value: Any
    """A number in the job's own unit, or anything else in words."""
    unit: str = ""
    """As declared."""
    is_idle: bool = False
    """A folded setting that was left alone, or an input that cannot matter."""

    def spell(self, units: TimeUnit) -> str:
        if not isinstance(self.value, str):
            return spell_input(self.value, self.unit, units)
        unit = units.label(self.unit).removeprefix(MONEY).strip()
        return f"{self.value} ({unit})" if unit else self.value


def spell_input(value: Any, unit: str, units: TimeUnit) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return _plain(value)
    if unit == TIME and units.calendar and value:
        return units.duration(value, _DIGITS if 1 <= value < 1e5 else 4)
    if unit.startswith(MONEY):
        return f"{units.money(value, _DIGITS)} {units.named_in(RATE) if unit == MONEY_RATE else ''}".rstrip()
    words = f"{_plain(value)} {units.label(unit)}".rstrip()
    if unit == RATE and units.calendar and value:
        return f"{units.frequency(value, '')} ({grouped(value, 4)} {units.label(unit)})"
    return words


def _plain(value: Any) -> str:
    if isinstance(value, bool) or value is None:
        return {True: "yes", False: "no", None: "not given"}[value]
    if isinstance(value, int | float):
        return f"{value:,}" if isinstance(value, int) else grouped(value, 10 if 0.999 < value < 1 else _DIGITS)
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {_plain(item)}" for key, item in value.items() if item is not None)
    return "; ".join(map(_plain, value)) if isinstance(value, list | tuple) else str(value)


def lines_of_cell(cell: Cell[Any, Any]) -> list[InputLine]:
    return [*_lines(cell.parameters, "", "", ""), *_lines(cell.options, "", "", "")]


def lines_of_job(job: Job[Any, Any]) -> list[InputLine]:
    """What all its cells share, with an axis or a scenario in the place of each input that it changes."""
    scenarios = {path: None for scenario in job.document["scenarios"] for path in scenario if path != SCENARIO_COLUMN}
    changed = dict.fromkeys(scenarios, PER_ASSET) | {
        axis.name: _axis_in_words(job, axis) for axis in job.grid.axes if axis.name != SCENARIO_COLUMN
    }
    lines = {}
    for line in lines_of_cell(job.first):
        if (path := next((path for path in changed if _covers(path, line.path)), None)) is None:
            lines[line.path] = line
        else:
            lines[path] = InputLine(path, line.group, declared_input(job, path)[0], changed[path])
    unseen = [InputLine(path, "", declared_input(job, path)[0], words) for path, words in changed.items()]
    return [*lines.values(), *(line for line in unseen if line.path not in lines)]


def _covers(pattern: str, path: str) -> bool:
    wanted, steps = pattern.split("."), path.split(".")
    return len(wanted) <= len(steps) and all(one in ("*", step) for one, step in zip(wanted, steps, strict=False))


def _axis_in_words(job: Job[Any, Any], axis: Axis) -> str:
    _, unit, words = declared_input(job, axis.name)

    def at(position: int) -> str:
        return words.get(str(item := axis.item(position))) or spell_input(item, unit, job.time_unit)

    if not isinstance(axis, RangeAxis) and len(axis) <= _MOST_LISTED:
        return "; ".join(map(at, range(len(axis))))
    spacing = ", by equal ratios" if isinstance(axis, RangeAxis) and axis.scale == "log" else ""
    return f"{counted(len(axis), 'value')} from {at(0)} to {at(len(axis) - 1)}{spacing}"


def _lines(inputs: BaseModel, path: str, group: str, prefix: str) -> Iterator[InputLine]:
    for name, declared in type(inputs).model_fields.items():
        value = getattr(inputs, name)
        if value is None or value in ("", [], {}, ()):
            continue
        is_idle = value == declared.default and bool(hint(declared, "x-advanced") or not _matters(declared, inputs))
        own = InputLine(path + name, group or hint(declared, "x-group") or "", prefix + (declared.title or name), value)
        for line in _parts(own, declared, getattr(inputs, "grades", None)):
            yield replace(line, is_idle=True) if is_idle else line


def _matters(declared: FieldInfo, inputs: BaseModel) -> bool:
    conditions = (hint(declared, "x-only-if") or {}).items()
    others = [(getattr(inputs, name, True), values) for name, values in conditions]
    return not others or any(other in values if values else other for other, values in others)


def _parts(line: InputLine, declared: FieldInfo, row_names: Any) -> Iterator[InputLine]:
    """A table gives a line for each of its entries, and a matrix one for each row."""
    value, unit, choices = line.value, hint(declared, "x-unit") or "", hint(declared, "x-choices") or []
    if hint(declared, "x-widget") == "assets":
        yield replace(line, value=counted(len(value), "asset"))
    elif isinstance(value, BaseModel):
        yield from _lines(value, f"{line.path}.", line.group, f"{line.label}: ")
    elif isinstance(value, Mapping):
        for key, item in value.items():
            yield from _parts(
                replace(line, path=f"{line.path}.{key}", label=f"{line.label}: {key}", value=item), declared, None
            )
    elif isinstance(value, list | tuple) and value and isinstance(value[0], BaseModel):
        for at, item in enumerate(value):
            name = getattr(item, "name", "") or f"{line.label} {at + 1}"
            yield from _lines(item, f"{line.path}.{at}.", line.group, f"{name}: ")
    elif isinstance(value, list | tuple) and value and isinstance(value[0], list | tuple):
        for at, row in enumerate(value):
            name = (
                f"from {row_names[at]}"
                if isinstance(row_names, list) and len(row_names) == len(value)
                else f"row {at + 1}"
            )
            yield replace(line, path=f"{line.path}.{at}", label=f"{line.label}, {name}", value=_plain(row), unit=unit)
    elif words := next((words for choice, words in choices if choice == value), None):
        yield replace(line, value=words)
    else:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        yield replace(line, value=value if is_number else _plain(value), unit=unit)

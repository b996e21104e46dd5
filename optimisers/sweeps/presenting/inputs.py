"""A job's inputs as labelled lines, under the form's own words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from optimisers.core.cell import Cell
from optimisers.core.fields import MONEY, MONEY_RATE, RATE, TIME
from optimisers.core.grid import SCENARIO_COLUMN, Axis, RangeAxis
from optimisers.core.job import Job
from optimisers.core.numbers import grouped
from optimisers.core.paths import hint, value_at
from optimisers.core.question import Question
from optimisers.core.units import TimeUnit
from optimisers.core.words import counted
from optimisers.sweeps.thinning import declared_input
from optimisers.sweeps.values import covers

_DIGITS, _MOST_LISTED = 6, 8
_INTERVALS = "uncertainty.intervals."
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
    is_default: bool = False
    is_mean_time: bool = False
    """A rate that the form asks for as a mean time, and whose label is that time's."""

    def spell(self, units: TimeUnit) -> str:
        if self.is_mean_time and not isinstance(self.value, str):
            rate = f"{grouped(self.value, 4)} {units.label(RATE)}"
            return f"{units.as_given(1 / self.value, _DIGITS)} ({rate})" if self.value else "never"
        if not isinstance(self.value, str):
            return spell_input(self.value, self.unit, units)
        unit = units.label(self.unit).removeprefix(MONEY).strip()
        return f"{self.value} ({unit})" if unit else self.value


def spell_input(value: Any, unit: str, units: TimeUnit) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return _plain(value)
    if unit == TIME and units.calendar and value:
        return units.as_given(value, _DIGITS)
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


def lines_of_cell(job: Job[Any, Any], cell: Cell[Any, Any]) -> list[InputLine]:
    """A cell that one of the model's short forms could have made gets that form's words, and only its inputs."""
    lines = [*_lines(cell.parameters, "", "", "", job.time_unit), *_lines(cell.options, "", "", "", job.time_unit)]
    lines = [_as_interval(line, lines, job.time_unit) for line in lines]
    if (question := next((one for one in job.model.questions if _asks(one, cell, lines)), None)) is None:
        return lines
    named = {path: label for path, (label, _) in question.labels.items()}
    return [
        replace(line, label=named.get(line.path, line.label), is_idle=line.is_idle or not _is_in(question, line))
        for line in lines
    ]


def _as_interval(line: InputLine, lines: Sequence[InputLine], units: TimeUnit) -> InputLine:
    """An uncertain input's interval, in that input's own words and units. Any other line stays as it is."""
    path = line.path.removeprefix(_INTERVALS)
    if path == line.path:
        return line
    if not (owner := next((other for other in lines if other.path == path), None)):
        return replace(line, value=_plain(line.value))
    ends = line.value[::-1] if owner.is_mean_time else line.value
    low, high = (replace(owner, value=end).spell(units).partition(" (")[0] for end in ends)
    shared = f" {high.rpartition(' ')[2]}" if owner.unit in (TIME, RATE) else ""
    return replace(line, label=f"{owner.label}, uncertain", value=f"{low.removesuffix(shared)} to {high}")


def _is_in(question: Question, line: InputLine) -> bool:
    return any(covers(path, line.path) for path in (*question.fields, *question.presets))


def _asks(question: Question, cell: Cell[Any, Any], lines: Sequence[InputLine]) -> bool:
    implied = {path: value for path, value in question.presets.items() if path not in question.fields}
    try:
        has_them = all(value_at(cell.parameters, path.split(".")) == value for path, value in implied.items())
    except AttributeError:
        return False
    return bool(implied) and has_them and all(line.is_default or _is_in(question, line) for line in lines)


def lines_of_job(job: Job[Any, Any]) -> list[InputLine]:
    """What all its cells share, with an axis or a scenario in the place of each input that it changes."""
    scenarios = {path: None for scenario in job.document["scenarios"] for path in scenario if path != SCENARIO_COLUMN}
    changed = dict.fromkeys(scenarios, PER_ASSET) | {
        axis.name: _axis_in_words(job, axis) for axis in job.grid.axes if axis.name != SCENARIO_COLUMN
    }
    lines = {}
    for line in lines_of_cell(job, job.first):
        if (path := next((path for path in changed if covers(path, line.path)), None)) is None:
            lines[line.path] = line
        else:
            lines[path] = InputLine(path, line.group, declared_input(job, path)[0], changed[path])
    unseen = [InputLine(path, "", declared_input(job, path)[0], words) for path, words in changed.items()]
    return [*lines.values(), *(line for line in unseen if line.path not in lines)]


def _axis_in_words(job: Job[Any, Any], axis: Axis) -> str:
    _, unit, words = declared_input(job, axis.name)

    def at(position: int) -> str:
        return words.get(str(item := axis.item(position))) or spell_input(item, unit, job.time_unit)

    if not isinstance(axis, RangeAxis) and len(axis) <= _MOST_LISTED:
        return "; ".join(map(at, range(len(axis))))
    spacing = ", by equal ratios" if isinstance(axis, RangeAxis) and axis.scale == "log" else ""
    return f"{counted(len(axis), 'value')} from {at(0)} to {at(len(axis) - 1)}{spacing}"


def _lines(inputs: BaseModel, path: str, group: str, prefix: str, units: TimeUnit) -> Iterator[InputLine]:
    for name, declared in type(inputs).model_fields.items():
        value = getattr(inputs, name)
        if value is None or value in ("", [], {}, ()):
            continue
        is_idle = value == declared.default and bool(hint(declared, "x-advanced") or not _matters(declared, inputs))
        mean_time = units.calendar and isinstance(value, int | float) and hint(declared, "x-mean-time")
        label = prefix + (mean_time["title"] if mean_time else declared.title or name)
        own = InputLine(path + name, group or hint(declared, "x-group") or "", label, value)
        own = replace(own, is_default=value == declared.default, is_mean_time=bool(mean_time))
        for line in _parts(own, declared, getattr(inputs, "grades", None), units):
            yield replace(line, is_idle=True) if is_idle else line


def _matters(declared: FieldInfo, inputs: BaseModel) -> bool:
    conditions = (hint(declared, "x-only-if") or {}).items()
    others = [(getattr(inputs, name, True), values) for name, values in conditions]
    return not others or any(other in values if values else other for other, values in others)


def _parts(line: InputLine, declared: FieldInfo, row_names: Any, units: TimeUnit) -> Iterator[InputLine]:
    """A table gives a line for each of its entries, and a matrix one for each row."""
    value, unit, choices = line.value, hint(declared, "x-unit") or "", hint(declared, "x-choices") or []
    if hint(declared, "x-widget") == "assets":
        yield replace(line, value=counted(len(value), "asset"))
    elif isinstance(value, BaseModel):
        yield from _lines(value, f"{line.path}.", line.group, f"{line.label}: ", units)
    elif isinstance(value, Mapping):
        for key, item in value.items():
            entry = replace(line, path=f"{line.path}.{key}", label=f"{line.label}: {key}", value=item)
            yield from _parts(entry, declared, None, units)
    elif isinstance(value, list | tuple) and value and isinstance(value[0], BaseModel):
        for at, item in enumerate(value):
            name = getattr(item, "name", "") or f"{line.label} {at + 1}"
            yield from _lines(item, f"{line.path}.{at}.", line.group, f"{name}: ", units)
    elif isinstance(value, list | tuple) and value and isinstance(value[0], list | tuple):
        names = row_names if isinstance(row_names, list) and len(row_names) == len(value) else []
        for at, row in enumerate(value):
            own = replace(line, path=f"{line.path}.{at}")
            if names and unit == RATE and units.calendar:
                changes = [(to, rate) for to, rate in zip(names, row, strict=True) if rate > 0]
                times = "; ".join(f"to {to}: {units.as_given(1 / rate, _DIGITS)}" for to, rate in changes)
                yield replace(own, label=f"Mean time from {names[at]}", value=times or "no change")
            else:
                name = f"from {names[at]}" if names else f"row {at + 1}"
                yield replace(own, label=f"{line.label}, {name}", value=_plain(row), unit=unit)
    elif words := next((words for choice, words in choices if choice == value), None):
        yield replace(line, value=words)
    elif line.path.startswith(_INTERVALS):
        yield line
    elif unit == TIME and units.calendar and isinstance(value, list | tuple) and None not in value:
        yield replace(line, value="; ".join(spell_input(item, unit, units) for item in value))
    else:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        yield replace(line, value=value if is_number else _plain(value), unit=unit)

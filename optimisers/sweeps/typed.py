"""A job as it was typed: kept for editing, and read back in plain words so that a misreading cannot pass unseen."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pydantic_core import to_jsonable_python

from optimisers.core.fields import MONEY, MONEY_RATE, TIME
from optimisers.core.job_inputs import InputTypes, section_of
from optimisers.core.numbers import parse_number, rounded
from optimisers.core.paths import fields_along, hint
from optimisers.core.quantities import doubtful_point, read_quantity, takes_units
from optimisers.core.timescales import SECONDS_IN
from optimisers.core.units import TimeUnit
from optimisers.sweeps.converting import Converter, owner_of

_MOST_READINGS = 2000
_LISTED = 8
_INTERVALS = "uncertainty.intervals."
_WAITS = {"repair": "a repair takes {}", "change": "after {} on average"}
"""These events end a wait, and do not come again and again."""
_PLAIN = re.compile(r"-?\d*\.?\d+(e[-+]?\d+)?%?")


def as_typed(model: InputTypes, given: Mapping[str, Any]) -> dict[str, Any]:
    """A job that has passed its check, laid out like the normal form, but with every value as it was written."""
    inputs: dict[str, dict[str, Any]] = {"parameters": {}, "options": {}}
    for name, value in _inputs(given).items():
        inputs[section_of(model, name)][name] = value
    sweep = {path.removeprefix("options.").removeprefix("parameters."): axis for path, axis in _axes(given).items()}
    return dict(to_jsonable_python({**given, **inputs, "sweep": sweep}))


def units_of(given: Mapping[str, Any]) -> TimeUnit:
    """Of a job that may not pass its check."""
    return TimeUnit(*(str(given.get(key) or "").strip()[:20] for key in ("time_unit", "currency")))


def readings(model: InputTypes, given: Mapping[str, Any]) -> dict[str, str]:
    """How each value is understood, by its dotted path, where that adds something. The job may be unfinished."""
    units, found = units_of(given), {}
    axes = {path: _ends(axis) if isinstance(axis, dict) else axis for path, axis in _axes(given).items()}
    for number, (path, value) in enumerate(_values(_inputs(given) | axes)):
        if number == _MOST_READINGS:
            break
        with suppress(ValueError, LookupError):  # The job's check reports what cannot be read.
            is_pair = isinstance(_axes(given).get(path), dict) or path.startswith(_INTERVALS)
            if words := _Echo(model, path, units, isinstance(value, list)).of(value, is_pair):
                found[path] = words
    return found


def doubts(model: InputTypes, given: Mapping[str, Any]) -> list[str]:
    """The warnings about how its inputs are written that the job's check gave. A stored job has only the numbers."""
    converter = Converter(model, units_of(given))
    for name, value in _inputs(given).items():
        converter.as_far_as_possible(name, value, name)
    return list(converter.doubts())


def _table(given: Mapping[str, Any], key: str) -> dict[str, Any]:
    return dict(table) if isinstance(table := given.get(key), Mapping) else {}


def _inputs(given: Mapping[str, Any]) -> dict[str, Any]:
    return _table(given, "parameters") | _table(given, "options")


def _axes(given: Mapping[str, Any]) -> dict[str, Any]:
    return _table(given, "sweep")


def _ends(axis: Mapping[str, Any]) -> list[Any]:
    return [axis.get("start"), axis.get("stop")]


def _values(table: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Every single value but a plain 0, and every list of single values."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _values(value, f"{prefix}{key}.")
        elif value:
            yield f"{prefix}{key}", value
            if isinstance(value, list):
                yield from _values(dict(enumerate(value)), f"{prefix}{key}.")


class _Echo:
    def __init__(self, model: InputTypes, path: str, units: TimeUnit, is_list: bool) -> None:
        steps = owner_of([*path.split("."), *["0"] * (is_list and path.startswith(_INTERVALS))])
        declaration = fields_along(getattr(model, section_of(model, steps[0])), steps)[-1]
        unit, self.event = hint(declaration, "x-unit") or "", hint(declaration, "x-event") or ""
        self.unit, self.units = (TIME, TimeUnit(unit)) if unit in SECONDS_IN else (unit, units)

    def of(self, value: Any, is_pair: bool) -> str:
        if not isinstance(value, list):
            words = self._single(str(value))
            return "" if words == f"= {value}" else words
        shown = [self._brief(self._number(str(item))) for item in value[:_LISTED]]
        if is_pair:
            return " to ".join(shown)
        return f"{len(value):,} value{'s' * (len(value) > 1)}: {'; '.join(shown)}{'; …' * (len(value) > _LISTED)}"

    def _number(self, text: str) -> float:
        return read_quantity(text, self.unit, self.units).value if takes_units(self.unit) else parse_number(text)

    def _brief(self, number: float) -> str:
        if self.unit == TIME:
            return self.units.as_given(number, 4)
        if self.event and self.units.calendar and number > 0:
            return f"{'' if self.event in _WAITS else 'every '}{self.units.natural(1 / number)}"
        return rounded(number, 6)

    def _how_often(self, rate: float) -> str:
        if self.event in _WAITS:
            return _WAITS[self.event].format(self.units.natural(1 / rate))
        return self.units.frequency(rate, self.event)

    def _single(self, text: str) -> str:
        """A bare number is said in another way, and a value with a unit in the job's own."""
        number, units, is_plain = self._number(text), self.units, _PLAIN.fullmatch(text) is not None
        if point := doubtful_point(text, self.unit, units):
            return f"about {float(point):.0f}, not {int(point.replace('.', '')):,}"
        if self.event and units.calendar:
            return self._how_often(number) if number > 0 else ""
        if self.unit == TIME and units.calendar and number > 0:
            if not is_plain:
                return f"= {units.in_own_unit(number, 3 if number < 1 else 5)}"
            return f"= {units.natural(number)}" if number < 1 or units.natural_unit(number)[1] > 1 else ""
        if self.unit == MONEY_RATE and units.calendar and number and not (is_plain and units.calendar == "years"):
            return f"= {units.cost_rate(number)}"
        if is_plain:
            return ""
        if self.unit == MONEY:
            return f"= {units.money(number, 6)}"
        if takes_units(self.unit):
            units = replace(units, measure=read_quantity(text, self.unit, units).measure)
        return f"= {rounded(number, 6)} {units.label(self.unit)}".rstrip()

"""Turning every value that carries a unit into a plain number, wherever it stands in a job.

The units that the fields declare drive this, so a model needs no code of its own for it.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from optimisers.core import currencies
from optimisers.core.errors import InputError, Problem
from optimisers.core.job_inputs import InputTypes, section_of
from optimisers.core.paths import Steps, unit_at
from optimisers.core.quantities import Quantity, doubtful_point, read_quantity, takes_units
from optimisers.core.units import TimeUnit
from optimisers.sweeps.axes import MOST_LISTED, read_axis

_INTERVALS = ["uncertainty", "intervals"]
"""A table whose keys are paths of other inputs, and whose values have those inputs' units."""


def owner_of(steps: Steps) -> Steps:
    """The input whose unit a value has: its own, or for an end of an interval, the uncertain one."""
    return ".".join(steps[2:-1]).split(".") if list(steps[:2]) == _INTERVALS and len(steps) > 2 else steps


class Converter:
    def __init__(self, model: InputTypes, units: TimeUnit) -> None:
        self._model, self._units = model, units
        self._known: dict[tuple[str, str], Quantity] = {}
        self.measure = ""
        """The unit that readings were written in so far, such as mm."""
        self._declared: dict[tuple[str, ...], str] = {}

    @property
    def currencies(self) -> list[str]:
        """The different ones that values were written in so far."""
        found: list[str] = []
        for name in dict.fromkeys(quantity.currency for quantity in self._known.values()):
            if name and not any(currencies.may_be_same(name, other) for other in found):
                found.append(name)
        return found

    def doubts(self) -> Iterator[str]:
        """Warnings about the values so far that may have been meant otherwise than they were read."""
        if len(mixed := self.currencies) > 1:
            yield f"Costs are written in {' and '.join(mixed)}. Money is not converted: they count as one currency."
        points = (doubtful_point(text, unit, self._units) for text, unit in self._known)
        if number := next(filter(None, points), None):
            read, whole = f"{float(number):g}", number.replace(".", "")
            read = f"a decimal, about {float(number):.0f}" if read == number else read
            yield f"'{number}' is read as {read}. If it is meant as {whole}, leave out the point."

    def value(self, path: str, given: Any, field: str) -> Any:
        """What was given for the input at `path`, converted. Raises InputError, blaming `field` or a part of it."""
        converted, problems = self.as_far_as_possible(path, given, field)
        if problems:
            raise InputError.of(problems)
        return converted

    def as_far_as_possible(self, path: str, given: Any, field: str) -> tuple[Any, list[Problem]]:
        """A value that cannot be read stays as it is."""
        problems: list[Problem] = []
        return self._converted(path.split("."), given, field, problems), problems

    def axis(self, path: str, given: Any) -> Any:
        field = f"sweep.{path}"
        if isinstance(given, list) and len(given) <= MOST_LISTED:
            return [self.value(path, item, field) for item in given]
        if not isinstance(given, dict):
            return given
        # On a log scale the step is a ratio, which has no unit.
        keys = [key for key in ("start", "stop", "step")[: 2 if given.get("scale") == "log" else 3] if key in given]
        axis = given | {key: self.value(path, given[key], f"{field}.{key}") for key in keys}
        mean_times = {key for key in keys if self._is_mean_time(path.split("."), given[key])}
        if "step" in mean_times and mean_times != {"start", "stop", "step"}:
            raise InputError(f"{field}.step", "is a mean time, so start and stop must be mean times too")
        # On a log scale, even steps in the rate are even steps in the mean time too.
        if not keys or mean_times != set(keys) or given.get("scale") == "log":
            return axis
        times = read_axis(path, axis | {key: 1 / axis[key] for key in keys})
        if len(times) > MOST_LISTED or min(times.item(0), times.item(len(times) - 1)) <= 0:
            raise InputError(field, f"must give at most {MOST_LISTED:,} mean times, all above 0")
        return (1 / times.values(np.arange(len(times)))).tolist()

    def _converted(self, steps: Steps, given: Any, field: str, problems: list[Problem]) -> Any:
        if isinstance(given, dict):
            return {
                key: self._converted([*steps, key], item, f"{field}.{key}", problems) for key, item in given.items()
            }
        if isinstance(given, list):
            inner = [*steps, "0"]
            items = [
                self._converted(inner, item, f"{field}.{at}", problems) if isinstance(item, str | list | dict) else item
                for at, item in enumerate(given)
            ]
            # The shorter of two mean times is the higher rate.
            is_interval = list(steps[:2]) == _INTERVALS and len(given) == 2
            return sorted(items) if is_interval and all(self._is_mean_time(inner, end) for end in given) else items
        if not isinstance(given, str) or not takes_units(unit := self._unit(steps)):
            return given
        try:
            if (given, unit) not in self._known:
                self._known[given, unit] = self._in_one_measure(read_quantity(given, unit, self._units))
        except ValueError as error:
            problems.append(Problem(field, str(error)))
            return given
        return self._known[given, unit].value

    def _in_one_measure(self, quantity: Quantity) -> Quantity:
        self.measure = self.measure or self._units.measure or quantity.measure
        if quantity.measure.lower() not in ("", self.measure.lower()):
            raise ValueError(
                f"is in {quantity.measure}, but another reading is in {self.measure}. "
                "Readings are not converted, so give them all in one unit"
            )
        return quantity

    def _is_mean_time(self, steps: Steps, given: Any) -> bool:
        quantity = self._known.get((given, self._unit(steps))) if isinstance(given, str) else None
        return quantity is not None and quantity.is_mean_time

    def _unit(self, steps: Steps) -> str:
        steps = owner_of(steps)
        if (key := tuple(steps)) not in self._declared:
            self._declared[key] = unit_at(getattr(self._model, section_of(self._model, steps[0])), steps)
        return self._declared[key]

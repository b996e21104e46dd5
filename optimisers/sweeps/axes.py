"""Reading the axes of a sweep."""

import math
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from optimisers.core.errors import InputError
from optimisers.core.fields import AS_TYPED, Inputs, Number
from optimisers.core.grid import Axis, ListAxis, RangeAxis
from optimisers.core.messages import checked

MOST_CELLS = 20_000_000
MOST_LISTED = 100_000


class Range(Inputs):
    """Evenly spaced values, from `start` to `stop` with both included. Give `count` or `step`."""

    start: Number
    stop: Number
    count: Annotated[int, Field(ge=1), AS_TYPED] | None = None
    step: Number | None = Field(None, description="The gap between values; on a log scale, their ratio.")
    scale: Literal["linear", "log"] = "linear"

    @model_validator(mode="after")
    def _is_well_formed(self) -> Self:
        if (self.count is None) == (self.step is None):
            raise InputError("count", "give either count or step")
        if self.scale == "log" and min(self.start, self.stop) <= 0:
            raise InputError("start" if self.start <= 0 else "stop", "must be above 0 on a log scale")
        if self.step is not None and self.scale == "log" and (self.step <= 0 or self.step == 1):
            raise InputError("step", "on a log scale the step is a ratio: above 0, and not 1")
        if self.step == 0:
            raise InputError("step", "must not be 0")
        if self._steps() < 0:
            raise InputError("step", "leads away from stop")
        if self._steps() >= MOST_CELLS:
            raise InputError("step" if self.step else "count", f"gives more than {MOST_CELLS:,} cells")
        if self.count == 1 and self.start != self.stop:
            raise InputError("count", "must be at least 2, to include both start and stop")
        return self

    def _steps(self) -> float:
        if self.step is None:
            return (self.count or 1) - 1
        if self.scale == "log":
            return (math.log(self.stop) - math.log(self.start)) / math.log(self.step)
        return (self.stop - self.start) / self.step

    def axis(self, name: str) -> RangeAxis:
        steps, stop = self._steps(), self.stop
        whole = round(steps)
        if self.step is not None and not math.isclose(steps, whole, rel_tol=1e-9):
            whole = math.floor(steps)
            start, step = Decimal(str(self.start)), Decimal(str(self.step))
            stop = float(start * step**whole if self.scale == "log" else start + step * whole)
        return RangeAxis(name, self.start, stop, whole + 1, self.scale)


def read_axis(name: str, given: Any) -> Axis:
    """The axis as written; its values are yet to be checked against the parameter."""
    field = f"sweep.{name}"
    if isinstance(given, dict):
        return checked(Range, given, field).axis(name)
    if not isinstance(given, list):
        raise InputError(field, "must be a list of values, or a range with start, stop and count or step")
    if not given:
        raise InputError(field, "needs at least one value")
    if len(given) > MOST_LISTED:
        raise InputError(field, f"lists more than {MOST_LISTED:,} values; use a range")
    return ListAxis(name, given)

"""Typed inputs. The form, the OpenAPI schema and validation all derive from these declarations."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictBool
from pydantic_core import PydanticUndefined

from optimisers.core.numbers import parse_number


class Inputs(BaseModel):
    """The base of a model's parameters, its options, and anything nested in them."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def _read_number(value: object) -> object:
    if isinstance(value, bool | np.bool_):
        raise ValueError("must be a number, not true or false")
    return parse_number(value) if isinstance(value, str) else value


AS_TYPED = BeforeValidator(_read_number)
"""Lets a number arrive as text. It goes last in `Annotated`, so that the bounds reach the JSON schema."""

LARGEST = 1e100
"""Leaves room to multiply a few inputs without overflow."""

Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST), AS_TYPED]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST), AS_TYPED]
Positive = Annotated[float, Field(gt=0, le=LARGEST), AS_TYPED]
Probability = Annotated[float, Field(ge=0, le=1), AS_TYPED]
Seed = Annotated[int, Field(ge=0, le=2**32 - 1), AS_TYPED]
Flag = StrictBool
Name = Annotated[str, Field(min_length=1, max_length=100)]

TIME = "time units"
RATE = "per unit time"
MONEY = "money"
MONEY_RATE = "money per unit time"
AMOUNT = "amount"
"""Something measured, such as a wall's thickness. It may name any unit, but all of a job's must name the same."""
AMOUNT_RATE = "amount per unit time"
AMOUNT_SPREAD = "amount per √(unit time)"
"""A standard deviation that grows with the square root of time."""


def field(
    label: str,
    help: str,
    *,
    default: Any = PydanticUndefined,
    unit: str = "",
    group: str = "",
    choices: Mapping[Any, str] | None = None,
    sweep: bool = True,
    advanced: bool = False,
    widget: str = "",
    event: str = "",
    mean_time: tuple[str, str] | None = None,
    only_if: Mapping[str, Sequence[Any]] | None = None,
    unless: Sequence[str] = (),
    needed: bool = False,
    asked_while: Mapping[str, Any] | None = None,
    **constraints: Any,
) -> Any:
    """Declare one input.

    `group` is the heading that it stands under in the form, and `advanced` folds that group away.
    `choices` puts each allowed value in words. `sweep=False` is for an input that decides which columns the
    result has, and so must be the same in every cell. `widget` names an editor in `web/static/widgets/`
    where the generated one will not do.

    A `unit` above lets the value be written with a unit of its own. For a rate, `event` is what it counts, as in
    "one failure every 3 months"; and `mean_time` is the label and help with which the form asks for one over it.

    `only_if` keeps an input out of the form while it cannot matter. It names other inputs of the same table, each
    with the values at which this one matters. () stands for any value of an input that may be left out, and for any
    but 0 of another. One match is enough. `unless` names inputs that take this one's place when they are given.
    `needed` is for an input that a job may leave out, but that the form must not call optional while it shows it.
    `asked_while` makes the form demand a parameter that has a default, while each of the named parameters has the
    value given here. None stands for one that is left empty. A job from elsewhere keeps the default.
    """
    hints: dict[str, Any] = {
        "x-unit": unit,
        "x-group": group,
        "x-choices": [[value, words] for value, words in (choices or {}).items()],
        "x-fixed": not sweep,
        "x-advanced": advanced,
        "x-widget": widget,
        "x-only-if": {name: list(values) for name, values in (only_if or {}).items()},
        "x-unless": list(unless),
        "x-needed": needed,
        "x-asked-while": dict(asked_while or {}),
        "x-event": event or ("event" if mean_time else ""),
        "x-mean-time": mean_time and {"title": mean_time[0], "description": mean_time[1]},
    }
    extra = {key: hint for key, hint in hints.items() if hint}
    return Field(default, title=label, description=help, json_schema_extra=extra, **constraints)

"""How a model declares its policies, so that the API and `wearplan` serve them without knowing the model."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, Generic

from optimisers.core.cell import P
from optimisers.core.fields import Inputs
from optimisers.core.packing import State


@dataclass(frozen=True)
class PolicyRoute:
    """A question to a row's policy, served at `.../rows/{row}/{name}`."""

    name: str
    description: str
    answer: Callable[[Any, Any], Any]
    """From the policy and the checked body, to what is sent as JSON."""
    body: type[Inputs] | None = None
    returns: Any = None
    """With a body, the route is a public POST. Without, it is a GET that only the model's own panel uses."""


@dataclass(frozen=True)
class Policies(Generic[P]):
    kinds: Collection[str]
    """The values of `kind` in this model's policy files. No two models share one."""
    from_state: Callable[[State], Any]
    """Raises ValueError for a damaged policy."""
    routes: Sequence[PolicyRoute] = ()
    panels: Sequence[str] = ()
    """The interactive parts of a solved row's page, by the name of their script in `web/static/panels/`."""
    environment: Callable[[P, int], Any] | None = None
    """A Gymnasium environment, from the parameters and the length of an episode."""
    environment_id: str = ""

"""What may be asked of a policy through the API."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field, StrictBool, StrictInt

from optimisers.core.fields import Inputs
from optimisers.core.policies import PolicyRoute
from optimisers.models.multi_component.policy import Advice, Policy


class History(Inputs):
    levels: list[StrictInt] = Field(description="Each component's level as the last visit left it.")
    signals: list[Literal["green", "yellow", "red"]] = Field(description="One for each period since, today's last.")
    readings: list[list[StrictInt | None]] | None = Field(
        None, description="Only with sensors: for each signal, the level that each sensor reported."
    )


class Findings(Inputs):
    levels: list[StrictInt] = Field(description="Each component's level as found on site.")
    shipped: list[StrictBool] = Field(description="For each component, whether a spare was shipped.")


@dataclass(frozen=True)
class Replacements:
    replace: list[bool]


def _components(policy: Policy, body: None) -> list[dict[str, object]]:
    machine = policy._machine
    traits = zip(machine.names, machine.defect_level, machine.failure_level, machine.sensor, strict=True)
    return [dict(zip(("name", "defect", "failure", "sensor"), own, strict=True)) for own in traits]


ROUTES = (
    PolicyRoute(
        "advise",
        "Whether to visit today, and which spares to ship. A history that cannot happen is refused with 422.",
        lambda policy, history: policy.advise(history.levels, history.signals, history.readings),
        History,
        Advice,
    ),
    PolicyRoute(
        "replace",
        "Which components to replace, once their levels have been seen.",
        lambda policy, findings: Replacements(policy.replace(findings.levels, findings.shipped)),
        Findings,
        Replacements,
    ),
    PolicyRoute("components", "The policy's own components, with the sensors that a budget added.", _components),
)

"""The inputs that say what inspections, replacements and failures cost, for the models of a part that is inspected."""

from collections.abc import Iterator
from typing import Any, Literal

from optimisers.core.fields import MONEY, MONEY_RATE, RATE, TIME, Inputs, NonNegative, field
from optimisers.core.plausibility import longer_than_life

INSPECTING, REPLACING, FAILING = "An inspection", "A planned replacement", "A failure"
_DOWN = "The part is out of service meanwhile."


def preventive_cost_field(**more: Any) -> Any:
    return field(
        "Cost of a planned replacement", "Replacing a part that still works.", unit=MONEY, group=REPLACING, **more
    )


def corrective_cost_field(**more: Any) -> Any:
    return field(
        "Cost of a failure", "The new part and the damage, without the time down.", unit=MONEY, group=FAILING, **more
    )


class Upkeep(Inputs):
    inspection_cost: NonNegative = field("Cost of an inspection", "Labour and materials.", unit=MONEY, group=INSPECTING)
    inspection_time: NonNegative = field("Length of an inspection", _DOWN, default=0.0, unit=TIME, group=INSPECTING)
    preventive_cost: NonNegative | None = preventive_cost_field(default=None, needed=True)
    preventive_time: NonNegative = field(
        "Length of a planned replacement", _DOWN, default=0.0, unit=TIME, group=REPLACING
    )
    failure: Literal["hidden", "evident"] = field(
        "How a failure shows",
        "A hidden failure stays until an inspection finds it.",
        default="hidden",
        choices={"hidden": "Hidden, until it is inspected", "evident": "Evident: it is noticed at once"},
        group=FAILING,
    )
    corrective_cost: NonNegative | None = corrective_cost_field(default=None, needed=True)
    corrective_time: NonNegative = field(
        "Length of the repair after a failure", _DOWN, default=0.0, unit=TIME, group=FAILING
    )
    downtime_cost: NonNegative = field(
        "Cost of being down",
        "Lost output, while the part is failed, inspected or replaced.",
        default=0.0,
        unit=MONEY_RATE,
        group=FAILING,
    )
    demand_rate: NonNegative = field(
        "Demands",
        "For a standby or a protective device: how often it is called on.",
        default=0.0,
        unit=RATE,
        group=FAILING,
        event="demand",
        mean_time=("Mean time between demands", "For a standby or a protective device: how often it is called on."),
    )
    consequence_cost: NonNegative = field(
        "Cost of a demand that is not met",
        "The loss if it is called on while it is down.",
        default=0.0,
        unit=MONEY,
        group=FAILING,
        only_if={"demand_rate": ()},
    )

    def doubts(self, mean_life: float, target: float | None) -> Iterator[str]:
        """Warnings about inputs that probably do not mean what the user thinks. `target` is an availability."""
        if bool(self.demand_rate) != bool(self.consequence_cost):
            yield "The risk of a demand counts only if both the demands and the cost of one that is not met are given."
        elif self.failure == "hidden" and not (self.downtime_cost or self.demand_rate or target):
            yield (
                "A failure is hidden and being down costs nothing, so the cheapest plan is to leave the part failed. "
                "Give the cost of being down, or say that a failure is evident."
            )
        if self.failure == "evident" and (self.preventive_cost or 0) > (self.corrective_cost or 0):
            yield "A planned replacement costs more than a failure. The cost of a failure should include the new part."
        yield from longer_than_life("An inspection", self.inspection_time, mean_life)
        yield from longer_than_life("A replacement", max(self.preventive_time, self.corrective_time), mean_life)

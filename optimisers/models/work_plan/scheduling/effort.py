"""How much work a problem gets. It is counted in steps, so that the plan does not depend on the machine."""

from dataclasses import dataclass

MORE_HOURS_SHARE = 0.25
"""Of the effort, for the second plan that shows what more hours would save."""
_SMALL = 600
"""Assets times weeks. Up to here the integer programme may branch until it has a proof."""
_MEDIUM = 10_000
_LARGEST_KNAPSACKS = 5_000_000
"""Assets times weeks times the slots of a week."""
_LARGEST_PROGRAMME = 1_000_000
"""Assets times weeks squared."""
_SECONDS_A_STEP = 1.5e-9


@dataclass(frozen=True)
class Effort:
    assets: int
    weeks: int
    share: float = 1.0
    """Less than 1 for a rough answer."""

    @property
    def is_small(self) -> bool:
        return self.assets * self.weeks <= _SMALL

    @property
    def tolerance(self) -> float:
        """The search stops once the plan is within this share of the bound."""
        return 1e-9 if self.is_small else 0.002

    @property
    def path_work(self) -> float:
        """The steps to plan every asset once."""
        return self.assets * (self.weeks**2 / 2 + 10 * self.weeks)

    @property
    def ascent_steps(self) -> int:
        return int(self.share * (400 if self.is_small else max(400, min(1200, 2e10 / self.path_work))))

    @property
    def annealing_work(self) -> float:
        return self.share * self.path_work * max(3000, min(8000, 1.5e10 / self.path_work))

    @property
    def coolings(self) -> int:
        """A small fleet's plan freezes into one of a few patterns, so several short tries beat a long one."""
        return 4 if _SMALL < self.assets * self.weeks <= _MEDIUM and self.share >= 1 else 1

    @property
    def fewest_rounds(self) -> int:
        """Of a cooling."""
        return 50 if self.assets * self.weeks <= _MEDIUM else 150

    def has_knapsacks(self, slots: int) -> bool:
        """Otherwise a week holds many visits, and a price for its hours does nearly as well."""
        return self.assets * self.weeks * slots <= _LARGEST_KNAPSACKS

    def tightening_steps(self, slots: int) -> int:
        is_long = self.has_knapsacks(slots) and not self.is_small
        return int(self.share * (max(600, min(2000, 1.5e9 / self.path_work)) if is_long else 400))

    @property
    def programme(self) -> tuple[int, int] | None:
        """The most arcs and nodes; None where the problem is too large for one programme, or a rough answer will do."""
        if self.share < 1:
            return None
        if self.is_small:
            return 4000, 500
        return (1000, 10) if self.assets * self.weeks**2 <= _LARGEST_PROGRAMME else None

    @property
    def seconds(self) -> float:
        return 1 + _SECONDS_A_STEP * (3 * self.ascent_steps * self.path_work + self.annealing_work)

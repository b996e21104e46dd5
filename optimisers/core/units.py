"""The unit of time that a job may name. It changes the words of an answer, and never a number."""

import re
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from optimisers.core.fields import RATE, TIME
from optimisers.core.figures import Explanation, Figure
from optimisers.core.numbers import rounded

Worded = TypeVar("Worded", bound=Explanation | Figure)

_WORDS = ("sentence", "title", "x_label", "y_label", "value_label", "caption")
_SINGULARS = (
    (r"(?i)(ch|sh|ss|x|\bbus)es$", r"\1"),
    (r"(\w[^aeiou])ies$", r"\1y"),
    (r"feet$", "foot"),
    (r"(?i)(?<!s)s$", ""),
)


@dataclass(frozen=True)
class TimeUnit:
    plural: str = ""
    """Such as days, cycles or km. Empty where the job names none."""

    def span(self, length: float, digits: int = 3) -> str:
        """40.4 days, or only 40.4."""
        number = rounded(length, digits)
        return f"{number} {self._singular if number == '1' else self.plural}".rstrip()

    def named_in(self, text: str) -> str:
        """Models write "time units" and "per unit time"; this says "days" and "per day"."""
        return text.replace(TIME, self.plural).replace(RATE, f"per {self._singular}") if self.plural else text

    def explained(self, explanation: Explanation) -> Explanation:
        notes, figures = map(self.named_in, explanation.notes), map(self._reworded, explanation.figures)
        return replace(self._reworded(explanation), notes=list(notes), figures=list(figures))

    def _reworded(self, item: Worded) -> Worded:
        texts: dict[str, Any] = {name: self.named_in(text) for name, text in vars(item).items() if name in _WORDS}
        return replace(item, **texts)

    @property
    def _singular(self) -> str:
        """Of "switches", "running hours" and "hours of use". A symbol such as "ms" stays as it is."""
        noun, joint, rest = self.plural.partition(" of ")
        if len(noun) > 2:
            noun = next((re.sub(*rule, noun) for rule in _SINGULARS if re.search(rule[0], noun)), noun)
        return noun + joint + rest

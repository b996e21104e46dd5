"""Fits of several groups or failure modes, and the test of whether they differ."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from scipy.special import fdtrc

from optimisers.core.figures import Table
from optimisers.core.numbers import rounded
from optimisers.fitting.estimates.intervals import likelihood_ratio_test
from optimisers.fitting.report import Estimate, in_words


@dataclass(frozen=True)
class Part:
    counts: Mapping[str, float]
    estimates: Mapping[str, Estimate]
    log_likelihood: float | None
    size: int
    """How many parameters were fitted."""


@dataclass(frozen=True)
class Comparison:
    column: str
    noun: str
    parts: Mapping[str, Part]
    test: Mapping[str, Any]

    @classmethod
    def of(
        cls,
        column: str,
        noun: str,
        parts: Mapping[str, Part],
        pooled: Callable[[Sequence[str]], Part],
        confidence: float,
    ) -> "Comparison":
        """The likelihood-ratio test of one fit for all, among the parts that have a fit. `pooled` fits some as one."""
        fitted = [name for name, part in parts.items() if part.log_likelihood is not None]
        test: dict[str, Any] = dict.fromkeys(["likelihood_ratio", "degrees_of_freedom", "p_value", "differ"])
        if len(fitted) > 1 and (together := pooled(fitted)).log_likelihood is not None:
            gain = sum(parts[name].log_likelihood or 0 for name in fitted) - together.log_likelihood
            freedom = together.size * (len(fitted) - 1)
            statistic, p_value = likelihood_ratio_test(gain, freedom)
            test = dict(zip(test, (statistic, freedom, p_value, p_value < 1 - confidence), strict=True))
        return cls(column, noun, parts, test | {"compared": fitted})

    def allowing_for(self, dispersion: float, freedom: float, confidence: float) -> "Comparison":
        """The quasi-likelihood F test, where the data vary `dispersion` times as much as the likelihood allows."""
        if self.test["p_value"] is None:
            return self
        between = self.test["degrees_of_freedom"]
        p_value = float(fdtrc(between, freedom, self.test["likelihood_ratio"] / between / dispersion))
        p_value = max(p_value, self.test["p_value"])
        changed = {"p_value": p_value, "differ": p_value < 1 - confidence, "dispersion": dispersion}
        return replace(self, test={**self.test, **changed})

    @property
    def verdict(self) -> str:
        whose = f"The {self.noun} of '{self.column}'"
        if self.test["p_value"] is None:
            return f"{whose} have too little data to be compared."
        left_out = len(self.parts) - len(self.test["compared"])
        rest = f" Left out of the test, with too little data: {left_out}." if left_out else ""
        rest += " The test allows for the differences between the units of a group." * ("dispersion" in self.test)
        p_value = "below 0.0001" if self.test["p_value"] < 1e-4 else rounded(self.test["p_value"], 2)
        return f"{whose} {'differ' if self.test['differ'] else 'do not clearly differ'} (p-value {p_value}).{rest}"

    def report(self) -> dict[str, Any]:
        fits = {
            name: {
                "counts": part.counts,
                "parameters": {key: estimate.value for key, estimate in part.estimates.items()},
                "intervals": {key: estimate.interval for key, estimate in part.estimates.items()},
                "log_likelihood": part.log_likelihood,
            }
            for name, part in self.parts.items()
        }
        return {"column": self.column, "fits": fits, "test": self.test}

    def table(self) -> Table:
        first = next(iter(self.parts.values()))
        header = [self.column, *map(str.capitalize, first.counts), *(each.label for each in first.estimates.values())]
        rows = [
            [name, *(f"{count:,.0f}" for count in part.counts.values()), *map(in_words, part.estimates.values())]
            for name, part in self.parts.items()
        ]
        return Table(f"A fit for each value of '{self.column}'", header, rows, self.verdict)

"""What is known of some units' lives, and its likelihood under a lifetime distribution.

With H the cumulative hazard and h the hazard, a unit that was first seen at the age `entry` contributes H(entry), and

    −H(lower)                                        if it was still running at `lower`,
    −H(lower) + ln h(lower)                          if it failed at that age,
    −H(lower) + ln(1 − exp(H(lower) − H(upper)))     if it failed between `lower` and `upper`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optimisers.core.arrays import Flags, Floats, Integers
from optimisers.lifetimes.distribution import LifetimeDistribution

_MOST_TERMS = 2000
_BLOCK = 100_000


@dataclass(frozen=True)
class Lives:
    """Each row stands for `count` units that failed after the age `lower`, and by the age `upper`.

    The two are equal where the age at failure is known. `upper` is infinite for units that still run.
    """

    lower: Floats
    upper: Floats
    entry: Floats
    count: Floats

    @classmethod
    def of_ages(cls, age: Floats, failed: Flags, entry: Floats, count: Floats) -> "Lives":
        return cls(age, np.where(failed, age, np.inf), entry, count)

    @classmethod
    def joined(cls, samples: Sequence["Lives"]) -> "Lives":
        return cls(*map(np.concatenate, zip(*(vars(sample).values() for sample in samples), strict=True)))

    def rows(self, kept: Flags | Integers) -> "Lives":
        return Lives(self.lower[kept], self.upper[kept], self.entry[kept], self.count[kept])

    @property
    def failed(self) -> Flags:
        return np.isfinite(self.upper)

    @property
    def bracketed(self) -> Flags:
        """The failures whose age is known only to lie between two bounds."""
        return self.failed & (self.upper > self.lower)

    @property
    def units(self) -> float:
        return float(self.count.sum())

    @property
    def failures(self) -> float:
        return float(self.count[self.failed].sum())

    @property
    def exposure(self) -> float:
        """The time for which the units are known to have run while they were watched."""
        return float(self.count @ (self.lower - self.entry))

    def at_midpoints(self) -> "Lives":
        """With each bracketed failure at the middle of its bounds: a rough guess to start a search from."""
        age = np.where(self.bracketed, (self.lower + self.upper) / 2, self.lower)
        return Lives.of_ages(age, self.failed, self.entry, self.count)


@dataclass(frozen=True)
class _Terms:
    ages: Floats
    """One row for a term of one age, and two rows for a term of two bounds."""
    weights: Floats

    @classmethod
    def of(cls, weights: Floats, *ages: Floats) -> "_Terms":
        kept = (weights != 0) & (ages[-1] > 0)
        return cls(np.array([age[kept] for age in ages]), weights[kept])

    def pooled(self, most: int = _MOST_TERMS) -> "_Terms":
        """Terms with nearly equal ages stand at their mean, which errs only in the second order."""
        if len(self.weights) <= most:
            return self
        logs = np.log(self.ages[-1])
        bins = np.rint((logs - logs.min()) / max(float(np.ptp(logs)), 1e-300) * most / len(self.ages) ** 3)
        if len(self.ages) == 2:
            bins = 1000 * bins + np.rint(min(20, most / 50) * np.log1p(-self.ages[0] / self.ages[1]))
        _, which = np.unique(2 * bins + (self.weights > 0), return_inverse=True)
        weights = np.bincount(which, self.weights).astype(np.float64)
        return _Terms(np.array([np.bincount(which, self.weights * age) / weights for age in self.ages]), weights)

    def blocks(self) -> list[tuple[Floats, Floats]]:
        starts = range(0, len(self.weights), _BLOCK)
        return [(self.ages[:, at : at + _BLOCK], self.weights[at : at + _BLOCK]) for at in starts]


@dataclass(frozen=True)
class LifeLikelihood:
    survived: _Terms
    exact: _Terms
    bracketed: _Terms
    shares_lower: bool = False
    """Whether the bracketed terms include −H(lower), which they need anyway. Pooling would blur that too much."""

    @classmethod
    def of(cls, lives: Lives) -> "LifeLikelihood":
        watched = lives.count * (lives.lower > lives.entry)
        shares_lower = bool(lives.bracketed.sum() <= _MOST_TERMS and not lives.entry.any())
        survived = watched * ~(lives.bracketed & shares_lower)
        return cls(
            _Terms.of(np.concatenate([survived, -watched]), np.concatenate([lives.lower, lives.entry])),
            _Terms.of(lives.count * (lives.upper == lives.lower), lives.lower),
            _Terms.of(lives.count * lives.bracketed, lives.lower, lives.upper),
            shares_lower,
        )

    @property
    def is_large(self) -> bool:
        return any(len(terms.weights) > _MOST_TERMS for terms in (self.survived, self.exact, self.bracketed))

    def pooled(self, most: int = _MOST_TERMS) -> "LifeLikelihood":
        survived, bracketed = self.survived, self.bracketed.pooled(most)
        if self.shares_lower and bracketed is not self.bracketed:
            weights = np.concatenate([survived.weights, self.bracketed.weights])
            survived = _Terms.of(weights, np.concatenate([survived.ages[0], self.bracketed.ages[0]]))
        return LifeLikelihood(
            survived.pooled(most), self.exact.pooled(most), bracketed, self.shares_lower and bracketed is self.bracketed
        )

    @np.errstate(all="ignore")
    def __call__(self, name: str, shapes: Floats, scales: Floats) -> Floats:
        """The log-likelihood at each pair of parameters; −∞ where a float cannot hold it."""
        life, total = LifetimeDistribution(name, shapes[:, None], scales[:, None]), np.zeros(len(scales))
        for (ages,), weights in self.survived.blocks():
            total -= life.cumulative_hazard(ages) @ weights
        for (ages,), weights in self.exact.blocks():
            total += np.log(life.hazard(ages)) @ weights
        for (lower, upper), weights in self.bracketed.blocks():
            before = life.cumulative_hazard(lower)
            total += (np.log(-np.expm1(before - life.cumulative_hazard(upper))) - before * self.shares_lower) @ weights
        return np.where(np.isfinite(total), total, -np.inf)

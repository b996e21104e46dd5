"""Where probes are worth most. These are approximations: they decide the width of an interval, and not its centre."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, logsumexp

from optimisers.core.arrays import Floats, Integers
from optimisers.models.consecutive.system import System

_RATES_KEPT = 16
_UNSPLIT_SHARE, _SHARE_OF_EVENTS = 0.002, 0.1
_MOST_COPIES_AT_ONCE, _MOST_LOG_COPIES = 1000, 200


class Aim(NamedTuple):
    """By the length of the queue."""

    tilts: Integers
    """How many stages to add to the probed unit's wait."""
    log_promise: Floats
    """The rate of failures that lead a stop, up to a factor."""


def aim(system: System, rates: Floats, limit: float) -> Aim:
    """By Laplace's method on the likeliest window, whose neighbours have at most the time `limit` to fail."""
    n, k = system.n, system.k
    with np.errstate(divide="ignore"):
        logs = np.log(-np.expm1(-rates * min(k, limit)))
    windows = system.windows()
    likeliest = rates[windows[np.argmax(np.where(windows, logs, 0).sum(axis=1))]]
    typical = np.quantile(likeliest, (np.arange(_RATES_KEPT) + 0.5) / _RATES_KEPT, method="inverted_cdf")
    ahead, tilts = np.arange(n), np.full(n, k / 2)
    for _ in range(20):
        hazards = np.clip(np.minimum(ahead + 1 + tilts, limit)[:, None] * typical, 1e-300, 100)
        tilts = (tilts + (k - 1) * (hazards / np.expm1(hazards)).mean(axis=1)) / 2
    tilts = np.rint(np.clip(limit - ahead - 1, 0, tilts))
    log_promise = gammaln(ahead + 1 + tilts) - gammaln(ahead + 1) - tilts * np.log(ahead + 1 + tilts)
    # A neighbour that is in the queue has half of the wait, on average, to fail again.
    log_promise += (k - 1) * (np.log(-np.expm1(-hazards)).mean(axis=1) + np.log1p(-ahead / (2 * n)))
    return Aim(tilts.astype(np.int64), log_promise + np.log1p(-ahead / n))


def log_queue_shares(rates: Floats) -> Floats:
    """The share of time at each length from 0 to n − 1, if nothing ever stopped the system: a product form."""
    logs, lengths = np.append(0.0, np.full(len(rates), -np.inf)), np.log(np.arange(1, len(rates) + 1))
    for rate in rates[rates > 0]:
        logs[1:] = np.logaddexp(logs[1:], logs[:-1] + lengths + math.log(rate))
    return np.asarray(logs[:-1] - logsumexp(logs[:-1]))


def event_rate(rates: Floats, log_shares: Floats, copies: Floats) -> float:
    """Of all copies of a run together. Each repair has had its failure."""
    return 2 * float(np.exp(log_shares[1:]) @ copies[1:] if len(rates) > 1 else rates[0])


def copies_for(log_shares: Floats, log_promise: Floats) -> Floats:
    """Enough that every length from which stops begin gets a fair share of the events."""
    weights = np.exp(log_shares + log_promise - logsumexp(log_shares + log_promise))
    longest = int(np.searchsorted(weights.cumsum(), 1 - _UNSPLIT_SHARE))
    log_tails = np.logaddexp.accumulate(log_shares[::-1])[::-1]
    copies = np.ones(len(log_shares))
    for length in range(2, longest + 1):
        wanted = _SHARE_OF_EVENTS * math.exp(min(log_tails[1] - log_tails[length], _MOST_LOG_COPIES))
        copies[length:] *= max(1, min(_MOST_COPIES_AT_ONCE, int(wanted / copies[length])))
    return copies

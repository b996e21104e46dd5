"""`events`: failure and repair rates from a log of outages."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from optimisers.core.errors import InputError, Unsolvable
from optimisers.core.figures import Figure, Lines, Series
from optimisers.core.numbers import rounded
from optimisers.core.words import counted
from optimisers.fitting.estimates.intervals import log_interval, poisson_interval
from optimisers.fitting.handover import job_for
from optimisers.fitting.logs.layouts import EventLog
from optimisers.fitting.logs.outages import Exposure, read_exposure
from optimisers.fitting.report import Estimate, Fit, thinned

_MTTFF = "Mean time to first failure"


def fit_events(log: EventLog) -> Fit:
    settings = log.settings
    if (settings.n is None) != (settings.k is None):
        raise InputError("k" if settings.k is None else "n", "the mean time to first failure needs both `n` and `k`")
    seen = read_exposure(log)
    evidence = {"failure_rate": (seen.failures, seen.time_up), "repair_rate": (seen.repairs, seen.time_down)}
    estimates = {
        "failure_rate": _rate(log, "Failure rate", "failure", "up", *evidence["failure_rate"]),
        "repair_rate": _rate(log, "Repair rate", "repair", "down", *evidence["repair_rate"]),
    }
    rates = {name: estimate.value for name, estimate in estimates.items()}
    known = {name: rate for name, rate in rates.items() if rate is not None}
    log_likelihood = sum(evidence[name][0] * (math.log(rate) - 1) for name, rate in known.items())
    log_covariance = np.diag([1 / evidence[name][0] for name in known])
    system: dict[str, Any] = {}
    extras = {}
    if settings.n and settings.k:
        system = {"n": settings.n, "k": settings.k, "layout": settings.layout}
        estimates["mttff"] = _mttff(log, seen, settings.n, settings.k) if len(known) == 2 else Estimate(_MTTFF, None)
        extras = {"mttff": estimates["mttff"].value}
    return Fit(
        parameters=rates,
        intervals={name: estimate.interval for name, estimate in estimates.items()},
        log_likelihood=log_likelihood,
        counts={name: getattr(seen, name) for name in ("units", "failures", "repairs", "time_up", "time_down")},
        jobs=job_for("repairable_unit", rates, list(known), log_covariance)
        | job_for("consecutive", system | rates, list(known), log_covariance),
        reading=f"{counted(seen.failures, 'failure')} and {counted(seen.repairs, 'repair')} "
        f"of {counted(seen.units, 'unit')}",
        sentence=_sentence(log, seen, known),
        estimates=estimates,
        plots=lambda: _plots(log, seen, known),
        extras=extras,
    )


def _rate(log: EventLog, label: str, event: str, state: str, count: int, time: float) -> Estimate:
    """Events over time at risk, with the exact (Garwood) interval of a Poisson count."""
    estimate = Estimate(label, None, unit=log.per_unit)
    if time < 1e-150:
        log.notes.append(f"The data cannot determine {event}_rate: the units spent no time {state}.")
        return estimate
    low, high = poisson_interval(count, time, log.settings.confidence)
    if count == 0:
        log.notes.append(f"The data cannot determine {event}_rate: with no {event}, it is only below {rounded(high)}.")
        return replace(estimate, interval=(0.0, high))
    return replace(estimate, value=count / time, interval=(low, high))


def _mttff(log: EventLog, seen: Exposure, n: int, k: int) -> Estimate:
    """By substitution. Its logarithm is nearly linear in the rates' logarithms, which gives the interval."""
    from optimisers.models.consecutive.mttff import mean_time_to_first_failure

    step = 1e-4
    failure_rates = seen.failures / seen.time_up * np.exp([0, step])
    try:
        (value, nudged), method = mean_time_to_first_failure(
            n, k, log.settings.layout, failure_rates, seen.repairs / seen.time_down
        )
    except Unsolvable as error:
        raise InputError("n", str(error)) from None
    if not 0 < value < math.inf:
        log.notes.append("The mean time to first failure is too long for a number to hold.")
        return Estimate(_MTTFF, None)
    by_failure = math.log(nudged / value) / step
    by_repair = -1 - by_failure  # Doubling both rates halves every time.
    log_error = math.sqrt(by_failure**2 / seen.failures + by_repair**2 / seen.repairs)
    if method != "exact":
        log.notes.append(f"The mean time to first failure is approximate: the row is long, so it is {method}.")
    interval = log_interval(value, log_error, log.settings.confidence)
    return Estimate(_MTTFF, value, interval, log.units_text)


def _sentence(log: EventLog, seen: Exposure, rates: dict[str, float]) -> str:
    if len(rates) < 2:
        return f"{counted(seen.failures, 'failure')} and {counted(seen.repairs, 'repair')} do not settle both rates"
    up, down = (log.duration(1 / rate) for rate in rates.values())
    return f"On average a unit runs for {up}, and a repair takes {down}"


def _plots(log: EventLog, seen: Exposure, rates: dict[str, float]) -> list[Figure]:
    figures: list[Figure] = []
    if "failure_rate" in rates:
        times, counts = thinned(seen.failure_times, np.arange(1.0, seen.failures + 1))
        series = [
            Series("In the log", [0.0, *times, seen.span], [0.0, *counts, seen.failures], "steps"),
            Series("At the fitted rate", [0.0, seen.span], [0.0, seen.failures], "bold"),
        ]
        caption = "Steps that stay near the line support a constant rate. A bend means that the rate changed."
        figures.append(Lines("Failures so far", f"Time ({log.units_text})", "Failures", series, caption=caption))
    if "repair_rate" in rates and seen.downs.any():
        lengths, left = thinned(np.sort(seen.downs), 1 - np.arange(1, len(seen.downs) + 1) / len(seen.downs))
        grid = np.linspace(0, lengths[-1], 200)
        series = [
            Series("In the log", [0.0, *lengths], [1.0, *left], "steps"),
            Series("At the fitted rate", grid.tolist(), np.exp(-rates["repair_rate"] * grid).tolist(), "bold"),
        ]
        caption = "Long-run availability depends only on the mean, so a gap between the curves does it no harm."
        x_label = f"Time since the failure ({log.units_text})"
        figures.append(Lines("How long repairs take", x_label, "Share still down", series, caption=caption))
    return figures

"""`lifetimes`: Weibull shape and scale, compared with the exponential."""

import math
from typing import Any

import numpy as np

from optimisers.core.arrays import Flags, Floats
from optimisers.core.errors import InputError
from optimisers.core.figures import Figure, Lines, Series
from optimisers.core.numbers import rounded
from optimisers.files.table import heading_words
from optimisers.files.values import numbers
from optimisers.fitting.estimates.intervals import log_interval
from optimisers.fitting.estimates.weibull import Lifetimes, Weibull, fit_weibull, survival_curve
from optimisers.fitting.logs import vocabulary
from optimisers.fitting.logs.log import Log, counted
from optimisers.fitting.logs.settings import LifetimeSettings
from optimisers.fitting.logs.words import failure_flags, is_yes_or_no, says_failed
from optimisers.fitting.report import Estimate, Fit, thinned

LifetimeLog = Log[LifetimeSettings]

_FEW_FAILURES = 20


def fit_lifetimes(log: LifetimeLog) -> Fit:
    lives = read_lifetimes(log)
    weibull, confidence = fit_weibull(lives), log.settings.confidence
    exponential = _exponential(lives, weibull, confidence)
    estimates = {"shape": Estimate("Shape", None), "scale": Estimate("Scale", None, unit=log.units_text)}
    if weibull:
        errors = np.sqrt(weibull.log_covariance.diagonal())
        estimates = {
            name: Estimate(blank.label, value, log_interval(value, error, confidence), blank.unit)
            for (name, blank), value, error in zip(
                estimates.items(), (weibull.shape, weibull.scale), errors, strict=True
            )
        }
        if lives.failures < _FEW_FAILURES:
            log.notes.append(f"With {counted(lives.failures, 'failure')}, the shape tends to come out too high.")
    else:
        why = "the failures' ages are too few or too alike" if lives.failures else "no unit failed"
        log.notes.append(f"The data cannot determine shape and scale: {why}.")
    parameters = {name: estimate.value for name, estimate in estimates.items()}
    return Fit(
        parameters=parameters,
        intervals={name: estimate.interval for name, estimate in estimates.items()},
        log_likelihood=weibull.log_likelihood if weibull else None,
        counts={
            "units": int(lives.count.sum()),
            "failures": int(lives.failures),
            "late_entries": int(lives.count[lives.entry > 0].sum()),
        },
        jobs={"age_replacement": parameters},
        sentence=_sentence(log, weibull, exponential),
        estimates=estimates,
        plots=lambda: _plots(log, lives, weibull, exponential["rate"]) if weibull else [],
        extras={"exponential": exponential},
    )


def find_columns(log: LifetimeLog) -> None:
    table, roles = log.table, log.roles
    log.guess("entry", vocabulary.ENTRY, log.holds_times)
    log.guess("count", vocabulary.COUNT, lambda at: heading_words(table.names[at]) in vocabulary.COUNT)

    def is_status(at: int) -> bool:
        if is_yes_or_no(table, at) or says_failed(table, at):
            return True
        return heading_words(table.names[at]) in vocabulary.EVENT[:8] and len(set(table.sample(at))) <= 6

    log.guess("event", vocabulary.EVENT, is_status)
    if log.given("start", "end") or log.guess("time", vocabulary.AGE, log.holds_spans) is None:
        if len(table.names) == 1 and not roles and log.holds_spans(0):
            roles["time"] = 0
        elif (
            log.guess("start", vocabulary.INSTALLED, log.holds_dates) is None
            or log.guess("end", vocabulary.REMOVED, log.holds_dates) is None
        ):
            raise log.missing("time", "the units' ages. Give `time`, or `start` and `end`")
    if "event" not in roles and log.settings.event is None:
        for column in log.unused:
            if says_failed(table, column):
                roles.setdefault("event", column)
            elif is_yes_or_no(table, column) and "event" not in roles:
                raise InputError("event", f"does '{table.names[column]}' say which units failed? Give `event`, or none")


def read_lifetimes(log: LifetimeLog) -> Lifetimes:
    find_columns(log)
    table, roles = log.table, log.roles
    failed = failure_flags(log, roles["event"]) if "event" in roles else np.ones(len(table), dtype=np.bool_)
    entry, count = np.zeros(len(table)), np.ones(len(table))
    if "start" in roles:
        aged = roles["end"]
        time, entry, failed = _ages_from_dates(log, failed)
    else:
        aged = roles["time"]
        time = log.spans(aged)
        table.reject(np.isnan(time), aged, "should be an age")
        table.reject(time < 0, aged, "is a negative age")
        if "entry" in roles:
            entry = np.nan_to_num(log.spans(roles["entry"]))
    table.reject(failed & (time == 0), aged, "is a failure at age 0, which no Weibull life allows")
    if "entry" in roles:
        table.reject((entry < 0) | (entry > time), roles["entry"], "is not between 0 and the unit's last age")
    if "count" in roles:
        count = numbers(table, roles["count"])
        whole = (count >= 1) & (count <= 1e12) & (count == np.rint(count))
        table.reject(~whole, roles["count"], "is not a number of units")
    if "event" not in roles and failed.all():
        log.notes.append("Every unit was taken to have failed. If some still run, list them too, and give `event`.")
    return Lifetimes(time, failed, entry, count)


def _ages_from_dates(log: LifetimeLog, failed: Flags) -> tuple[Floats, Floats, Flags]:
    table, roles = log.table, log.roles
    start, end = log.moments(roles["start"]), log.moments(roles["end"])
    table.reject(np.isnan(start), roles["start"], "should say when the unit was installed")
    if (running := np.isnan(end)).any():
        if "event" in roles:
            table.reject(running & failed, roles["end"], "should say when the unit failed")
        if (today := log.moment("window_end")) is None:
            message = f"{table.cell(int(running.argmax()), roles['end'])} means still running. Give `window_end`"
            raise InputError("window_end", f"{message}: until when")
        end = np.where(running, today, end)
    table.reject(end < start, roles["start"], "is after the unit's end")
    entry = np.zeros(len(table))
    if "entry" in roles:
        column = roles["entry"]
        entry = np.maximum(log.moments(column) - start, 0) if log.holds_dates(column) else log.spans(column)
    return end - start, np.nan_to_num(entry), failed & ~running


def _exponential(lives: Lifetimes, weibull: Weibull | None, confidence: float) -> dict[str, Any]:
    """The constant-rate fit, and the likelihood-ratio test of shape 1."""
    compared: dict[str, Any] = dict.fromkeys(["rate", "log_likelihood", "likelihood_ratio", "p_value", "rejected"])
    if lives.failures and lives.exposure > 1e-150:
        rate = lives.failures / lives.exposure
        compared |= {"rate": rate, "log_likelihood": lives.failures * (math.log(rate) - 1)}
        if weibull:
            ratio = max(0.0, 2 * (weibull.log_likelihood - compared["log_likelihood"]))
            p_value = math.erfc(math.sqrt(ratio / 2))
            compared |= {"likelihood_ratio": ratio, "p_value": p_value, "rejected": p_value < 1 - confidence}
    return compared


def _sentence(log: LifetimeLog, weibull: Weibull | None, exponential: dict[str, Any]) -> str:
    if not weibull:
        return "These lifetimes do not settle a shape and a scale"
    if not exponential["rejected"]:
        verdict = "A constant failure rate fits about as well"
    else:
        verdict = "The units wear out" if weibull.shape > 1 else "Young units fail more often than old ones"
    return f"{verdict}: shape {rounded(weibull.shape, 3)}, and 63% fail by {rounded(weibull.scale)} {log.units_text}"


def _plots(log: LifetimeLog, lives: Lifetimes, weibull: Weibull, rate: float | None) -> list[Figure]:
    grid = np.linspace(0, lives.time.max(), 200)
    with np.errstate(over="ignore"):
        fitted = np.exp(-((grid / weibull.scale) ** weibull.shape))
        # Where no unit was seen from new, the data show survival only from the youngest entry on.
        youngest = lives.entry.min()
        reached = float(np.exp(-((youngest / weibull.scale) ** weibull.shape)))
    series = [Series("Weibull", grid.tolist(), fitted.tolist(), "bold")]
    if rate:
        series.append(Series("Constant failure rate", grid.tolist(), np.exp(-rate * grid).tolist(), "dashed"))
    ages, shares = survival_curve(lives)
    if len(ages):
        x, y = thinned(ages, reached * shares)
        series.insert(0, Series("In the data", [float(youngest), *x], [reached, *y], "steps"))
    caption = "The steps allow for units that still run, and for those first seen at some age (Kaplan–Meier)."
    return [Lines("How long units last", f"Age ({log.units_text})", "Share still running", series, caption=caption)]

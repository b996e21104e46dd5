"""`lifetimes`: a distribution of lives, from ages that are exact, unfinished or known only between bounds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from optimisers.core.figures import Figure
from optimisers.core.numbers import rounded
from optimisers.core.words import counted
from optimisers.fitting import life_plots
from optimisers.fitting.comparison import Comparison, Part
from optimisers.fitting.estimates.intervals import likelihood_ratio_test, poisson_interval, rate_bound
from optimisers.fitting.estimates.life_fit import LifeFit, LifeSample, Quantity, agreeing_with_test, parameter
from optimisers.fitting.estimates.lives import Lives
from optimisers.fitting.handover import job_for_a_constant_rate, jobs_for_life
from optimisers.fitting.logs.groups import groups_of
from optimisers.fitting.logs.life_statuses import LifetimeLog
from optimisers.fitting.logs.lives import ListedLives, read_lives
from optimisers.fitting.logs.log import Log
from optimisers.fitting.report import Estimate, Fit
from optimisers.lifetimes.distribution import FAMILIES, LifetimeDistribution

_BIASED_BELOW = 20
_CLEARLY_BETTER = 4.0
"""A difference in AIC."""


def fit_lifetimes(log: LifetimeLog) -> Fit:
    listed, confidence = read_lives(log), log.settings.confidence
    lives, name = listed.lives, str(log.settings.distribution)
    sample, fits = LifeSample(lives, confidence), {}
    for family in FAMILIES:
        log.pulse()
        if fit := sample.fit(family, every_digit=family == name):
            fits[family] = fit
    ranked = sorted(fits.values(), key=lambda fit: fit.aic)
    name = name if name != "best" else ranked[0].life.name if ranked else "weibull"
    exponential = _exponential(fits, confidence)
    if "weibull" in fits and exponential["rejected"] is not None:
        fits["weibull"] = agreeing_with_test(fits["weibull"], exponential["rejected"])
    chosen = fits.get(name)
    estimates, derived = life_estimates(log, name, chosen), _derived(log, chosen)
    bound = rate_bound(lives.exposure, confidence) if not lives.failures and lives.exposure > 1e-150 else None
    exponential["interval"] = (
        (0.0, bound or math.inf) if not lives.failures else _rate_interval(lives, fits, confidence)
    )
    comparisons = _comparisons(log, listed, name)
    log.notes += [comparison.verdict for comparison in comparisons.values()]
    _add_notes(log, lives, name, chosen, ranked)
    parameters = {key: estimate.value for key, estimate in estimates.items()}
    jobs = jobs_for_life(chosen.life, chosen.log_covariance) if chosen else _undetermined_job(name, parameters)
    if chosen and name == "exponential":
        jobs |= job_for_a_constant_rate(exponential["rate"], chosen.log_covariance)

    def plots() -> list[Figure]:
        tables = [comparison.table() for comparison in comparisons.values()]
        return [*life_plots.figures(log, lives, chosen, ranked), *tables]

    return Fit(
        parameters=parameters,
        intervals={key: estimate.interval for key, estimate in estimates.items()},
        log_likelihood=chosen.log_likelihood if chosen else None,
        counts=_counts(lives),
        jobs=jobs,
        sentence=_sentence(log, lives, chosen, exponential, bound),
        reading=_reading(lives),
        estimates=estimates,
        derived=derived,
        plots=plots,
        extras={
            "distribution": name,
            **{key: estimate.value for key, estimate in derived.items()},
            "life_intervals": {key: estimate.interval for key, estimate in derived.items()},
            "rate_bound": bound,
            "exponential": exponential,
            "distributions": [_ranked_entry(fit) for fit in ranked],
            **{key: comparison.report() for key, comparison in comparisons.items()},
        },
    )


def life_estimates(log: Log[Any], name: str, fit: LifeFit | None) -> dict[str, Estimate]:
    estimates = {}
    for key in LifetimeDistribution(name, 1.0, 1.0).parameters():
        blank = Estimate(key.capitalize(), None, unit=log.units_text if key == FAMILIES[name].scale_key else "")
        quantity = parameter(key)
        estimates[key] = (
            replace(blank, value=float(quantity(fit.life)), interval=fit.interval(quantity)) if fit else blank
        )
    return estimates


def _derived(log: LifetimeLog, fit: LifeFit | None) -> dict[str, Estimate]:
    quantities: dict[str, tuple[str, Quantity]] = {
        "b10": ("B10 life (10% fail by)", lambda life: life.quantile(0.1)),
        "mean_life": ("Mean life", LifetimeDistribution.mean),
    }
    return {
        key: Estimate(label, float(quantity(fit.life)), fit.interval(quantity), log.units_text)
        if fit
        else Estimate(label, None)
        for key, (label, quantity) in quantities.items()
    }


def _undetermined_job(name: str, parameters: dict[str, Any]) -> dict[str, dict[str, Any]]:
    return {"age_replacement": parameters} if name == "weibull" else {}


def _ranked_entry(fit: LifeFit) -> dict[str, Any]:
    life = fit.life
    return {
        "distribution": life.name,
        "parameters": life.parameters(),
        "log_likelihood": fit.log_likelihood,
        "aic": fit.aic,
    }


def _counts(lives: Lives) -> dict[str, float]:
    before = lives.bracketed & (lives.lower == lives.entry)
    rows = {"failed_before": before, "failed_between": lives.bracketed & ~before, "late_entries": lives.entry > 0}
    return {"units": int(lives.units), "failures": int(lives.failures)} | {
        name: int(lives.count[own].sum()) for name, own in rows.items()
    }


def _reading(lives: Lives) -> str:
    counts = _counts(lives)
    details = {
        "failed_before": "failed before a known age",
        "failed_between": "failed between two ages",
        "late_entries": "watched only from some age on",
    }
    said = [f"{counts[name]:,} {words}" for name, words in details.items() if counts[name]]
    return (
        f"{counted(lives.failures, 'failure')} among {counted(lives.units, 'unit')}"
        + f" ({'; '.join(said)})" * bool(said)
    )


def _exponential(fits: Mapping[str, LifeFit], confidence: float) -> dict[str, Any]:
    """The constant-rate fit, and the likelihood-ratio test of a Weibull shape of 1."""
    compared: dict[str, Any] = dict.fromkeys(["rate", "log_likelihood", "likelihood_ratio", "p_value", "rejected"])
    if constant := fits.get("exponential"):
        compared |= {"rate": 1 / constant.life.scale, "log_likelihood": constant.log_likelihood}
        if weibull := fits.get("weibull"):
            ratio, p_value = likelihood_ratio_test(weibull.log_likelihood - constant.log_likelihood, 1)
            compared |= {"likelihood_ratio": ratio, "p_value": p_value, "rejected": p_value < 1 - confidence}
    return compared


def _rate_interval(lives: Lives, fits: Mapping[str, LifeFit], confidence: float) -> tuple[float, float]:
    if "exponential" not in fits:
        return 0.0, math.inf
    if lives.bracketed.any():
        return fits["exponential"].interval(lambda life: 1 / life.scale)
    return poisson_interval(lives.failures, lives.exposure, confidence)


def _comparisons(log: LifetimeLog, listed: ListedLives, name: str) -> dict[str, Comparison]:
    lives, samples = listed.lives, {}
    if "by" in log.roles:
        samples["groups"] = "by", {word: lives.rows(own) for word, own in groups_of(log, "by", listed.rows).items()}
    if "mode" in log.roles:
        modes = {word: own for word, own in groups_of(log, "mode", listed.rows).items() if (own & lives.failed).any()}
        if len(modes) > 1:
            # A unit that failed in another mode was last known to be free of this one at its lower bound.
            samples["modes"] = (
                "mode",
                {word: replace(lives, upper=np.where(own, lives.upper, np.inf)) for word, own in modes.items()},
            )
            if lives.bracketed.any():
                log.notes.append("The fits of single modes are approximate, as some failures lie between two ages.")

    def part(own: Lives) -> Part:
        log.pulse()
        fit = LifeSample(own, log.settings.confidence).fit(name)
        counts = {"units": int(own.units), "failures": int(own.failures)}
        return Part(counts, life_estimates(log, name, fit), fit.log_likelihood if fit else None, fit.size if fit else 0)

    def compared(role: str, noun: str, each: Mapping[str, Lives]) -> Comparison:
        def pooled(words: Sequence[str]) -> Part:
            return part(Lives.joined([each[word] for word in words]))

        parts = {word: part(own) for word, own in each.items()}
        return Comparison.of(log.columns[role], noun, parts, pooled, log.settings.confidence)

    return {noun: compared(role, noun, each) for noun, (role, each) in samples.items()}


def _add_notes(log: LifetimeLog, lives: Lives, name: str, fit: LifeFit | None, ranked: Sequence[LifeFit]) -> None:
    if fit is None:
        why = "the failures' ages are too few or too alike" if lives.failures else "no unit failed"
        names = " and ".join(LifetimeDistribution(name, 1.0, 1.0).parameters())
        log.notes.append(f"The data cannot determine {names}: {why}.")
        return
    if fit.aic - ranked[0].aic > _CLEARLY_BETTER:
        best = ranked[0].life.name
        found = f"{FAMILIES[best].title} lives fit clearly better: the AIC is lower by {fit.aic - ranked[0].aic:.1f}."
        log.notes.append(f"{found} To use them, give `distribution={best}`.")
    oldest = float(np.where(lives.failed, lives.upper, lives.lower).max())
    if (reached := float(fit.life.failure_probability(oldest))) < 0.3:
        found = (
            f"Only {rounded(100 * reached, 2)}% fail by {rounded(oldest)} {log.units_text}, the file's greatest age."
        )
        log.notes.append(
            f"{found} Figures for later ages, such as the mean life, depend on the choice of distribution."
        )
    if lives.failures < _BIASED_BELOW and FAMILIES[name].shape_key == "shape":
        log.notes.append(f"With {counted(lives.failures, 'failure')}, the shape tends to come out too high.")


def _sentence(
    log: LifetimeLog, lives: Lives, fit: LifeFit | None, exponential: Mapping[str, Any], bound: float | None
) -> str:
    if bound:
        sure = f"{100 * log.settings.confidence:g}% sure, if the rate is constant"
        watched, rate = f"{rounded(lives.exposure)} {log.units_text}", f"{rounded(bound, 3)} {log.per_unit}"
        return f"No unit failed in {watched}, so the failure rate is below {rate} ({sure})"
    if not fit:
        return "These lifetimes do not settle a shape and a scale"
    life = fit.life
    if life.name != "weibull":
        early, half = (rounded(float(life.quantile(share))) for share in (0.1, 0.5))
        return f"{FAMILIES[life.name].title} lives: 10% fail by {early} {log.units_text}, and half by {half}"
    low, high = fit.interval(parameter("shape"))
    if exponential["rejected"]:
        verdict = "The units wear out" if life.shape > 1 else "Young units fail more often than old ones"
    else:
        verdict = (
            "A constant failure rate fits about as well"
            if high < 2 and low > 0.5
            else "The data do not show whether the units wear out"
        )
    return f"{verdict}: shape {rounded(life.shape, 3)}, and 63% fail by {rounded(life.scale)} {log.units_text}"

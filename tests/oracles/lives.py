"""A job's life as a SciPy distribution, independently of `optimisers.lifetimes`."""

from scipy import stats


def scipy_life(life):
    name = life["distribution"]
    family = {
        "exponential": stats.expon,
        "weibull": stats.weibull_min,
        "lognormal": stats.lognorm,
        "gamma": stats.gamma,
        "loglogistic": stats.fisk,
    }[name]
    shape = () if name == "exponential" else (life["sigma" if name == "lognormal" else "shape"],)
    return family(*shape, scale=life.get("scale") or life.get("median") or life["mean"] / family.mean(*shape))


def random_life(random, mean, shapes=(0.3, 20)):
    """Of any distribution. The shape is uniform on a log scale."""
    name = str(random.choice(["exponential", "weibull", "weibull", "lognormal", "gamma", "loglogistic"]))
    shape = shapes[0] * (shapes[1] / shapes[0]) ** random.random()
    own = {"exponential": {}, "lognormal": {"sigma": min(1 / shape, 1.5)}, "loglogistic": {"shape": 2.5 + shape}}
    return {"distribution": name, "mean": mean, **own.get(name, {"shape": shape})}

"""What a fit knows of each law: where to start, and which parameters make the likelihood rough.

A law with no entry is still fitted, from a grid of starts.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from variates.numerics.deferred import special
from variates.studies.fitting.laws.sketch import Sketch

Named = Mapping[str, float]
Starts = Callable[[Sketch, Named], Sequence[Named]]
"""Values for the parameters, in every way of stating them, given the data and those held."""


class Recipe(NamedTuple):
    starts: Starts
    exact: bool = False
    """Whether the first start is the maximum, if the data are complete and nothing is held."""
    points: tuple[str, ...] = ()
    """The parameters that move with the data when a constant is added to them all."""
    floor: str = ""
    """The parameter that is the law's least value."""
    ceiling: str = ""
    kinks: Callable[[Named], tuple[str, ...]] = lambda _: ()
    """The parameters whose best value is a datum, as the likelihood has a corner at each."""
    kept: tuple[str, ...] = ()
    """Those that keep their defaults unless they are given as null."""


def _gamma_shape(s: Sketch) -> float:
    """The root of ln k - ψ(k) = ln(mean) - mean(ln x), by Newton's method in 1 / k."""
    if s.least <= 0:
        return (s.mean / s.sd) ** 2 or 1.0
    excess = (s.x - s.mean) / s.mean
    logs = np.log1p(excess) if s.least > s.mean / 2 else np.log(s.x / s.mean)
    gap = max(s.average(excess - logs), 5.1e-16)
    k = (3 - gap + math.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
    for _ in range(4 if k < 1e5 else 0):
        k = 1 / (1 / k + (math.log(k) - special.psi(k) - gap) / (k - k * k * special.zeta(2, k)))
    return float(k)


def _scaled(scale: float, **others: float) -> Named:
    return {"scale": scale, "rate": 1 / scale, **others}


def _gamma(s: Sketch, held: Named) -> Sequence[Named]:
    shape = held.get("shape") or _gamma_shape(s)
    return [_scaled(abs(s.mean) / shape or 1.0, shape=shape)]


def _lognormal(s: Sketch, _: Named) -> Sequence[Named]:
    centre, sd = s.logs.mean, s.logs.sd
    mean = math.exp(min(centre + sd * sd / 2, 700))
    spread = mean * math.sqrt(math.expm1(min(sd * sd, 700)))
    return [{"log_mean": centre, "log_sd": sd, "mean": mean, "sd": spread}]


def _inverse_gaussian(s: Sketch, _: Named) -> Sequence[Named]:
    excess = (s.x - s.mean) / s.mean
    return [{"mean": s.mean, "shape": s.mean / (s.average(excess * excess * s.mean / s.x) or 1.0)}]


def _ends(s: Sketch, held: Named, margin: float) -> dict[str, float]:
    low, high = s.least - margin * s.width, s.greatest + margin * s.width
    return {"low": held.get("low", low), "high": held.get("high", high)}


def _on_interval(shapes: Callable[[Sketch], Named]) -> Starts:
    def starts(s: Sketch, held: Named) -> Sequence[Named]:
        margins = (0.0,) if "low" in held and "high" in held else (0.02, 0.2, 1.5)
        ends = [_ends(s, held, margin) for margin in margins]
        return [{**shapes(s.mapped(e["low"], e["high"] - e["low"])), **e} for e in ends]

    return starts


def _beta_shapes(s: Sketch) -> Named:
    total = max(s.mean * (1 - s.mean) / s.sd**2 - 1, 0.05)
    return {"alpha": s.mean * total, "beta": (1 - s.mean) * total}


def _johnson_shapes(s: Sketch) -> Named:
    odds = Sketch(special.logit(np.clip(s.x, 1e-300, 1 - 1e-16)), s.weights)
    return {"gamma": -odds.mean / odds.sd, "delta": 1 / odds.sd}


def _kumaraswamy(s: Sketch, _: Named) -> Sequence[Named]:
    alpha = _beta_shapes(s)["alpha"] ** 0.7
    inside = np.clip(s.x**alpha, 1e-300, 1 - 1e-16)
    return [{"alpha": alpha, "beta": -1 / s.average(np.log1p(-inside))}]


def _humps(s: Sketch, held: Named) -> Sequence[Named]:
    return [
        {**_ends(s, held, 0.1), "mode": s.quantile(p), "weight": 4.0}
        | {"top_low": s.quantile(p - 0.15), "top_high": s.quantile(p + 0.15)}
        for p in (0.5, 0.2, 0.8)
    ]


def _shapes_and_tails(s: Sketch, _: Named) -> Sequence[Named]:
    """Of the generalized extreme value law: Gumbel's, and one to each side that holds the data."""
    scale = 0.86 * s.spread
    location = s.median - 0.37 * scale
    heavy = min(0.6, 0.7 * scale / max(location - s.least, 1e-9 * scale))
    light = min(0.4, 0.7 * scale / max(s.greatest - location, 1e-9 * scale))
    return [{"shape": shape, "location": location, "scale": scale} for shape in (heavy, -light)]


def _excesses(s: Sketch, held: Named) -> Sequence[Named]:
    location = held.get("location", s.least - s.spread / s.total)
    middle, most = s.median - location or s.sd, s.greatest - location
    return [
        {"shape": 0.3, "location": location, "scale": 1.3 * middle},
        {"shape": -min(0.4, middle / most), "location": location, "scale": 1.6 * middle},
    ]


def _frechet(s: Sketch, held: Named) -> Sequence[Named]:
    lows = [held["location"]] if "location" in held else [s.least - k * s.spread for k in (0.3, 3)]
    return [
        {"location": low, "shape": 1.28 / logs.sd, "scale": math.exp(logs.mean - 0.45 * logs.sd)}
        for low in lows
        for logs in [s.mapped(low, 1.0).logs]
    ]


def _skew_normal(s: Sketch, _: Named) -> Sequence[Named]:
    starts = []
    for shape in (1.5, 30.0):
        lean = math.copysign(0.8 * shape / math.hypot(1, shape), s.skewness)
        scale = s.sd / math.sqrt(1 - lean * lean)
        location = s.mean - scale * lean if shape < 9 else s.quantile(0.01 if lean > 0 else 0.99)
        starts.append({"shape": math.copysign(shape, lean), "location": location, "scale": scale})
    # Only a small sample can do better near the half-normal limit than at the nearer maximum.
    return starts if s.total < 200 else starts[:1]


def _generalized_gamma(s: Sketch, held: Named) -> Sequence[Named]:
    starts = []
    for shape, sign in ((1.0, 1), (1.0, -1), (0.2, 1), (0.2, -1)):
        shape = held.get("shape", shape)
        power = held.get("power", sign * math.sqrt(special.zeta(2, shape)) / s.logs.sd)
        scale = math.exp(s.logs.mean - special.psi(shape) / power)
        starts.append({"shape": shape, "power": power, "scale": scale})
    return starts


def _von_mises(s: Sketch, _: Named) -> Sequence[Named]:
    sine, cosine = s.average(np.sin(s.x)), s.average(np.cos(s.x))
    length, mean = min(math.hypot(sine, cosine), 1 - 1e-15), math.atan2(sine, cosine)
    turns = 2 * math.pi * round((s.median - mean) / (2 * math.pi))
    mean += turns * (max(s.greatest - mean - turns, mean + turns - s.least) < 1.1 * math.pi)
    return [{"mean": mean, "concentration": length * (2 - length**2) / (1 - length**2) + 1e-3}]


def _negative_binomial(s: Sketch, held: Named) -> Sequence[Named]:
    mean = max(s.mean, 1e-3)
    dispersion = max((s.sd**2 - mean) / mean**2, 0.05 / mean)
    successes = held.get("successes", 1 / dispersion)
    p = successes / (successes + mean)
    return [{"mean": mean, "dispersion": dispersion, "successes": successes, "p": p}]


def _beta_binomial(s: Sketch, held: Named) -> Sequence[Named]:
    p = min(max(s.mean / max(held["trials"], 1), 1e-9), 1 - 1e-9)
    return [{"alpha": total * p, "beta": total * (1 - p)} for total in (2.0, 30.0)]


def _skellam(s: Sketch, _: Named) -> Sequence[Named]:
    variance = max(s.sd**2, 1.2 * abs(s.mean))
    return [{"mean1": (variance + s.mean) / 2, "mean2": (variance - s.mean) / 2}]


def _one(start: Callable[[Sketch], Named]) -> Starts:
    return lambda s, _: [start(s)]


def _bell(factor: float, *shapes: Named) -> Starts:
    """From the median and the quartiles, with each of some shapes."""
    return lambda s, _: [
        {"location": s.median, "scale": factor * s.spread, **shape} for shape in shapes or [{}]
    ]


_LOCATION, _ENDS = ("location",), ("low", "high")
_BOUNDED = Recipe(_humps, floor="low", ceiling="high", points=_ENDS)

RECIPES: Mapping[str, Recipe] = {
    # On the whole line.
    "normal": Recipe(_one(lambda s: {"mean": s.mean, "sd": s.sd}), True, ("mean",)),
    "logistic": Recipe(_bell(0.6), points=_LOCATION),
    "cauchy": Recipe(_bell(0.67), points=_LOCATION),
    "laplace": Recipe(
        _one(lambda s: {"location": s.median, "scale": s.average(np.abs(s.x - s.median))}),
        True,
        _LOCATION,
        kinks=lambda _: _LOCATION,
    ),
    "gumbel": Recipe(
        _one(lambda s: {"location": s.mean - 0.45 * s.sd, "scale": 0.78 * s.sd}), points=_LOCATION
    ),
    "student_t": Recipe(
        lambda s, held: _bell(0.9, {"df": 5.0}, *[{"df": 0.7}] * (s.total < 60))(s, held),
        points=_LOCATION,
    ),
    "skew_normal": Recipe(_skew_normal, points=_LOCATION),
    "generalized_normal": Recipe(
        lambda s, held: _bell(1.3, {"shape": 1.8}, *[{"shape": 8.0}] * (s.total < 200))(s, held),
        points=_LOCATION,
        kinks=lambda values: _LOCATION * (values["shape"] < 1.2),
    ),
    "johnson_su": Recipe(_bell(1.5, {"gamma": 0.0, "delta": 1.5}), points=_LOCATION),
    "normal_inverse_gaussian": Recipe(
        lambda s, held: _bell(1.0, {"alpha": 1 / s.spread, "beta": 0.0})(s, held), points=_LOCATION
    ),
    "generalized_extreme_value": Recipe(_shapes_and_tails, points=_LOCATION),
    "noncentral_t": Recipe(lambda s, _: [{"df": df, "noncentrality": s.median} for df in (2, 12)]),
    "von_mises": Recipe(_von_mises),
    # Positive.
    "exponential": Recipe(_one(lambda s: {"mean": s.mean, "rate": 1 / s.mean}), True),
    "gamma": Recipe(_gamma, True),
    "erlang": Recipe(_gamma),
    "chi_squared": Recipe(_one(lambda s: {"df": s.mean})),
    "lognormal": Recipe(_lognormal, True),
    "inverse_gaussian": Recipe(_inverse_gaussian, True),
    "half_normal": Recipe(_one(lambda s: {"scale": s.size_about(0.0)}), True),
    "rayleigh": Recipe(_one(lambda s: {"scale": s.size_about(0.0) / math.sqrt(2)}), True),
    "weibull": Recipe(
        _one(lambda s: _scaled(s.typical * math.exp(0.45 * s.logs.sd), shape=1.28 / s.logs.sd))
    ),
    "log_logistic": Recipe(_one(lambda s: {"shape": 1.81 / s.logs.sd, "scale": s.typical})),
    "inverse_gamma": Recipe(
        _one(lambda s: {"shape": (k := 0.5 + s.logs.sd**-2), "scale": s.typical * (k - 0.4)})
    ),
    "nakagami": Recipe(
        _one(lambda s: {"shape": 0.3 + (2 * s.logs.sd) ** -2, "spread": s.size_about(0.0) ** 2})
    ),
    "gompertz": Recipe(
        _one(lambda s: {"scale": s.sd, "shape": math.exp(-min(s.mean / s.sd, 200))})
    ),
    "generalized_gamma": Recipe(_generalized_gamma),
    "rice": Recipe(_one(lambda s: {"distance": s.mean, "scale": s.sd})),
    "f": Recipe(lambda s, _: [{"df1": df, "df2": df} for df in (2 + 4 / s.logs.sd**2, 1.5)]),
    "noncentral_chi_squared": Recipe(
        lambda s, _: [{"df": p * s.mean, "noncentrality": (1 - p) * s.mean} for p in (0.3, 0.8)]
    ),
    "noncentral_f": Recipe(
        lambda s, _: [
            {"df1": df, "df2": 2 + 4 / s.logs.sd**2, "noncentrality": df * max(s.median - 1, 0.3)}
            for df in (2.0, 10.0)
        ]
    ),
    # Heavy-tailed.
    "pareto": Recipe(
        _one(lambda s: {"scale": s.least, "shape": 1 / s.logs.mapped(s.logs.least, 1.0).mean}),
        True,
        floor="scale",
    ),
    "lomax": Recipe(
        lambda s, _: [
            {"shape": shape, "scale": scale}
            for shape, scale in [(3.0, 4 * s.typical), (0.4, s.typical / 8)][: 1 + (s.total < 60)]
        ]
    ),
    "burr": Recipe(
        lambda s, _: [
            {"inner_shape": 1.81 / s.logs.sd / k, "outer_shape": k, "scale": s.quantile(k / 2)}
            for k in (1.0, 0.1)[: 1 + (s.total < 200)]
        ]
    ),
    "frechet": Recipe(_frechet, points=_LOCATION, floor="location", kept=_LOCATION),
    "generalized_pareto": Recipe(_excesses, points=_LOCATION, floor="location", kept=_LOCATION),
    # Between bounds.
    "uniform": _BOUNDED._replace(starts=lambda s, held: [_ends(s, held, 0.0)], exact=True),
    "log_uniform": Recipe(lambda s, held: [_ends(s, held, 0.0)], True, (), "low", "high"),
    "power": Recipe(
        _one(lambda s: {"scale": s.greatest, "shape": -1 / s.logs.mapped(s.logs.greatest, 1).mean}),
        True,
        ceiling="scale",
    ),
    "beta": _BOUNDED._replace(starts=_on_interval(_beta_shapes), kept=_ENDS),
    "johnson_sb": _BOUNDED._replace(starts=_on_interval(_johnson_shapes), kept=_ENDS),
    "kumaraswamy": Recipe(_kumaraswamy),
    "pert": _BOUNDED._replace(points=(*_ENDS, "mode"), kept=("weight",)),
    "triangular": _BOUNDED._replace(points=(*_ENDS, "mode"), kinks=lambda _: ("mode",)),
    "trapezoidal": _BOUNDED._replace(
        points=(*_ENDS, "top_low", "top_high"), kinks=lambda _: ("top_low", "top_high")
    ),
    # Counts.
    "bernoulli": Recipe(_one(lambda s: {"p": s.mean}), True),
    "binomial": Recipe(lambda s, held: [{"p": s.mean / max(held["trials"], 1)}]),
    "poisson": Recipe(_one(lambda s: {"mean": s.mean}), True),
    "geometric": Recipe(_one(lambda s: {"p": 1 / (1.01 + abs(s.mean))})),
    "negative_binomial": Recipe(_negative_binomial),
    "beta_binomial": Recipe(_beta_binomial),
    "logarithmic": Recipe(_one(lambda s: {"p": 1 - 1 / (1 + s.mean * math.log1p(abs(s.mean)))})),
    "skellam": Recipe(_skellam),
    "zipf": Recipe(_one(lambda s: {"exponent": max(1.7, 1 + 1 / (s.logs.mean + 0.6))})),
}

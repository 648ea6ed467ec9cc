"""The laws that are tried when none is named."""

from functools import cache

from variates.studies.fitting.laws.observations import ObservedRows
from variates.studies.fitting.laws.templates import LawTemplate

_COMMON = ("normal", "student_t", "logistic", "laplace", "gumbel", "generalized_extreme_value")
_REAL = (*_COMMON, "cauchy", "skew_normal", "generalized_normal", "johnson_su", "uniform")
_AMOUNTS = ("exponential", "gamma", "weibull", "lognormal", "log_logistic", "inverse_gaussian")
_LOSSES = ("inverse_gamma", "lomax", "burr")
_SHARES = ("beta", "kumaraswamy", "johnson_sb")
_WIDEST_COUNTS = 40.0
_SMALLEST_SHARE = 0.01  # data that never reach it are more likely to be in small units


@cache
def _plain(name: str) -> LawTemplate:
    return LawTemplate.read(name)


def _with_zeros(*names: str) -> list[LawTemplate]:
    return [LawTemplate.read({"type": "zero_inflated", "of": name}) for name in names]


def _of_counts(least: float, most: float) -> list[LawTemplate]:
    if least < 0:
        shifted = (
            {"type": "affine", "of": of, "shift": least} for of in ("poisson", "negative_binomial")
        )
        return [_plain("skellam"), *map(LawTemplate.read, shifted)]
    if most <= 1:
        return [_plain("bernoulli")]
    usual = list(map(_plain, ("poisson", "negative_binomial", "geometric")))
    if not least:
        return [*usual, *_with_zeros("poisson", "negative_binomial")]
    from_one = [{"type": "geometric", "counts": "trials"}, "logarithmic", "zipf"]
    if least == 1:
        from_one.append({"type": "truncated", "of": "poisson", "low": 1})
    return [*usual, *map(LawTemplate.read, from_one)]


def default_candidates(
    data: ObservedRows, in_a_table: bool = False
) -> tuple[list[LawTemplate], list[str]]:
    """The common laws that suit the data, and a warning of anything that was assumed."""
    evidence, warnings = data.measured, []
    s, overriding = evidence.fine.sketch, "to change that, give candidates"
    if data.is_whole:
        # In a table nobody can override the choice, and wide counts are better rounded.
        wide = in_a_table and s.spread > _WIDEST_COUNTS
        if not (evidence.censored.size or wide) and evidence.exact.x.size <= evidence.total / 2:
            warning = f"the data are whole numbers, so counting laws were fitted; {overriding}"
            return _of_counts(s.least, s.greatest), [warning]
        why = "some are censored" if evidence.censored.size else "over half of them are distinct"
        warnings.append(
            f"the data are whole numbers, but {why}, so continuous laws were fitted and not "
            f"counting laws; {overriding}"
        )
    zeros = float(evidence.exact.weights[:1] @ (evidence.exact.x[:1] == 0))
    if s.least < 0 or (zeros == 1 and evidence.is_complete):
        names = (*_REAL, *("exponential", "half_normal") * (s.least == 0))
    elif zeros > 1 and not evidence.windows.size:
        warnings.append(
            f"{zeros:,.0f} values are exactly 0, so zero_inflated laws were fitted; {overriding}"
        )
        return _with_zeros(*_AMOUNTS, *_LOSSES), warnings
    elif evidence.windows.size:  # a law that starts at the least datum says nothing of the rest
        names = (*_AMOUNTS, *_LOSSES, "gompertz", "normal", "logistic")
    else:
        names = (*_AMOUNTS, *_LOSSES, "pareto", *_COMMON, "uniform")
        names += ("gompertz",) * bool(evidence.censored.size)
    if s.least > 0 and _SMALLEST_SHARE < s.greatest < 1:
        names = (*_SHARES, *(name for name in names if name not in _LOSSES))
    return list(map(_plain, names)), warnings

"""The tails of the beta-binomial law, which give the hypergeometric law's too, in bounded time.

A short tail is summed. A long one is an integral: at most k of n uniforms lie below a beta variate
just when it lies below the (k + 1)th of them, which is a beta variate too.
"""

from collections.abc import Callable

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix, Parameter
from variates.core.meter import checkpoint
from variates.numerics import incomplete
from variates.numerics.deferred import special
from variates.numerics.incomplete import Shares
from variates.numerics.maths import log, log1p
from variates.numerics.remainders import exp_remainder
from variates.numerics.tails import Tails

_MOST_TERMS = 512
_WIDEST_SUMMED = 48.0  # a standard deviation
_NEGLIGIBLE = 38.0  # in the log of a term
_TERMS_AT_ONCE = 16


def tails_cost(*counts: object) -> float:
    """The work for one point, in uniforms that would take as long.

    The law takes no more values than any of the `counts`, some of which may be expressions.
    """
    short = any(isinstance(count, int) and count <= _MOST_TERMS for count in counts)
    return 1000.0 if short else 20_000.0


def shares_of(part: Parameter, rest: Parameter) -> Shares:
    """part / (part + rest), in portable maths."""
    p, q = (np.atleast_1d(each / (part + rest)) for each in (part, rest))
    return Shares(p, q, np.where(p < q, log(p), log1p(-q)), np.where(p < q, log1p(-p), log(q)))


def _log_kernel(a: Parameter, b: Parameter, shares: Shares) -> Floats:
    """ln(p^a q^b / B(a, b))."""
    return incomplete.log_binomial_masses(a, b, shares) + log(a / (a + b) * b)


def log_masses(k: Floats, rest: Floats, alpha: Parameter, beta: Parameter) -> Floats:
    """Of k successes and `rest` failures, in portable maths.

    By Bayes's rule it is likelihood times prior over posterior at any p. Near the posterior's mean
    none of the three is much further out than the result, so little cancels.
    """
    shares = shares_of(k + alpha, rest + beta)
    prior, posterior = _log_kernel(alpha, beta, shares), _log_kernel(k + alpha, rest + beta, shares)
    return incomplete.log_binomial_masses(k, rest, shares) + (prior - posterior)


def _log_series(log_terms: Callable[[Floats, Ints], Matrix], count: int) -> Floats:
    """Sum `count` series, each until its terms are negligible.

    `log_terms` takes a column of consecutive indices, from 0 up, and the series still open.
    """
    totals, open_, first = np.full(count, -np.inf), np.arange(count), 0.0
    while open_.size:
        checkpoint()
        logs = log_terms(first + np.arange(_TERMS_AT_ONCE, dtype=np.float64)[:, None], open_)
        top = np.maximum(np.maximum(logs.max(axis=0), totals[open_]), -1e300)
        sums = np.exp(totals[open_] - top) + sum(np.exp(logs - top))
        totals[open_] = top + np.log(sums)
        open_, first = open_[logs[-1] > totals[open_] - _NEGLIGIBLE], first + _TERMS_AT_ONCE
    return totals


def _by_sum(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """Down from k = a - 1, each mass from the one above it."""
    latest = log_masses(a - 1, b, c, d)

    def log_terms(j: Floats, at: Ints) -> Matrix:
        k, rest = a[at] - 1 - j, b[at] + j
        ratios = np.where(k > 0, k * (rest + d[at]) / ((k - 1 + c[at]) * (rest + 1)), 0.0)
        logs = np.cumsum(np.vstack([latest[at], np.log(ratios)]), axis=0)
        latest[at] = logs[-1]
        return logs[:-1]

    return _log_series(log_terms, a.size)


def _by_integral(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    """The narrower variate's density times the other's cdf, by the trapezoid rule in log-odds.

    The product has one peak, near the odds of the pooled shapes, and is smooth enough for the rule
    to be exact to 1e-12.
    """
    swap = 1 / a + 1 / b > 1 / c + 1 / d
    a, b, c, d = np.where(swap, [d, c, b, a], [a, b, c, d])
    centre, total = shares_of(a + c, b + d), (a + b) + (c + d)
    step = 0.7 / np.sqrt(total * centre.p * centre.q + 4)
    slope = (a * d - b * c) / total

    def log_terms(t: Matrix, at: Ints) -> Matrix:
        p, q = centre.p[at], centre.q[at]
        bend = p * q * t * t * (p * exp_remainder(-p * t) + q * exp_remainder(q * t))
        log_density = slope[at] * t - (a + b)[at] * np.log1p(bend)
        shares = shares_of((p * np.exp(t)).ravel(), np.broadcast_to(q, t.shape).ravel())
        cdf = incomplete.beta_tails(np.tile(c[at], len(t)), np.tile(d[at], len(t)), shares)
        return np.asarray(log_density + cdf.lower.reshape(t.shape))

    right = _log_series(lambda j, at: log_terms(j * step[at], at), a.size)
    left = _log_series(lambda j, at: log_terms(-(j + 1) * step[at], at), a.size)
    return np.asarray(np.logaddexp(left, right) + np.log(step) + _log_kernel(a, b, centre))


def tails(k: Floats, rest: Floats, alpha: Parameter, beta: Parameter) -> Tails:
    """At k successes, where the `rest` of the trials number at least 1."""
    a, b, c, d = np.broadcast_arrays(k + 1, rest, alpha, beta)
    # Beyond the mean of a log-concave law, as that of the gap in log-odds is, lies under 1 - 1/e.
    upper = special.digamma(a) - special.digamma(b) > special.digamma(c) - special.digamma(d)
    a, b, c, d = shapes = np.where(upper, [b, a, d, c], [a, b, c, d])
    variance = (a + b) * (c / (c + d)) * (d / (c + d)) * (1 + (a + b) / (c + d + 1))
    short = (a <= _MOST_TERMS) | ((d >= 1) & (variance < _WIDEST_SUMMED**2))
    near = np.empty(a.size)
    for chosen, log_tail in ((short, _by_sum), (~short, _by_integral)):
        if chosen.any():
            near[chosen] = log_tail(*shapes[:, chosen])
    far = np.log1p(-np.exp(near))
    return Tails(np.where(upper, far, near), np.where(upper, near, far))

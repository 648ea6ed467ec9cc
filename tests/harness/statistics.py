"""Statistical comparisons of a sample with theory.

A sound sampler fails any one call of `assert_law` or `assert_mean` with a probability of about
`FALSE_ALARM` or less. The suite makes under 10,000 calls, so a new seed would fail it less than
once in a thousand times.
"""

import numpy as np
from scipy import stats

from tests.harness.case import Reference

FALSE_ALARM = 1e-7
_TAIL_LEVELS = np.array([1e-6, 1e-5, 1e-4, 3e-4, 1e-3, 3e-3])
_LEVELS = np.concatenate([_TAIL_LEVELS, np.arange(1, 100) / 100, 1 - _TAIL_LEVELS[::-1]])
_LEAST_EXPECTED = 100  # in a bin, for the chi-squared law to hold far into its tail
_SMALLEST_EDGE = 1e-300


def edges_of(pilot, reference):
    """Points across a law's body and tails. They only place the bins: the reference fills them."""
    edges = np.quantile(pilot.astype(np.float64), _LEVELS, method="inverted_cdf")
    if reference.discrete:  # each value gets a bin of its own
        return np.unique([edges, np.nextafter(edges, -np.inf)])
    return np.unique(np.where(np.abs(edges) < _SMALLEST_EDGE, _SMALLEST_EDGE, edges))


def _bounds(function, edges, reference):
    """A continuous draw is rounded, so it may count on either side of a neighbouring float."""
    step = 0 if reference.discrete else np.maximum(np.abs(np.spacing(edges)), reference.grain)
    near = [edges - step, edges + step]
    values = np.clip([function(each) for each in near], 0, 1)
    assert not np.isnan(values).any(), "the reference gave NaN"
    return values.min(axis=0), values.max(axis=0)


def _assert_counts(hits, size, bounds, edges, side):
    p = np.minimum(
        stats.binom.cdf(hits, size, bounds[0]), stats.binom.sf(hits - 1, size, bounds[1])
    )
    worst = p.argmin()
    assert p[worst] > FALSE_ALARM / (12 * edges.size), (
        f"{hits[worst]} draws {side} {edges[worst]!r}; expected {size * bounds[0][worst]:.6g}"
    )


def _assert_bins(below, size, least, most):
    cuts, counts = [0.0], [0]
    for count, low, high in zip(below, least, most, strict=True):
        roomy = min(low - cuts[-1], 1 - low) * size >= _LEAST_EXPECTED
        if roomy and (high - low) * size < 0.1:
            cuts.append(low)
            counts.append(count)
    if len(cuts) > 1:
        p = stats.chisquare(np.diff([*counts, size]), size * np.diff([*cuts, 1.0])).pvalue
        assert p > FALSE_ALARM / 4, f"chi-squared over {len(cuts)} bins: p = {p:.1e}"


def assert_uncorrelated(a, b, share=1.0):
    if a.std() and b.std():
        z = np.corrcoef(a, b)[0, 1] * np.sqrt(a.size)
        assert abs(z) < stats.norm.isf(share * FALSE_ALARM / 2), f"correlated: z = {z:.1f}"


def assert_law(sample, law, pilot=None):
    """`sample` is independent draws of `law`, in the body and as far as it reaches into each tail.

    The bins' edges come from `pilot`, an independent sample; by default the first tenth.
    """
    reference, sample = Reference.of(law), np.asarray(sample, dtype=np.float64)
    if pilot is None:
        pilot, sample = np.split(sample, [sample.size // 10])
    assert np.isfinite(sample).all()
    edges, size = edges_of(pilot, reference), sample.size
    under, below = map(np.sort(sample).searchsorted, [edges, edges], ["left", "right"])
    with np.errstate(all="ignore"):
        lower = _bounds(reference.cdf, edges, reference)
        upper = _bounds(reference.sf, edges, reference)
    left = lower[0] < 0.5
    for hits, bounds, where, side in (
        (below, lower, left, "at or below"),
        (size - below, upper, ~left, "above"),
    ):
        if where.any():
            _assert_counts(hits[where], size, [b[where] for b in bounds], edges[where], side)
    if not reference.discrete:  # no value may repeat more often than rounding explains
        room = lower[1] - lower[0] + 1e-12
        _assert_counts(below - under, size, (0 * room, room), edges, "equal to")
    _assert_bins(below, size, *lower)
    high = sample > np.median(pilot)
    if 0.05 < high.mean() < 0.95:  # else the correlation is far from normal
        assert_uncorrelated(high[:-1], high[1:], share=0.25)


def assert_mean(sample, exact):
    """By the central limit theorem, so not for a rare or heavy-tailed quantity."""
    sample = np.asarray(sample, dtype=np.float64)
    error = sample.std() / np.sqrt(sample.size)
    slack = stats.norm.isf(FALSE_ALARM / 2) * error + 1e-11 * max(1, abs(exact))
    assert abs(sample.mean() - exact) <= slack, (
        f"{sample.mean():.8g}, not {exact:.8g} ± {slack:.2g}"
    )

"""From a measure's summaries to its estimate, with errors and an interval."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

from variates.core.errors import SpecError
from variates.numerics.deferred import special
from variates.numerics.maths import normal_quantile
from variates.studies.statistics import doubts
from variates.studies.statistics.doubts import Doubt, Traits
from variates.studies.statistics.summaries import Sample, Summary

_SMALLEST_SPREAD = 1e-140  # its square, over any count, is still a normal float


class Finding(NamedTuple):
    """An estimate or a difference, and how far to trust it."""

    numbers: dict[str, Any]
    varied: bool
    doubt: Doubt = Doubt()
    remarks: tuple[str, ...] = ()
    """Warnings that are not about its interval."""
    long_tailed: bool = False


@lru_cache(maxsize=256)
def student(freedom: float, confidence: float) -> float:
    """Rounded, since SciPy's last digits differ from one CPU to the next."""
    return float(f"{-special.stdtrit(freedom, (1 - confidence) / 2):.9g}")


def interval(
    mean: float | None, error: float | None = None, reach: float | None = None
) -> dict[str, Any]:
    """The keys that every kind of estimate has."""
    low, high = (None, None) if mean is None or reach is None else (mean - reach, mean + reach)
    return {"mean": mean, "standard_error": error, "ci_low": low, "ci_high": high}


def relative_error(mean: float | None, error: float | None) -> float | None:
    return min(error / abs(mean), 1e308) if mean and error is not None else None


def wilson(share: float, n: float, confidence: float) -> tuple[float, float]:
    z = -normal_quantile((1 - confidence) / 2)
    pull = z * z / (2 * n)
    reach = pull + z * math.sqrt(share * (1 - share) / n + pull / (2 * n))
    # Each end in the form that does not cancel, so that no hits give exactly 0.
    low, short = (p * p / (p + reach) if p else 0.0 for p in (share, 1 - share))
    return low, min(1.0, (share + reach) / (1 + 2 * pull)) if share < 0.5 else 1 - short


def _effective_n(share: float, error: float, items: Summary, units: Summary) -> float:
    """The number of independent items that would give the same error."""
    if units.units == items.units or not 0 < share < 1:
        return units.units
    return share * (1 - share) / (error * error) if error else units.units * units.units


def _check_range(items: Summary, units: Summary) -> None:
    if not all(map(math.isfinite, (*items, *units))):
        raise SpecError("is so large that its square overflows; divide it by a constant")
    if 0 < items.most - items.least < _SMALLEST_SPREAD or (items.sum_b and items.sum_bb < 1e-280):
        raise SpecError("is so small that its square underflows; multiply it by a constant")


def _by_wilson(
    mean: float, error: float, sample: Sample, traits: Traits, confidence: float
) -> tuple[tuple[float, float], Doubt] | None:
    """An indicator's interval. Replicates that disagree have Student's instead."""
    items, units = sample.items, sample.units
    if sample.unit == "replicate":
        if not doubts.never_varied(mean, sample, ratio=False):
            return None
        return wilson(mean, items.units, confidence), Doubt()
    ends = wilson(mean, _effective_n(mean, error, items, units), confidence)
    if units.units < 2:
        return ends, Doubt()
    if units.squares_around(mean) >= 0.75 * items.squares_around(mean):
        return ends, doubts.about_wilsons(sample)
    doubt = doubts.about_students(mean, sample, traits)
    return ends, doubt._replace(passing=doubt.passing and error > 0)


def estimate_of(sample: Sample, traits: Traits, confidence: float) -> Finding:
    """Of one measure, or the ratio of two."""
    items, units, ratio = sample.items, sample.units, traits.ratio
    mean = error = reach = sd = None
    n, doubt = int(items.units), Doubt()
    lesser = Doubt("" if n else "is null for every item, so nothing is known of it")
    if n:
        _check_range(items, units)
        if not items.sum_b:
            lesser = Doubt("the denominator sums to 0, so the ratio is undefined")
        else:
            mean = items.sum_a / items.sum_b
            mean = mean if ratio else min(max(mean, items.least), items.most)
    constant = not ratio and items.least == items.most
    if mean is not None and units.units > 1:
        plain, error = (
            0.0 if constant else math.sqrt(s.variance_of_ratio(mean)) for s in (items, units)
        )
        sd, reach = plain * math.sqrt(n), student(units.units - 1, confidence) * error
        if not math.isfinite((mean + reach) - (mean - reach) + sd):
            raise SpecError("is so large that its error overflows; divide it by a constant")
        worse = error * error > plain * plain * (1 + max(0.02, 4 / math.sqrt(units.units)))
        if worse and sample.unit == "pair":
            detail = f"pairing made the error {error / plain:.3g} times larger"
            lesser = Doubt(f"{detail}; sample independently", kind="pairing")
        doubt = doubts.about_students(mean, sample, traits) if units.sum_bb else doubt
    numbers = interval(mean, error, reach)
    indicator = not (ratio or items.others) and (traits.counts or not constant)
    if mean is not None and indicator:
        if found := _by_wilson(mean, error or 0.0, sample, traits, confidence):
            (numbers["ci_low"], numbers["ci_high"]), doubt = found
    elif mean == 0 and items.least == items.most:
        doubt = doubts.about_a_constant(0)
    numbers |= {
        "relative_error": relative_error(mean, error),
        "sd": sd,
        "min": items.least if n and not ratio else None,
        "max": items.most if n and not ratio else None,
        "n": n,
    }
    varied = mean is not None and not doubts.never_varied(mean, Sample(items, items, "item"), ratio)
    long_tailed = varied and doubts.is_long_tailed(items.sum_a / items.sum_b, items)
    return Finding(numbers, varied, doubt if doubt.warning else lesser, (), long_tailed)

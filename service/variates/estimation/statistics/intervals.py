"""From a measure's summaries to its estimate, with errors and an interval."""

import math

from scipy import special

from variates.core.errors import SpecError
from variates.core.results import Estimate
from variates.estimation.measures.measure import Measure
from variates.estimation.statistics.summaries import Summary
from variates.numerics.maths import normal_quantile

_SMALLEST_SPREAD = 1e-140  # its square, over any count, is still a normal float
_FEW, _VERY_FEW = 10, 3.5
_FEW_IN_A_DENOMINATOR = 30
_FEW_FOR_WILSON = 2  # it covers as little as 84% when the hits expected are a fraction of one
_LOPSIDED = 4.0  # twice the skewness of an exponential law
_ROUNDING = 2.0**-49


def _student(units: float, confidence: float) -> float:
    """Rounded, since SciPy's last digits differ from one CPU to the next."""
    return float(f"{-special.stdtrit(units - 1, (1 - confidence) / 2):.9g}")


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


def _never_varied(mean: float, items: Summary, units: Summary, ratio: bool) -> bool:
    """Whether the units differ by no more than the rounding in a pair's sum or in a ratio."""
    if not ratio and items.least == items.most:
        return True
    if not ratio and units.units == items.units:
        return False
    size = math.sqrt(items.squares_around(0.0))
    cancels = ratio or units.squares_around(mean) < 1e-6 * items.squares_around(mean)
    return cancels and math.sqrt(units.squares_around(mean)) <= _ROUNDING * size


def _rests_on_few(mean: float, units: Summary, ratio: bool) -> bool:
    """Whether a few units, out of many, carry the spread or the denominator.

    Student's interval needs n / skewness² to be large, and for a rare event that is about its hits.
    """
    carriers = units.sum_b / units.sum_bb * units.sum_b
    if ratio and carriers < min(_FEW_IN_A_DENOMINATOR, units.units / 4):
        return True
    skewness = abs(units.skewness(mean))
    if skewness < 2 or (hits := units.units / skewness / skewness) >= _FEW:
        return False
    if skewness > _LOPSIDED and (ratio or hits < _VERY_FEW):
        return True
    return not ratio and _is_bunched(mean, units)


def _is_bunched(mean: float, units: Summary) -> bool:
    """Whether most units are at one end of their range, unlike those of a merely skewed law."""
    scale = units.units / units.sum_b
    variance = units.squares_around(mean) / units.units * scale * scale
    below, above = mean - units.least * scale, units.most * scale - mean
    two_valued = math.isclose(variance, below * above, rel_tol=1e-6)  # the most that there can be
    return two_valued or min(below, above) < 0.4 * math.sqrt(variance)


def _doubt(
    mean: float, items: Summary, units: Summary, measures: list[Measure], indicator: bool
) -> str:
    """Why the interval may cover less often than it says, or ""."""
    ratio, unit = len(measures) == 2, "item" if units.units == items.units else "pair"
    few = f"its interval rests on a few {unit}s that differ from the rest, and may be too narrow"
    if indicator and units.squares_around(mean) >= 0.75 * items.squares_around(mean):
        rarer = min(items.sum_a, items.units - items.sum_a)
        return (
            f"{few}; raise the count" if 0 < rarer <= min(_FEW_FOR_WILSON, items.units / 10) else ""
        )
    if not _never_varied(mean, items, units, ratio):
        return f"{few}; raise the count" if _rests_on_few(mean, units, ratio) else ""
    if not any(each.can_surprise for each in measures):
        return ""
    if ratio or items.least == items.most:
        return f"was {mean:.10g} for every item, so its interval has no width; raise the count"
    return (
        "every pair cancelled, so its interval allows for none that does not; "
        "sample independently, or raise the count"
    )


def estimate_of(
    items: Summary, units: Summary, confidence: float, measures: list[Measure]
) -> tuple[Estimate, str]:
    """Of one measure or the ratio of two, with a warning or "".

    A measure that `counts` is an indicator if it has only been 0 or 1.
    """
    n, ratio, counts = int(items.units), len(measures) == 2, measures[0].counts
    mean = error = low = high = sd = None
    warning = "" if n else "is null for every item, so nothing is known of it"
    if n:
        _check_range(items, units)
        if not items.sum_b:
            warning = "the denominator sums to 0, so the ratio is undefined"
        else:
            mean = items.sum_a / items.sum_b
            mean = mean if ratio else min(max(mean, items.least), items.most)
    constant = not ratio and items.least == items.most
    if mean is not None and units.units > 1:
        plain, error = (
            0.0 if constant else math.sqrt(s.variance_of_ratio(mean)) for s in (items, units)
        )
        sd, reach = plain * math.sqrt(n), _student(units.units, confidence) * error
        low, high = mean - reach, mean + reach
        if not math.isfinite(high - low + sd):
            raise SpecError("is so large that its error overflows; divide it by a constant")
        if error * error > plain * plain * (1 + max(0.02, 4 / math.sqrt(units.units))):
            warning = (
                f"pairing made the error {error / plain:.3g} times larger; sample independently"
            )
    indicator = not (ratio or items.others) and (counts or not constant)
    if mean is not None and indicator:
        low, high = wilson(mean, _effective_n(mean, error or 0.0, items, units), confidence)
    if mean is not None and units.units > 1 and units.sum_bb:
        warning = _doubt(mean, items, units, measures, indicator) or warning
    if mean == 0 and items.least == items.most and not indicator:
        warning = "was 0 for every item, so its interval has no width; raise the count"
    estimate = Estimate(
        mean=mean,
        standard_error=error,
        ci_low=low,
        ci_high=high,
        relative_error=min(error / abs(mean), 1e308) if mean and error is not None else None,
        sd=sd,
        min=items.least if n and not ratio else None,
        max=items.most if n and not ratio else None,
        n=n,
    )
    return estimate, warning

"""From a measure's summaries to its estimate, with errors and an interval."""

import math

from scipy import special

from variates.core.errors import SpecError
from variates.core.results import Estimate
from variates.estimation.summaries import Summary
from variates.numerics.maths import normal_quantile

_SMALLEST_SPREAD = 1e-140  # its square, over any count, is still a normal float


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


def estimate_of(
    items: Summary, units: Summary, confidence: float, ratio: bool, counts: bool
) -> tuple[Estimate, str]:
    """With a warning, or "". A measure that `counts` is an indicator if it has only been 0 or 1."""
    n = int(items.units)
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
    if mean is not None and not (ratio or items.others) and (counts or not constant):
        low, high = wilson(mean, _effective_n(mean, error or 0.0, items, units), confidence)
    elif mean == 0 and items.least == items.most:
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

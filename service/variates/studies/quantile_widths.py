"""A tolerance stops on the means. This tells when a quantile is then far less precise."""

import math
from collections.abc import Iterator, Sequence

from variates.studies.fans import Fan
from variates.studies.requests import Tolerance

_SLACK = 1.5  # a normal median's interval is a quarter wider than the mean's, and is noisy


def _widths(
    fan: Fan, wanted: Sequence[float], tolerance: Tolerance
) -> Iterator[tuple[float, float]]:
    """Each half-width as a multiple of the tolerance, with its probability."""
    assert fan.tails is not None
    for (numbers, varied, *_), tails in zip(fan.points, fan.tails, strict=True):
        for p, quantile, low, high in zip(wanted, *tails[:3].tolist(), strict=True):
            if not varied or math.isnan(quantile) or p in (0, 1):  # extremes never have both ends
                continue
            bound = max(tolerance.bound(quantile), tolerance.bound(numbers["mean"] or 0.0))
            if math.isnan(low + high):
                yield math.inf, p
            elif bound:
                yield max(high - quantile, quantile - low) / bound, p


def wide_quantile(fan: Fan, wanted: Sequence[float], tolerance: Tolerance, count: int) -> list[str]:
    """A warning of the widest, if it is too wide."""
    times, p = max(_widths(fan, wanted, tolerance), default=(0.0, 0.0))
    if times <= _SLACK:
        return []
    detail = f"the tolerance applies to means only, and the interval of the {p:g} quantile"
    if times > 1e6:
        return [f"{detail} is open or far wider; drop the tolerance, and give a larger count"]
    needed = float(f"{count * times * times:.2g}")
    remedy = f"drop the tolerance, and give a count of about {needed:,.0f}"
    return [f"{detail} is {times:.1f} times as wide; to narrow it, {remedy}"]

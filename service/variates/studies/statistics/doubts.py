"""Signs in a sample that its interval covers less often than it says."""

import math
from typing import NamedTuple

from variates.studies.statistics.summaries import Sample, Summary

ROUNDING = 2.0**-49
"""The relative error of a few operations."""

_FEW, _VERY_FEW = 10, 3.5
_FEW_IN_A_DENOMINATOR = 30
_FEW_FOR_WILSON = 2  # it covers as little as 84% when the hits expected are a fraction of one
_LOPSIDED = 4.0  # twice the skewness of an exponential law
_SHARE_OF_EXTREMES = 0.25
_REPLICATES_FOR_A_LONG_TAIL = 128
_FEW_TO_STOP_ON = 100
_FAIR_SIZE = 1000
_MISSED = 3  # the most events that may be expected, at 95%, when none was seen


class Traits(NamedTuple):
    """What is known of a measure before any draw."""

    ratio: bool = False
    counts: bool = False
    """Whether it is an indicator if it has only been 0 or 1."""
    can_surprise: bool = True
    """Whether a sample in which it never varied may have missed a rare value."""
    can_jump: bool = False
    """Whether it may be a discontinuous function of the uniforms."""


class Doubt(NamedTuple):
    warning: str = ""
    passing: bool = False
    """Whether more items may well settle it, so that a tolerance should wait for them."""
    unseen: float = 0.0
    """How far the truth may be outside the interval, where that is known."""
    kind: str = ""
    """What warnings that differ only in their figures have in common."""


def few_differ(unit: str) -> Doubt:
    warning = (
        f"its interval rests on a few {unit}s that differ from the rest, and may be too narrow"
    )
    remedy = "use more replicates" if unit == "replicate" else "raise the count"
    return Doubt(f"{warning}; {remedy}", passing=True)


def is_too_skewed(skewness: float, units: float) -> bool:
    """Student's interval needs a large n / skewness². For a rare event it is about the hits."""
    return abs(skewness) >= 2 and units / skewness / skewness < _FEW


def never_varied(mean: float, sample: Sample, ratio: bool) -> bool:
    """Whether the units differ by no more than the rounding in their sums or in a ratio."""
    items, units = sample.items, sample.units
    if not ratio and items.least == items.most:
        return True
    if not ratio and units.units == items.units:
        return False
    size, spread = math.sqrt(items.squares_around(0.0)), units.squares_around(mean)
    if sample.unit == "replicate":
        return math.sqrt(spread) <= ROUNDING / 4 * size * math.sqrt(items.units / units.units)
    cancels = ratio or spread < 1e-6 * items.squares_around(mean)
    return cancels and math.sqrt(spread) <= ROUNDING * size


def _rests_on_few(mean: float, units: Summary, ratio: bool) -> bool:
    """Whether a few units, out of many, carry the spread or the denominator."""
    carriers = units.sum_b / units.sum_bb * units.sum_b
    if ratio and carriers < min(_FEW_IN_A_DENOMINATOR, units.units / 4):
        return True
    skewness = abs(units.skewness(mean))
    if not is_too_skewed(skewness, units.units):
        return False
    if skewness > _LOPSIDED and (ratio or units.units / skewness / skewness < _VERY_FEW):
        return True
    return not ratio and _is_bunched(mean, units)


def _is_bunched(mean: float, units: Summary) -> bool:
    """Whether most units are at one end of their range, unlike those of a merely skewed law."""
    scale = units.units / units.sum_b
    variance = units.squares_around(mean) / units.units * scale * scale
    below, above = mean - units.least * scale, units.most * scale - mean
    two_valued = math.isclose(variance, below * above, rel_tol=1e-6)  # the most that there can be
    return two_valued or min(below, above) < 0.4 * math.sqrt(variance)


def about_a_long_tail(mean: float, sample: Sample) -> Doubt:
    """Evenly spread items leave little error but that of the most extreme ones.

    Under a long tail the replicates' means are then skewed at any count, which a few cannot show.
    """
    items, units = sample.items, sample.units
    if sample.unit != "replicate" or units.units >= _REPLICATES_FOR_A_LONG_TAIL:
        return Doubt()
    skewness = items.skewness(mean)
    share = sample.extremes[skewness > 0].squares / (units.squares_around(mean) or math.inf)
    if abs(skewness) <= _LOPSIDED or share < _SHARE_OF_EXTREMES:
        return Doubt()
    return Doubt(
        "its error comes from the most extreme item of each replicate, so its interval may be too "
        f"narrow; use {_REPLICATES_FOR_A_LONG_TAIL} replicates or more"
    )


def is_long_tailed(mean: float, items: Summary) -> bool:
    """A tolerance tends to stop such a measure in a lull, while its spread looks small."""
    skewness = abs(items.skewness(mean))
    return bool(items.others) and skewness > max(_LOPSIDED, (items.units / _FEW_TO_STOP_ON) ** 0.5)


def about_a_step(error: float, items: Summary) -> Doubt:
    """An error below the effect of one item shows that none fell on the other side of a step.

    That happens to replicates when the step is near the edge of a stratum, and to a small change of
    scenario. The step is taken as that of a two-valued law with the items' spread and skewness.
    """
    mean = items.sum_a / items.sum_b
    sd = math.sqrt(items.squares_around(mean) / items.units)
    effect = sd * math.hypot(items.skewness(mean), 2) / abs(items.sum_b)
    if not error < effect / 2:
        return Doubt()
    return Doubt(
        "can jump, but its error is less than one item's jump would make it, so its interval may "
        f"be off by {_MISSED * effect:.1g}; if that matters, raise the count",
        unseen=_MISSED * effect,
        kind="step",
    )


def about_a_constant(value: float) -> Doubt:
    warning = f"was {value:.10g} for every item, so its interval has no width; raise the count"
    return Doubt(warning, passing=True, kind="constant")


def about_a_rare_event(sample: Sample, traits: Traits) -> str:
    """For an indicator that came up too seldom for a useful estimate, in a sample of fair size."""
    items = sample.items
    indicator = traits.counts and traits.can_surprise and not (traits.ratio or items.others)
    if not indicator or items.sum_a >= _FEW or items.units < _FAIR_SIZE:
        return ""
    times = {0: "never came up", 1: "came up once"}.get(n := int(items.sum_a), f"came up {n} times")
    return (
        f"{times} in {items.units:,.0f} items; for the chance of a rare event, use /v1/rare-events"
    )


def about_wilsons(sample: Sample) -> Doubt:
    items = sample.items
    rarer = min(items.sum_a, items.units - items.sum_a)
    few = 0 < rarer <= min(_FEW_FOR_WILSON, items.units / 10)
    return few_differ("item" if sample.units.units == items.units else "pair") if few else Doubt()


def about_students(mean: float, sample: Sample, traits: Traits) -> Doubt:
    items, units, ratio = sample.items, sample.units, traits.ratio
    unit = "item" if units.units == items.units else sample.unit
    if not never_varied(mean, sample, ratio):
        if unit == "replicate" and _rests_on_few(mean, items, ratio):
            return few_differ("item")
        if _rests_on_few(mean, units, ratio):
            return few_differ(unit)
        doubt = about_a_long_tail(mean, sample)
        if unit == "replicate" and traits.can_jump and not doubt.warning:
            return about_a_step(math.sqrt(units.variance_of_ratio(mean)), items)
        return doubt
    if not traits.can_surprise:
        return Doubt()
    if never_varied(mean, sample._replace(units=items), ratio) or (ratio and unit == "pair"):
        return about_a_constant(mean)
    alike = "every pair cancelled" if unit == "pair" else "every replicate agreed"
    remedy = "sample independently, or raise the count"
    return Doubt(f"{alike}, so its interval allows for none that does not; {remedy}", passing=True)

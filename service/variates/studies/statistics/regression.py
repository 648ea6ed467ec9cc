"""Estimates that combine several means: one with control variates, and a difference of two.

To first order, the error of a ratio Σa / Σb is the mean over the units of (a - ratio b) / mean(b).
That is a linear combination, and so is a difference of two, and what is left of either after a
regression on controls. A control enters as its value less its stated mean, or 0 where it is null.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats, Matrix
from variates.core.errors import SpecError
from variates.studies.statistics import doubts
from variates.studies.statistics.comoments import RowMoments
from variates.studies.statistics.doubts import ROUNDING, Doubt, Traits
from variates.studies.statistics.intervals import Finding, interval, relative_error, student
from variates.studies.statistics.summaries import Sample

_COLLINEAR = 1e-10  # the share of a control's variance that the earlier ones leave
_FARTHEST_MEAN = 5
_UNITS_FOR_A_CONTROL = 10


def terms_of(a: Matrix, b: Matrix | None) -> list[Matrix]:
    """What each item adds to the two sums of a ratio, or of a mean that leaves out nulls."""
    absent = np.isnan(a) if b is None else np.isnan(a) | np.isnan(b)
    return [np.where(absent, 0.0, a), np.where(absent, 0.0, 1.0 if b is None else b)]


def deviations_of(control: Matrix, mean: float) -> Matrix:
    return np.where(np.isnan(control), 0.0, control - mean)


class ControlVerdict(NamedTuple):
    """Whether a control can be used, and any warning."""

    varies: bool
    remark: str = ""

    @classmethod
    def of(cls, sample: Sample, found: Finding, stated: float) -> "ControlVerdict":
        mean, error = found.numbers["mean"], found.numbers["standard_error"]
        if not error or doubts.never_varied(mean, sample, ratio=False):
            return cls(False, f"is the same for every {sample.unit}, so it was dropped")
        if (distance := abs(mean - stated) / error) <= _FARTHEST_MEAN:
            return cls(True)
        return cls(
            True,
            f"has a sample mean of {mean:.10g}, which is {distance:.3g} standard errors from the "
            f"stated {stated:.10g}; if that is wrong, so is the estimate",
        )


class _Fit(NamedTuple):
    shift: float
    """What the controls say that the plain estimate is too high by."""
    error: float
    freedom: float
    exact: bool
    """Whether the residuals are no more than rounding."""
    doubt: Doubt
    remarks: tuple[str, ...]


def _without(joint: RowMoments, weights: Floats, basis: list[Floats]) -> Floats:
    for axis in basis:
        weights = weights - axis * joint.product(weights, axis)
    return weights


def _basis(
    joint: RowMoments, controls: Sequence[ControlVerdict], units: float
) -> tuple[list[Floats], list[str]]:
    """Orthonormal combinations of the controls, which are the last quantities, and the warnings."""
    basis: list[Floats] = []
    remarks, axes = [], np.eye(joint.means.size)[joint.means.size - len(controls) :]
    for index, ((varies, remark), axis) in enumerate(zip(controls, axes, strict=True)):
        dropped = ""
        if varies:
            rest = _without(joint, axis, basis)
            if len(basis) + 3 > units:
                dropped = "was dropped, as there are too few items, pairs or replicates to fit it"
            elif (squares := joint.product(rest, rest)) <= _COLLINEAR * joint.product(axis, axis):
                dropped = "is collinear with the controls before it, so it was dropped"
                dropped = dropped if basis else "is too far from its stated mean, so it was dropped"
            else:
                basis.append(rest / math.sqrt(squares))
        remarks += [f"control {index} {each}" for each in (remark, dropped) if each]
    return basis, remarks


def _fit(
    joint: RowMoments,
    leading: Sequence[float],
    controls: Sequence[ControlVerdict],
    units: float,
    unit: str,
) -> _Fit:
    """`leading` are the weights of the plain estimate's error. `units` counts those not null."""
    weights = np.array([*leading, *[0.0] * len(controls)])
    basis, remarks = _basis(joint, controls, units)
    rest, freedom = _without(joint, weights, basis), units - 1 - len(basis)
    squares, noise = joint.product(rest, rest), ROUNDING * joint.size(rest)
    leverage = math.fsum(each * each for each in map(joint.mean, basis))
    variance = max(squares, noise) / joint.units * units / freedom * (1 / joint.units + leverage)
    if not math.isfinite(variance + squares):
        raise SpecError("is so large that its error overflows; divide it by a constant")
    doubt = Doubt()
    # Cubes lose their digits to cancellation long before squares do.
    if squares > 1e5 * noise and doubts.is_too_skewed(joint.skewness(rest), joint.units):
        doubt = doubts.few_differ(unit)
    elif unit != "replicate" and units < _UNITS_FOR_A_CONTROL * len(basis):
        detail = (
            f"has under {_UNITS_FOR_A_CONTROL} {unit}s for each control, so its interval may be"
        )
        doubt = Doubt(f"{detail} too narrow; raise the count", passing=True)
    exact = squares <= 16 * noise
    return _Fit(joint.mean(weights - rest), math.sqrt(variance), freedom, exact, doubt, (*remarks,))


def _weights_of(sample: Sample, joint: RowMoments) -> tuple[float, float]:
    """Of a and b, in the error of their ratio."""
    items = sample.items
    scale = joint.units / items.sum_b
    return scale, -scale * (items.sum_a / items.sum_b)


def controlled(
    plain: Finding,
    sample: Sample,
    joint: RowMoments,
    controls: Sequence[ControlVerdict],
    traits: Traits,
    confidence: float,
) -> Finding:
    """The regression's estimate. The quantities are a, b and the controls."""
    before = plain.numbers["standard_error"]
    if not before or doubts.never_varied(plain.numbers["mean"], sample, ratio=False):
        remarks = tuple(f"control {i} {c.remark}" for i, c in enumerate(controls) if c.remark)
        return plain._replace(numbers={**plain.numbers, "variance_ratio": None}, remarks=remarks)
    fit = _fit(joint, _weights_of(sample, joint), controls, sample.units.units, sample.unit)
    if fit.freedom == sample.units.units - 1:  # all were dropped
        return plain._replace(numbers={**plain.numbers, "variance_ratio": 1.0}, remarks=fit.remarks)
    mean, gain = plain.numbers["mean"] - fit.shift, before / fit.error
    numbers = plain.numbers | interval(
        mean, fit.error, student(fit.freedom, confidence) * fit.error
    )
    numbers |= {"relative_error": relative_error(mean, fit.error), "variance_ratio": gain * gain}
    doubt = fit.doubt if fit.doubt.warning else plain.doubt
    if fit.exact and traits.can_surprise:
        detail = f"its controls explain it in every {sample.unit}, so its interval allows for none"
        doubt = Doubt(f"{detail} in which they do not; raise the count", passing=True)
    elif not doubt.warning and traits.counts and doubts.about_wilsons(sample).warning:
        doubt = doubts.few_differ(sample.unit)
    elif not doubt.warning and traits.can_jump and sample.unit == "replicate":
        doubt = doubts.about_a_step(fit.error, sample.items)
    return Finding(numbers, plain.varied, doubt, fit.remarks, plain.long_tailed)


class Side(NamedTuple):
    """One of two estimates that are compared."""

    sample: Sample
    found: Finding


def difference(
    base: Side,
    other: Side,
    change: Sample,
    joint: RowMoments,
    controls: Sequence[ControlVerdict],
    traits: Traits,
    confidence: float,
) -> Finding:
    """`other` less `base`. The quantities are the base's a and b, their changes, and the controls.

    `change` is of each item's a. The finding has `varied` if either estimate has.
    """
    before, after = (side.found.numbers["mean"] for side in (base, other))
    units = min(side.sample.units.units for side in (base, other))
    if before is None or after is None or units < 2:
        return Finding(interval(None if None in (before, after) else after - before), False)
    (a0, b0), (a1, b1) = (_weights_of(side.sample, joint) for side in (base, other))
    fit = _fit(joint, (a1 - a0, b1 - b0, a1, b1), controls, units, change.unit)
    mean, size = after - before, abs(before) + abs(after)
    reach = max(student(fit.freedom, confidence) * fit.error, ROUNDING * size if mean else 0.0)
    rounding = ROUNDING * (size + sum(side.found.numbers["sd"] or 0.0 for side in (base, other)))
    doubt, items = fit.doubt, change.items
    if fit.exact or fit.error * math.sqrt(units) <= rounding:
        doubt = Doubt()
        if traits.can_surprise:
            detail = f"was the same for every {change.unit}, so its interval allows for none that"
            items_differ = items.units > 1 and items.squares > items.units * rounding * rounding
            doubt = Doubt(f"{detail} differs", passing=items_differ and not traits.ratio)
    elif not doubt.warning and change.units.units > 1:
        doubt = doubts.about_students(items.sum_a / items.units, change, Traits(can_surprise=False))
        if not doubt.warning and traits.can_jump:
            steps = (doubts.about_a_step(fit.error, side.sample.items) for side in (base, other))
            doubt = max(steps, key=lambda each: each.unseen)
    varied = base.found.varied or other.found.varied
    long_tailed = not fit.exact and doubts.is_long_tailed(items.sum_a / items.units, items)
    return Finding(interval(mean, fit.error, reach), varied, doubt, (), long_tailed)

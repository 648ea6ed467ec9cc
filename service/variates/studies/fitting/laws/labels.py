"""The law of some labels: their shares."""

import math
from collections.abc import Sequence

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import Path, SpecError, errors_under, quote
from variates.distributions.base import DISTRIBUTIONS
from variates.specs.transforms import Span
from variates.studies.fitting.fitted import Estimated, Fitted, Json

Label = str | float

_MOST_DRAWN_SHARES = 300


def shares_of(
    counts: Floats, held: Floats, *path: str | int
) -> tuple[Floats, dict[Path, Estimated]]:
    """The chances that are NaN in `held` share what the others leave, as their counts do."""
    free = np.isnan(held)
    left, seen = max(0.0, 1 - float(np.nansum(held))), float(counts[free].sum())
    within = counts / seen if seen else free / max(1, free.sum())
    shares = np.where(free, left * within, held)
    errors = left * np.sqrt(within * np.abs(1 - within) / (seen or math.inf))
    return shares, {
        (*path, place): Estimated(shares[place], errors[place], Span(0.0, left))
        for place in np.flatnonzero(free).tolist()
    }


def log_likelihood_of(counts: Floats, shares: Floats) -> float:
    return float(counts[counts > 0] @ np.log(shares[counts > 0]))


def _predictive(values: list[Label], counts: Floats, spec: Json) -> Json:
    """Independent normal logs of the weights make the log-odds jointly normal."""
    drawn = np.flatnonzero(counts).tolist() if 1 < len(values) <= _MOST_DRAWN_SHARES else []
    variables: Json = {
        f"weight_{i}": {
            "type": "lognormal",
            "log_mean": math.log(count),
            "log_sd": min(count**-0.5, 50),
        }
        for i, count in zip(drawn, counts[drawn].tolist(), strict=True)
    }
    weights = [f"weight_{i}" if count else 0 for i, count in enumerate(counts)]
    law = {"type": "categorical", "values": values, "weights": weights} if drawn else spec
    return {"type": "formula", "variables": {**variables, "x": law}, "value": "x"}


def fit_labels(labels: Sequence[Label], counts: Floats, given: Json) -> Fitted:
    """`given` are the fields of a template of `categorical`, and refusals point into it."""
    values, field = list(labels), "weights" if "weights" in given else "probabilities"
    if given.get("values") is not None:
        stated = DISTRIBUTIONS.parse({"type": "categorical", "values": given["values"]})
        values, seen = list(stated.__dict__["values"]), dict(zip(labels, counts, strict=True))
        for label in (label for label in labels if label not in values):
            raise SpecError(f"lacks {quote(label)}, which is in the data; add it", "values")
        counts = np.array([seen.pop(value, 0.0) for value in values])
    held = np.full(len(values), np.nan)
    if given.get(field) is not None:
        with errors_under(field):
            held = held_shares(given[field], len(values))
    shares, estimates = shares_of(counts, held, field)
    spec = {"type": "categorical", **given, "values": values, field: shares.tolist()}
    DISTRIBUTIONS.parse(spec := {name: x for name, x in spec.items() if x is not None})
    if not math.isfinite(height := log_likelihood_of(counts, shares / shares.sum())):
        raise SpecError("gives no chance to a value that is in the data", field)
    predictive = _predictive(values, counts * np.isnan(held).all(), spec)
    distance = float(np.abs(np.cumsum(shares / shares.sum() - counts / counts.sum())).max())
    count = max(0, len(estimates) - 1)
    return Fitted(
        spec, height, estimates, count, distance=round(distance, 12), predictive=predictive
    )


def held_shares(given: object, size: int) -> Floats:
    """With NaN for each null."""
    if not (isinstance(given, list | tuple) and len(given) == size):
        raise SpecError(f"must be a list of {size} chances or nulls")
    for place, each in enumerate(given):
        if each is not None and not (type(each) in (int, float) and 0 <= each < 1e300):
            raise SpecError(f"must be a chance or null, not {quote(each)}", place)
    return np.array(given, np.float64)

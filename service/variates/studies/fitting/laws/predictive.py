"""The predictive law: a formula that draws the parameters, and then a value."""

import math
from collections.abc import Mapping

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import Path
from variates.specs.free_numbers import Assignment, Limit, number_fields
from variates.studies.fitting.fitted import Json
from variates.studies.fitting.laws.estimate import Maximum
from variates.studies.fitting.laws.templates import LawTemplate

_NEGLIGIBLE, _LARGEST = 1e-99, 1e300
_FARTHEST_DRAW = 9.0  # standard deviations


def _name_of(path: Path) -> str:
    return "_".join(map(str, path))


def _nearest(limits: tuple[Limit, ...], known: Assignment, x: float) -> tuple[Limit, float] | None:
    """The limit that binds, with the distance to it."""
    ends = [(limit, abs(end - x)) for limit in limits if (end := limit.given(known)) is not None]
    return min(ends, key=lambda pair: pair[1], default=None)


def _text_of(limit: Limit, values: Assignment, drawn: Mapping[Path, Floats]) -> str:
    held = limit.constant + sum(k * values[path] for k, path in limit.terms if path not in drawn)
    terms = [repr(held)] * (abs(held) > _NEGLIGIBLE)
    for factor, path in limit.terms:
        if path in drawn:
            terms.append(_name_of(path) if factor == 1 else f"{factor!r} * {_name_of(path)}")
    return f"({' + '.join(terms)})" if terms else ""


def predictive_of(template: LawTemplate, found: Maximum) -> Json:
    """Each parameter is a function of one component of `theta`, which is jointly normal."""
    values, errors, variables = found.values, found.errors, dict[str, object]()
    known = {path: x for path, x in values.items() if path not in errors}
    owners = {node.at(name): node for node in template.walk() for name in node.free}
    means: list[float] = []
    rows: list[Floats] = []
    drawn: dict[Path, Floats] = {}
    is_vague = False
    for number in found.numbers:
        x, theta = values[path := number.path], f"theta[{len(means)}]"
        sides = [_nearest(limits, known, x) for limits in (number.lows, number.highs)]
        known[path] = x
        if path not in errors or any(side and not side[1] > 0 for side in sides):
            continue
        low, high = (_text_of(side[0], values, drawn) if side else "" for side in sides)
        # The log of the distance from each end, and its error.
        logs = [
            (math.log(gap), sign * (errors[path] - moves) / gap)
            for sign, side in zip((1, -1), sides, strict=True)
            for limit, gap in ([side] if side else [])
            for moves in [sum(k * drawn[at] for k, at in limit.terms if at in drawn)]
        ]
        mean, row = logs[0] if logs else (x, errors[path])
        if len(logs) == 2:
            mean, row = mean - logs[1][0], row - logs[1][1]
        if logs and abs(mean) + _FARTHEST_DRAW * math.hypot(*row) > 30:
            owner = owners.get(path)
            most = number_fields(owner.cls)[str(path[-1])].high if owner else math.inf
            most = math.log(most) - 0.01 if 1 < most < math.inf and len(logs) == 1 else 700.0
            if abs(mean) + _FARTHEST_DRAW * math.hypot(*row) > most:
                theta = f"clip({theta}, -700, {most!r})"
        if len(logs) == 2:
            width = f"({high or 0} - {low})" if low else high
            text = f"{low}{' + ' * bool(low)}{width} / (1 + exp(-{theta}))"
        elif sides[0]:
            text = f"{low}{' + ' * bool(low)}exp({theta})"
        else:
            text = f"{high or 0} - exp({theta})" if logs else theta
        is_vague |= len(logs) == 1 and math.hypot(*row) > 1  # so some tails would overflow
        variables[_name_of(path)], drawn[path] = text, errors[path]
        means.append(mean)
        rows.append(row)
    stated: dict[Path, object] = {**values, **{path: _name_of(path) for path in drawn}}
    for node in template.walk():
        if any(path in drawn for path in node.free_shares):
            taken = " - ".join(str(stated[path]) for path in node.free_shares[:-1])
            left = 1 - sum(filter(None, node.shares))
            stated[node.free_shares[-1]] = f"max(0, {left!r} - {taken})"
    head = {"theta": _jointly_normal(means, rows)} if means else {}
    law = template.spec(stated)
    if is_vague and template.nature == "continuous" and not template.parts:
        law = {"type": "truncated", "of": law, "low": -_LARGEST, "high": _LARGEST}
    variables = {**head, **variables, "x": law}
    return {"type": "formula", "variables": variables, "value": "x"}


def _jointly_normal(means: list[float], rows: list[Floats]) -> Json:
    sds = [math.hypot(*row) for row in rows]
    units = np.array([row / (sd or 1.0) for row, sd in zip(rows, sds, strict=True)])
    correlation = np.clip(units @ units.T, -1, 1)
    np.fill_diagonal(correlation := (correlation + correlation.T) / 2, 1.0)
    return {
        "type": "multivariate_normal",
        "mean": means,
        "sd": sds,
        "correlation": correlation.tolist(),
    }

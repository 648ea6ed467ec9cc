"""Where the search for a template's parameters starts, and the coordinates in which it moves."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, islice, permutations

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import Path
from variates.numerics.deferred import special
from variates.specs.free_numbers import Assignment, FreeNumber, Limit
from variates.studies.fitting.fitted import Allowance
from variates.studies.fitting.laws.likelihood import log_density
from variates.studies.fitting.laws.sketch import Sketch
from variates.studies.fitting.laws.templates import LawTemplate

Extent = tuple[float, float]
"""A law must reach down to the first, and up to the second."""

ANYWHERE = (math.inf, -math.inf)
SHAPED_ENDS = ("generalized_pareto", "generalized_extreme_value")
"""Laws whose density is infinite at their upper end, at any shape below -1."""
_CUTS = (0.5, 0.25, 0.75, 0.1, 0.9, 0.37, 0.63, 0.03, 0.97)
_MOST_SPLITS, _MOST_ORDERS, _SWEEPS = 24, 6, 12


class Starter:
    """Makes starts for any law of a template, whose `held` numbers may have been shifted."""

    def __init__(self, held: Assignment, allowance: Allowance) -> None:
        self._held, self._allowance = held, allowance

    def starts(self, node: LawTemplate, s: Sketch) -> list[Assignment]:
        self._allowance.charge(5e4 + 20 * s.x.size)
        if node.shares:
            return list(self._of_mixture(node, s))
        if node.name == "affine":
            return list(self._of_affine(node, s))
        if node.name == "zero_inflated":
            zeros = s.average(s.x == 0)
            rest = self.starts(node.parts[0], s.weighted(np.where(s.x == 0, 0.0, 1.0)))
            p = min(max(zeros / (2 if node.nature == "discrete" else 1), 0.01), 0.99)
            return [{node.at("p"): p, **start} for start in rest]
        if node.parts:
            return self.starts(node.parts[0], s)
        held = {name: self._held[node.at(name)] for name in node.held}
        found: Sequence[dict[str, float]] = []
        with suppress(ArithmeticError, ValueError):  # from data that the law cannot hold
            found = [dict(start) for start in node.recipe.starts(s, held)]
        found = found or [dict.fromkeys(node.free, 0.5)]
        return [{node.at(name): start[name] for name in node.free} for start in found]

    def _of_affine(self, node: LawTemplate, s: Sketch) -> Iterator[Assignment]:
        scale_at, shift_at = node.at("scale"), node.at("shift")
        sizes = [side * size for size in (s.spread, 1.2 * s.width) for side in (1, -1)]
        for scale in sizes if "scale" in node.free else [self._held[scale_at]]:
            edge, side = (s.least, 1) if scale > 0 else (s.greatest, -1)
            shifts = [*(edge - side * k * s.spread for k in (0.3, 0.01, 2)), s.median]
            for shift in shifts if "shift" in node.free else [self._held[shift_at]]:
                for start in self.starts(node.parts[0], s.mapped(shift, scale)):
                    yield {scale_at: scale, shift_at: shift, **start}

    def _memberships(self, node: LawTemplate, s: Sketch) -> Iterator[Floats]:
        """Ways to share out the data: side by side, at their widest gaps, and nested."""
        count = len(node.parts)
        even = [tuple(np.arange(1, count) / count)]
        widest = np.sort(np.argsort(np.diff(s.x))[::-1][: count - 1])
        cuts = [*even, tuple(s.ranks[widest] + 1e-12), *combinations(_CUTS, count - 1)]
        groups = [np.searchsorted(np.sort(each), s.ranks) for each in cuts[:_MOST_SPLITS]]
        groups += [np.searchsorted(even[0], np.abs(2 * s.ranks - 1) ** k) for k in (1, 4)]
        kinds = [
            (part.name, str(part.given), p) for part, p in zip(node.parts, node.shares, strict=True)
        ]
        orders = {
            tuple(kinds[i] for i in order): order
            for order in reversed(list(islice(permutations(range(count)), 720)))
        }
        for order in islice(reversed(orders.values()), _MOST_ORDERS):
            for group in groups:
                yield np.array([group == order.index(i) for i in range(count)], float)

    def _of_mixture(self, node: LawTemplate, s: Sketch) -> Iterator[Assignment]:
        """From each way to share out the data, some sweeps like those of the EM algorithm."""
        for shares in self._memberships(node, s):
            for sweep in range(_SWEEPS):
                chances = np.maximum(shares @ s.weights / s.total, 0.5 / max(s.total, 50))
                start = {
                    node.at(node.shares_field, i): p / chances.sum() for i, p in enumerate(chances)
                }
                for part, share in zip(node.parts, shares, strict=True):
                    start |= self.starts(part, s.weighted(share))[0]
                try:
                    laws = [part.law({**self._held, **start}) for part in node.parts]
                except (ArithmeticError, ValueError):
                    break
                logs = np.array([log_density(law, s.x, law.nature) for law in laws])
                logs = np.clip(np.nan_to_num(logs, nan=-1e300), -1e300, 1e300)
                shares = special.softmax(logs + np.log(chances)[:, None], axis=0)
                if not sweep:  # the sweeps may go on to a spike, and pass a maximum on the way
                    yield start
            yield start


def _own_numbers(
    node: LawTemplate, s: Sketch, start: Assignment, extent: Extent
) -> list[FreeNumber]:
    """The ends come first, since what lies between them depends on them."""
    recipe, numbers = node.recipe, []
    for name in sorted(node.free, key=lambda name: name not in (recipe.floor, recipe.ceiling)):
        number = FreeNumber.declared(node.cls, path := node.at(name))
        if path in node.points:
            number = number._replace(frame=(s.median, s.spread))
        elif name == "log_mean":
            number = number._replace(frame=(s.logs.mean, s.logs.sd))
        elif node.name == "von_mises" and name == "mean":
            number = number._replace(frame=(start[path], 1.0))
        elif number.lows or name in ("scale", "power"):
            number = number._replace(frame=(0.0, abs(start[path]) or 1.0))
        if not number.lows and name in ("scale", "power"):  # it may have either sign, but not 0
            number = number.above(Limit(0.0)) if start[path] > 0 else number.below(Limit(0.0))
        if name == recipe.floor and extent[0] < math.inf:
            number = number.below(Limit(extent[0]))
        if name == recipe.ceiling and extent[1] > -math.inf:
            number = number.above(Limit(extent[1]))
        if node.name == "normal_inverse_gaussian" and name in ("alpha", "beta"):
            other = node.at("beta" if name == "alpha" else "alpha")
            number = number.above(Limit(terms=((-1.0, other),)))
        numbers.append(number)
    return numbers


def _around(
    node: LawTemplate, numbers: list[FreeNumber], start: Assignment, extent: Extent
) -> Iterator[FreeNumber]:
    """An affine law's shift and scale, kept such that the ends of its part take in the data."""
    part, low, high = node.parts[0], -math.inf, math.inf
    with suppress(ArithmeticError, ValueError):
        low, high = part.law(start).support()
    moving = part.parts or (part.name in SHAPED_ENDS and "shape" in part.free)
    low = -math.inf if moving or part.recipe.floor in part.free else low
    high = math.inf if moving or part.recipe.ceiling in part.free else high
    scale, shift, rising = node.at("scale"), node.at("shift"), start[node.at("scale")] > 0
    ends = list(zip((low, high) if rising else (high, low), extent, (-1, 1), strict=True))
    for number in sorted(numbers, key=lambda number: number.path != shift):
        for end, datum, side in ends:  # side × (shift + scale × end - datum) ≥ 0
            if not (math.isfinite(end) and math.isfinite(datum)):
                continue
            if number.path == shift:
                limit = Limit(datum, ((-end, scale),) if end else ())
                number = number.above(limit) if side > 0 else number.below(limit)
            elif end:
                limit = Limit(datum / end, ((-1 / end, shift),))
                number = number.above(limit) if side * end > 0 else number.below(limit)
        yield number


def numbers_of(node: LawTemplate, s: Sketch, start: Assignment, extent: Extent) -> list[FreeNumber]:
    """What is free in a template, within the ranges that its laws and the data allow.

    A number that may have either sign keeps the one that it has in `start`.
    """
    numbers = _own_numbers(node, s, start, extent)
    if node.name == "affine":
        numbers = list(_around(node, numbers, start, extent))
        shift, scale = start[node.at("shift")], start[node.at("scale")]
        least, most = ((end - shift) / scale for end in extent)
        s, extent = s.mapped(shift, scale), (least, most) if scale > 0 else (most, least)
        extent = ANYWHERE if node.free else extent
    elif node.name == "zero_inflated" and extent != ANYWHERE:
        s = s.weighted(np.where(s.x == 0, 0.0, 1.0))
        extent = s.least, s.greatest
    elif node.shares:
        extent, left = ANYWHERE, 1 - sum(filter(None, node.shares))
        for index, path in enumerate(paths := node.free_shares[:-1]):
            rest = Limit(left, tuple((-1.0, earlier) for earlier in paths[:index]))
            numbers.append(FreeNumber(path, (Limit(0.0),), (rest,)))
    return numbers + [each for part in node.parts for each in numbers_of(part, s, start, extent)]


def straightened(root: LawTemplate, numbers: list[FreeNumber], s: Sketch) -> list[FreeNumber]:
    """The same numbers in coordinates that suit a search better, though not an interval."""
    by_path: dict[Path, FreeNumber] = {number.path: number for number in numbers}
    for node in root.walk():
        shape, power, scale = map(node.at, ("shape", "power", "scale"))
        if node.name in SHAPED_ENDS and shape in by_path:
            by_path[shape] = by_path[shape].above(Limit(-1.0))  # below it, no maximum exists
        if node.name == "generalized_gamma" and node is root:
            # Holding the mean and spread of ln x takes the bend out of the way to the lognormal.
            frames = {
                power: lambda at: (0.0, np.sqrt(special.zeta(2, at["shape",])) / s.logs.sd),
                scale: lambda at: (
                    0.0,
                    s.typical * np.exp(-special.psi(at["shape",]) / at["power",]),
                ),
            }
            by_path |= {p: by_path[p]._replace(frame=frames[p]) for p in frames if p in by_path}
    return list(by_path.values())

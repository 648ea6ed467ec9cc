"""Which candidates to try: a screen of the region, descents from its best, then neighbours."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import combinations, pairwise, product

import numpy as np

from variates.core.arrays import Bools, Floats, Matrix
from variates.studies.optimize import solvers
from variates.studies.optimize.ledger import Asking, Ledger, Trial
from variates.studies.optimize.space import Point, Space, hypercube

_GRID = 17
_WIDE, _ROUGH, _FINE, _FINEST = 0.2, 1e-2, 1e-3, 1e-10
"""Radii of a trust region, as shares of each range."""
_RESOLUTION = 2e-4
_SHORT_LIST = 16


def _screen(space: Space, ledger: Ledger, own: Point, most: int) -> Asking:
    size = len(space.axes)
    count = _GRID if size == 1 else min(4 * size + 8, 30)
    count = max(2, min(count, most // 3))
    units = np.linspace(0, 1, count)[:, None] if size == 1 else hypercube(count, size)
    yield from ledger.ask(map(space.point, [space.units(own), np.full(size, 0.5), *units]))
    if not ledger.usable:  # the model may take only a small part of the region
        yield from ledger.ask(map(space.point, hypercube(8 * count, size)))


def crossings(trials: Sequence[Trial]) -> list[tuple[Trial, Trial]]:
    """The neighbours between which an equation's sides cross, and those at which they meet."""
    ordered = sorted(trials)
    pairs = [(a, b) for a, b in pairwise(ordered) if min(a.loss, b.loss) < 0 < max(a.loss, b.loss)]
    return pairs + [(each, each) for each in ordered if not each.loss]


def goal_seek(space: Space, ledger: Ledger, own: Point, most: int) -> Asking:
    """Narrow each crossing that a grid shows, from the nearest to the spec's own value."""
    yield from _screen(space, ledger, own, most)
    found = [pair for pair in crossings(ledger.usable) if pair[0] is not pair[1]]
    for pair in sorted(found, key=lambda ends: min(abs(end.point[0] - own[0]) for end in ends)):
        ends = [float(space.units(end.point)[0]) for end in pair]
        with closing(solvers.root(*ends)) as solver:
            while solver.proposal is not None:
                known = dict(zip(ends, (end.point for end in pair), strict=True))
                point = known.get(float(solver.proposal[0])) or space.point(solver.proposal)
                yield from ledger.ask([point])
                if (trial := ledger.trials[point]).refusal:
                    break
                solver.tell(np.array([trial.loss]))
            else:
                if trial.feasible:
                    return


class Minimiser:
    """It needs no derivative, since a mean of indicators moves in small steps."""

    def __init__(self, space: Space, ledger: Ledger) -> None:
        self._space, self._ledger = space, ledger
        self._free: Bools = space.gaps > 0
        self._whole: Bools = self._free & ~space.continuous
        self._latest: list[Trial] = []

    def _descend(self, starts: Sequence[Floats], free: Bools, radii: tuple[float, float]) -> Asking:
        """From each start at once, in the `free` decisions."""
        space, ledger = self._space, self._ledger
        constrained = bool(ledger.best.excesses or space.excesses(starts[0]).size)
        self._latest = []
        with ExitStack() as cleanup:
            made = (solvers.descent(start[free], radii, constrained) for start in starts)
            running = [
                (cleanup.enter_context(closing(s)), at.copy())
                for s, at in zip(made, starts, strict=True)
            ]
            while running := [
                (solver, at) for solver, at in running if solver.proposal is not None
            ]:
                for solver, at in running:
                    at[free] = solver.proposal
                yield from ledger.ask(points := [space.point(at) for _, at in running])
                for (solver, at), point in zip(running, points, strict=True):
                    self._latest.append(trial := ledger.trials[point])
                    solver.tell(np.concatenate([ledger.scaled(trial), space.excesses(at)]))

    @property
    def _best(self) -> Floats:
        return self._space.units(self._ledger.best.point)

    @property
    def _negligible(self) -> float:
        best = self._ledger.best
        return max(_RESOLUTION * abs(best.loss), 0.1 * min(best.error, 0.05 * abs(best.loss)))

    def _starts(self, count: int, apart: float) -> list[Floats]:
        starts: list[Floats] = []
        for unit in (self._space.units(trial.point) for trial in self._ledger.ranked()):
            if len(starts) < count and all(np.abs(unit - each).max() > apart for each in starts):
                starts.append(unit)
        return starts

    def _zoom(self, radius: float) -> Asking:
        """Go on while the last steps still mattered, as they do where a range is far too wide."""
        while radius > _FINEST:
            losses = [each.loss for each in self._latest[-4:] if not each.refusal]
            if not losses or max(losses) - min(losses) <= self._negligible:
                return
            yield from self._descend([self._best], self._space.continuous, (radius, radius / 30))
            radius /= 30

    def _to_the_boundary(self) -> Asking:
        """A descent may end just outside a constraint, so bisect from there to the best inside."""
        space, ledger = self._space, self._ledger
        for _ in range(12):
            best = ledger.best
            better = [t for t in ledger.usable if t.loss < best.loss - self._negligible / 4]
            if not (best.feasible and better):
                return
            middle = space.point((self._best + space.units(ledger.ranked(better)[0].point)) / 2)
            if middle in ledger.trials:
                return
            yield from ledger.ask([middle])

    def _moves(self) -> Iterator[Matrix]:
        """Rings of moves in the decisions that are not continuous, from the nearest out."""
        steps = np.diag(1 / np.maximum(self._space.gaps, 1))[self._whole]
        yield np.concatenate([steps, -steps])
        pairs = [
            i * a + j * b for a, b in combinations(steps, 2) for i, j in product((1, -1), repeat=2)
        ]
        far = [
            k * each
            for each in steps
            for k in range(-_SHORT_LIST, _SHORT_LIST)
            if each.max() > 1 / _SHORT_LIST
        ]
        yield np.array([*pairs, *far, *(2 * steps), *(-2 * steps)])
        if len(steps) <= 3:
            reach = range(-3, 4) if len(steps) < 3 else range(-2, 3)
            yield np.array(list(product(reach, repeat=len(steps)))) @ steps

    def _try(self, units: Matrix) -> Asking:
        values = self._space.values(units)
        yield from self._ledger.ask(map(tuple, values[self._space.allowed(values)].tolist()))

    def _among_neighbours(self) -> Asking:
        """Move to the best of a ring while one is better, and on that way while it pays."""
        ledger, rings, ring = self._ledger, list(self._moves()), 0
        while ring < len(rings):
            before, start = ledger.best, self._best
            yield from self._try(start + rings[ring])
            ring = ring + 1 if ledger.best is before else 0
            while ledger.best is not before:
                before = ledger.best
                yield from self._try((2 * self._best - start)[None])

    def _mixed(self) -> Asking:
        """A whole decision's neighbour may be better only once the continuous ones follow it."""
        seen, continuous = set[Point](), self._space.continuous
        while True:
            units = np.clip([self._best, *(self._best + next(self._moves()))], 0, 1)
            keys = map(tuple, self._space.values(units)[:, self._whole].tolist())
            if not (
                starts := {key: at for key, at in zip(keys, units, strict=True) if key not in seen}
            ):
                return
            seen.update(starts)
            yield from self._descend(list(starts.values()), continuous, (_WIDE / 2, _ROUGH / 3))

    def search(self, own: Point, most: int) -> Asking:
        space, size = self._space, np.count_nonzero(self._free)
        yield from _screen(space, self._ledger, own, most)
        if not self._ledger.usable:
            return
        self._ledger.fix_scales()
        wide = 1 / (_GRID - 1) if size == 1 else _WIDE
        starts = self._starts(
            1 if size > 6 or most < 100 else 3 if size in (2, 3) else 2, 1.5 * wide
        )
        fine = _FINE if space.continuous.any() else min(wide / 2, 0.5 / space.gaps.max())
        if len(starts) > 1 and fine < _ROUGH:
            yield from self._descend(starts, self._free, (wide, _ROUGH))
            starts, wide = [self._best], 3 * _ROUGH
        yield from self._descend(starts, self._free, (wide, fine))
        if self._whole.any():
            yield from self._among_neighbours()
        if space.continuous.any():
            if self._whole.any():
                yield from self._mixed()
                yield from self._descend([self._best], space.continuous, (_ROUGH, _FINE))
            yield from self._zoom(_FINE)
            yield from self._to_the_boundary()

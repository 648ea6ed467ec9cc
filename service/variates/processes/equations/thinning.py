"""Firing reactions whose propensities use `t`, by thinning (Lewis and Shedler, 1979).

Each such propensity is split into a steady factor, which is known exactly between firings, and a
moving one, which interval arithmetic bounds over each cell of time. Tries come at the total of the
bounds, and one fires a reaction with the chance that its propensity has of that total. Where a
moving factor uses the states, it is bounded over a box around them, until they leave the box.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from variates.core import meter
from variates.core.arrays import Cube, Floats, IntMatrix, Ints, Matrix
from variates.core.errors import SpecError
from variates.expressions.envelope import rate_envelope
from variates.expressions.formula import UserFunction
from variates.expressions.intervals import ValueBounds
from variates.expressions.operations import OPERATIONS
from variates.expressions.search import SEARCH_EVALUATIONS
from variates.expressions.tape import Tape
from variates.processes.equations.firing import (
    NEEDS_BOUNDS,
    UNBOUNDED,
    Changes,
    Linked,
    PathArrays,
    fire_by_thinning,
)
from variates.specs.preparation import Preparation

_BOUNDS_AT_ONCE = 2**14
_COST_OF_A_BOUND = 20
_CLOSENESS = 1000.0
"""Cells are as fine as a rate this many times a moving factor would need."""
_EARLY_EDGES = 2.0 ** np.arange(-38, -6, 4)
_QUARTERS = np.array([1.0, 1.25, 1.5, 1.75])


def _names_in(tape: Tape, place: int) -> set[str]:
    steps = (tape.steps[each] for each in tape.leading_to([place]))
    return {step.value for step in steps if step.operation == "name"}


def _split(tape: Tape, place: int, depth: int = 200) -> tuple[int, int]:
    """A steady factor and a moving one, whose product is this step."""
    step, one = tape.steps[place], tape.number(1)
    if "t" not in _names_in(tape, place):
        return place, one
    if step.operation in ("*", "/") and depth:
        pairs = zip(*(_split(tape, each, depth - 1) for each in step.operands), strict=True)
        steady, moving = (
            a
            if b == one
            else b
            if (a, step.operation) == (one, "*")
            else tape.emit(step.operation, a, b)
            for a, b in pairs
        )
        return steady, moving
    if step.operation == "where" and depth and step.operands[2] == tape.number(0):
        condition, value, zero = step.operands
        if "t" not in _names_in(tape, condition):
            steady, moving = _split(tape, value, depth - 1)
            return tape.emit("where", condition, steady, zero), moving
    return one, place


class Thinning:
    """The bounds of some propensities on a tape, as far as the time `end`."""

    def __init__(
        self, tape: Tape, propensities: Sequence[int], end: float, preparation: Preparation
    ) -> None:
        is_timed = ["t" in _names_in(tape, place) for place in propensities]
        self._factors = np.where(is_timed, np.cumsum(is_timed) - 1, -1)
        splits = [_split(tape, p) for p, timed in zip(propensities, is_timed, strict=True) if timed]
        self.steady = [steady for steady, _ in splits]
        """The places of the steady factors, which the program must give after the propensities."""
        self._moving = [moving for _, moving in splits]
        self._steps = {place: tape.steps[place] for place in tape.leading_to(self._moving)}
        self._names = {s.value for s in self._steps.values() if s.operation == "name"} - {"t"}
        self._edges = self._cut_time(tape, end, preparation)
        self._cost_of_a_cell = _COST_OF_A_BOUND * len(self._steps)
        self.cells = self._edges.size - 1
        self.cost = self.cells * self._cost_of_a_cell * bool(self._names)
        """Of one path's bounds, if its states stay in their box."""
        self._shared: tuple[Cube, Cube] | None = None
        if not self._names:
            preparation.charge(self.cells * self._cost_of_a_cell)
            preparation.reserve(32.0 * self.cells * len(self._steps))
            self._shared = self._bounds({}, np.arange(self.cells)[None])

    def _cut_time(self, tape: Tape, end: float, preparation: Preparation) -> Floats:
        """The edges of the cells. A later `end` adds some, and moves none."""
        octaves = 2.0 ** np.arange(-6, min(1023, math.frexp(end)[1] + 1))
        edges = [
            np.array([0.0, np.finfo(float).max]),
            _EARLY_EDGES,
            np.outer(octaves, _QUARTERS).ravel(),
        ]
        of_time_alone = {place for place in self._steps if _names_in(tape, place) == {"t"}}
        mixed = (step for place, step in self._steps.items() if place not in of_time_alone)
        outermost = {*self._moving, *(each for step in mixed for each in step.operands)}
        for place in sorted(of_time_alone & outermost):
            size = tape.formula("k * abs(x)", k=tape.number(_CLOSENESS), x=place)
            formula = UserFunction.of_steps(tape.steps_for(size), "t")
            preparation.charge(3 * SEARCH_EVALUATIONS * (formula.cost + 1), "reactions")
            with suppress(SpecError):  # that is for a path that gets there to raise
                own = rate_envelope(formula, 0.0, end).edges
                edges.append(own[own > _EARLY_EDGES[0]])
        every = np.unique(np.concatenate(edges))
        return every[: np.searchsorted(every, end, side="right") + 1]

    def _bounds(self, ranges: Mapping[str, ValueBounds], cells: IntMatrix) -> tuple[Cube, Cube]:
        """Paths by cells by moving factors, twice: the least values and the greatest."""
        found: dict[int, ValueBounds] = {}
        ranges = {**ranges, "t": ValueBounds(self._edges[cells], self._edges[cells + 1])}
        for place, step in self._steps.items():
            if step.operands:
                operands = (found[each] for each in step.operands)
                found[place] = OPERATIONS[step.operation].bounds(*operands)
            elif step.operation == "name":
                found[place] = ranges[step.value]
            else:
                found[place] = ValueBounds(np.float64(step.value), np.float64(step.value))
        lows, highs = np.empty((2, *cells.shape, len(self._moving)))
        for k, place in enumerate(self._moving):
            lows[..., k], highs[..., k] = (
                np.fmax(found[place].low, -np.inf),
                np.fmin(found[place].high, np.inf),
            )
        return lows, highs

    def new_boxes(self, keys: Sequence[str], states: int, paths: int) -> Cube:
        """Least and greatest, by paths by states. Those that matter start empty."""
        boxes = np.full(
            (2, paths, states if self._names.intersection(keys[:states]) else 0), np.nan
        )
        for k in range(boxes.shape[2]):
            if keys[k] not in self._names:
                boxes[:, :, k] = [[-np.inf], [np.inf]]
        return boxes

    def _own_bounds(
        self, keys: Sequence[str], held: Matrix, boxes: Cube, rows: Ints, cells: IntMatrix
    ) -> tuple[Cube, Cube]:
        """Of these paths, any of which that has left its box gets a new one."""
        meter.charge(self._cost_of_a_cell * (cells.size + 1000))
        ranges = {}
        for k, key in enumerate(keys):
            if key in self._names:
                low = high = x = held[rows, k]
                if k < boxes.shape[2]:
                    low, high = boxes[:, rows, k]
                    stays, wider = (
                        (low <= x) & (x <= high),
                        (np.fmax(np.fmin(x, 1), x / 1.5 - 3), 1.5 * x + 3),
                    )
                    low, high = boxes[:, rows, k] = np.where(stays, (low, high), wider)
                ranges[key] = ValueBounds(low[:, None], high[:, None])
        return self._bounds(ranges, cells)

    def fire(
        self,
        program: Linked,
        network: Changes,
        draws: tuple[Matrix, Matrix],
        rows: Ints,
        paths: PathArrays,
        keys: Sequence[str],
        boxes: Cube,
        peaks: Floats,
    ) -> None:
        """Take some paths through a window of tries. `keys` name what each holds.

        `boxes` and `peaks`, the greatest total bounds so far, last from window to window.
        """
        held, clocks, status, pending = paths[0], paths[1], paths[5], np.arange(rows.size)
        tried, tables, first_cells = np.zeros((3, rows.size), np.int64)
        while pending.size:
            own = rows[pending]
            if not (heights := self._shared):
                tables[pending] = np.arange(own.size)
                first_cells[pending] = np.searchsorted(self._edges, clocks[own], side="right") - 1
                ahead = np.arange(min(max(8, _BOUNDS_AT_ONCE // own.size), 256, self.cells))
                cells = np.minimum(first_cells[pending, None] + ahead, self.cells - 1)
                heights = self._own_bounds(keys, held, boxes, own, cells)
            bounds = self._edges, self._factors, *heights, boxes, peaks
            fire_by_thinning(
                program, network, draws, rows, paths, bounds, (pending, tried, tables, first_cells)
            )
            # A box may take in a pole that the states themselves stay clear of.
            is_wide = ((boxes[0, own] < boxes[1, own]) & (boxes[1, own] < np.inf)).any(axis=1)
            shrunk = own[(status[own] == UNBOUNDED) & is_wide]
            matters = boxes[1, shrunk] < np.inf
            boxes[:, shrunk] = np.where(matters, held[shrunk, : boxes.shape[2]], boxes[:, shrunk])
            status[shrunk] = NEEDS_BOUNDS
            pending = pending[status[own] == NEEDS_BOUNDS]

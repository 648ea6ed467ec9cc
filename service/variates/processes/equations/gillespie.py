"""Firing a network's reactions. Firing n of a path has position n: draw 0 waits, and 1 chooses.

Under thinning, that is try n. After the path's k-th time of intervention, they start afresh under
the role after/k.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, NoReturn

import numpy as np

from variates.core import meter
from variates.core.arrays import (
    BLOCK_SIZE,
    MAX_INTEGER,
    Cube,
    Floats,
    Ints,
    Matrix,
)
from variates.core.domain import INTEGER
from variates.core.errors import LimitError, SpecError, quote
from variates.distributions.continuous.positive.exponential import exponentials
from variates.distributions.records.entries import Computed
from variates.distributions.sampling.trial_runs import trial_source
from variates.expressions.interpreter import Program, run_tiles
from variates.expressions.tape import Tape
from variates.jit.dispatch import address_of
from variates.processes.equations.base import Columns, Start, one_row
from variates.processes.equations.firing import FAILED, FINISHED, RUNNING, UNBOUNDED, fire_directly
from variates.processes.equations.interventions import Interventions, Moment
from variates.processes.equations.paper import Denominators
from variates.processes.equations.reactions import Reaction
from variates.processes.equations.thinning import Thinning
from variates.specs.constraints import Bounds
from variates.specs.preparation import Preparation
from variates.streams.addresses import Consecutive
from variates.streams.rows import Rows
from variates.streams.source import Source

COUNTS = Bounds(True, ge=0, le=MAX_INTEGER // 2)
"""Of a state at the start. No path has firings enough to take one from there to 2^53."""

MAY_EXPLODE = "the network may explode, so shorten the horizon or lower the rates or counts"

_WORK_IN_A_WINDOW = 2**21
_FEWEST_FIRINGS = 8
_TRIAL_PATHS = 32
_TRIAL_STRETCHES = 16
_TRIES_FOR_A_FIRING = 4
_SHORT_TRIAL, _LONG_TRIAL = 2**16, 2**24  # the work for each path, and for one that outlasts it


class _Paths(NamedTuple):
    held: Matrix
    """For each path, its states and then the other inputs of the propensities."""
    clocks: Floats
    totals: Floats
    """The latest total propensity."""
    events: Ints
    points: Ints
    """How many of the grid's times have passed."""
    status: Ints
    x: Cube


class _Stretch(NamedTuple):
    source: Source
    opening: Moment | None
    times: Floats
    """Those of the grid within it, and then that of any intervention that ends it."""
    points: int
    """How many of them are the grid's."""


def _propensity(reaction: Reaction, tape: Tape, known: dict[str, int]) -> int:
    text = reaction.rate or reaction.propensity
    assert text
    value, reactants = tape.add(text.expression.steps, known), sorted(reaction.sides[0].items())
    if reaction.rate:
        orders = math.prod(math.factorial(count) for _, count in reactants)
        value = tape.emit("/", value, tape.number(orders)) if orders > 1 else value
    for name, count in reactants:
        x = tape.input(name)
        if not reaction.rate:
            value = tape.formula("where(x >= n, value, 0)", x=x, n=tape.number(count), value=value)
            continue
        for taken in range(count):  # with too few, one of these factors is 0
            left = tape.emit("-", x, tape.number(taken)) if taken else x
            value = tape.emit("*", value, left)
    return value


def _require_rates(text: Computed, rows: Rows) -> None:
    if (rates := text.expression.evaluate(rows)).min() < 0:
        detail = f"{quote(text)} is {rates.min():.6g} for {rows.place(int(rates.argmin()))}"
        raise SpecError(f"{detail}; keep it at 0 or above, as with max(0, ...)")


class Gillespie:
    """For a resolved `ReactionNetwork`."""

    def __init__(self, spec: Any, start: Start, preparation: Preparation) -> None:
        self._spec, self._start, self._most = spec, start, preparation.limits.max_points
        tape, known = Tape(), dict[str, int]()
        given = spec.put_on_tape(
            "constants", tape, known, {"index": INTEGER, **spec.layout.domains}
        )
        states = [tape.steps[tape.input(name)].value for name in spec.initial]
        outputs = [_propensity(reaction, tape, known) for reaction in spec.reactions]
        paper = Denominators(tape, given | dict.fromkeys(states, 1), {})
        # A propensity such as 0.3 - 0.1 * A must reach 0, and not go just below it.
        differences = [place for place, step in enumerate(tape.steps) if step.operation == "-"]
        outputs = paper.rounded(outputs, differences)
        self._thinning, self._outputs = None, outputs
        if any(tape.steps[place].value == "t" for place in tape.leading_to(outputs)):
            self._thinning = Thinning(tape, outputs, spec.grid[-1], preparation)
            self._outputs = [*outputs, *self._thinning.steady]
        self._program = Program(tape.steps, self._outputs)
        names = sorted(self._program.names, key=lambda name: name == "t")
        self._inputs = {key: tape.inputs[key] for key in (*states, *names)}
        self.interventions = Interventions(spec, preparation, COUNTS)
        reactions, changed = np.nonzero(spec.stoichiometry)
        starts = np.searchsorted(reactions, np.arange(len(outputs) + 1))
        self._changes = starts, changed.copy(), spec.stoichiometry[reactions, changed]
        self._firing_cost = 8 + self._program.cost / 2 + len(outputs)
        self._expected = 0.0
        self.may_explode = False
        """Whether a trial path was on course to pass the limit."""
        self._expected = self._trial_firings(preparation) if preparation.drawing else 0.0
        stretches = len(self.interventions.moments) + 1
        steps = self._expected + _FEWEST_FIRINGS * stretches
        self.cost = steps * self._firing_cost + self.interventions.cost
        if self._thinning:
            self.cost += (steps + self._thinning.cells) * self._firing_cost + self._thinning.cost

    def _stretches(self, source: Source, grid: Floats) -> Iterator[_Stretch]:
        """The spans of time between interventions."""
        opening, first = None, 0
        for number, moment in enumerate([*self.interventions.moments, None]):
            stop = int(np.searchsorted(grid, moment.time)) if moment else grid.size
            times = np.append(grid[first:stop], moment.time) if moment else grid[first:]
            own = source.role("after", number) if opening else source
            yield _Stretch(own, opening, times, stop - first)
            opening, first = moment, stop

    def _resumed(self, paths: _Paths, stretch: _Stretch, source: Source, start: Columns) -> _Paths:
        """Ready for a stretch, after any intervention that opens it."""
        states = paths.held[:, : len(self._spec.initial)].T
        if stretch.opening:
            states[:] = self.interventions.apply(stretch.opening, source, start, states)
            paths.clocks[:], paths.points[:], paths.status[:] = stretch.opening.time, 0, RUNNING
        return paths._replace(x=np.empty((*states.shape, stretch.times.size)))

    def _trial_firings(self, preparation: Preparation) -> float:
        """The mean in a trial run. A path that outlasts it is taken to keep its latest pace."""
        short, long = (int(work / self._firing_cost) + 1 for work in (_SHORT_TRIAL, _LONG_TRIAL))
        source, end = trial_source(0, _TRIAL_PATHS), self._spec.grid[-1:]
        with suppress(SpecError):  # a fault in a trial path is not one in the user's
            paths = self._begin(start := self._start(source))
            for stretch in islice(self._stretches(source, end), _TRIAL_STRETCHES):
                paths = self._resumed(paths, stretch, source, start)
                list(self._advance(stretch, paths, np.arange(source.size), range(short)))
                if (outlasting := np.flatnonzero(paths.status == RUNNING)).size:
                    list(self._advance(stretch, paths, outlasting[:1], range(short, long)))
                    one = outlasting[0]
                    left = (end[0] - min(paths.clocks[one], stretch.times[-1])) * paths.totals[one]
                    whole = paths.events[one] + (left if paths.status[one] < FAILED else 0)
                    self.may_explode = bool(whole > self._most)
                    paths.events[outlasting] = min(whole, self._most)
                    return float(paths.events.mean())
            untried = max(1, (len(self.interventions.moments) + 1) / _TRIAL_STRETCHES)
            return float(min(paths.events.mean() * untried, self._most))
        return 0.0

    def _check_start(self, start: Columns) -> None:
        rows = Rows({**start, "t": 0 * start["index"]}, start["index"].size, timed=True)
        for name in self._spec.initial:
            if not COUNTS.allow(counts := start[name]):
                path = int(COUNTS.hold_for(counts).argmin())
                detail = f"is {counts[path]:.16g} for {rows.place(path)}, and a count must be"
                remedy = "a whole number from 0 to 2^52; use round(...), or a law of counts"
                raise self._spec.refusal(f"{detail} {remedy}", "initial", name)
        for index, reaction in enumerate(self._spec.reactions):
            if reaction.rate and reaction.rate.names:
                with self._spec.errors_at("reactions", index, "rate"):
                    _require_rates(reaction.rate, rows)

    def _begin(self, start: Columns) -> _Paths:
        self._check_start(start)
        columns = start | {"t": 0 * start["index"]}
        held = np.stack([each.of(columns) for each in self._inputs.values()], axis=1)
        clocks, totals = np.zeros((2, len(held)))
        events, points, status = np.zeros((3, len(held)), np.int64)
        return _Paths(held, clocks, totals, events, points, status, np.empty((0, 0, 0)))

    def _advance(
        self, stretch: _Stretch, paths: _Paths, rows: Ints, firings: range
    ) -> Iterator[int]:
        """Take these paths through some firings, and yield any that fails or outlasts them.

        Long windows go to a few paths at a time, each few to their end. So in a network that
        explodes, one path meets the limit before the others have taken any time.
        """
        now, rates = np.empty(paths.held.shape[1]), np.empty(len(self._outputs))
        places = {key: place for place, key in enumerate(self._inputs)}
        slots = [now[places[key] :] for key in self._program.names]
        slots += [rates[place:] for place in range(rates.size)]
        code, _working_rows = self._program.link([(slot, 0) for slot in slots], 1)
        program, network = (
            (address_of(run_tiles), code, now, rates),
            (*self._changes, stretch.times),
        )
        room = int(min(BLOCK_SIZE // 2, _WORK_IN_A_WINDOW / self._firing_cost)) + 2
        pending, source = [(rows, firings.start)], stretch.source._replace(rows=None)
        fire, expected = fire_directly, self._expected / (len(self.interventions.moments) + 1)
        if self._thinning:
            keys = list(self._inputs)
            boxes = self._thinning.new_boxes(keys, len(paths.x), len(paths.held))
            fire = partial(
                self._thinning.fire, keys=keys, boxes=boxes, peaks=np.zeros(len(paths.held))
            )
        while pending:
            rows, first = pending.pop()
            wanted = max(expected - first, first / 4) + _FEWEST_FIRINGS
            width = int(min(wanted, room // min(rows.size, 2), firings.stop - first))
            if rows.size > (most := room // width):
                pending.append((rows[most:], first))
                rows = rows[:most]
            meter.charge(rows.size * width * self._firing_cost)
            window = _some_of(source, rows).positions(first, width)
            draws = exponentials(window).reshape(-1, width), window.uniforms(1).reshape(-1, width)
            fire(program, network, draws, rows, paths[:])
            status, last = paths.status[rows], first + width == firings.stop
            yield from rows[status != FINISHED if last else status >= FAILED].tolist()
            if not last and (rows := rows[status == RUNNING]).size:
                pending.append((rows, first + width))

    def _refuse(self, paths: _Paths, start: Columns, path: int) -> NoReturn:
        spec = self._spec
        states = dict(zip(spec.initial, paths.held[path].tolist(), strict=False))
        rows = one_row(start, path, **states, t=paths.clocks[path])
        if paths.status[path] == RUNNING and paths.events[path] <= self._most:
            detail = f"{rows.place(0)} has taken too many tries, as a propensity is far below"
            remedy = "its bound; write it as a factor in t times one in the states"
            raise LimitError(f"{detail} {remedy}", "reactions")
        if paths.status[path] in (RUNNING, FINISHED):
            raise LimitError(
                f"{rows.place(0)} is over the limit of {self._most:,} firings (max_points); "
                + MAY_EXPLODE,
                "reactions",
            )
        for index, reaction in enumerate(spec.reactions):
            can_fire = all(states[name] >= count for name, count in reaction.sides[0].items())
            if (text := reaction.propensity) and can_fire:
                with spec.naming_states(("reactions", index, "propensity"), rows, text.names):
                    _require_rates(text, rows)
        if paths.status[path] == UNBOUNDED:
            detail = f"a propensity has no bound in t, soon after {rows.place(0)}"
            raise spec.refusal(f"{detail}; cap it with min(..., limit)", "reactions")
        detail = f"the propensities overflow the largest float for {rows.place(0)}; lower the rates"
        raise spec.refusal(detail, "reactions")

    def run(self, source: Source) -> tuple[Cube, Columns, Floats]:
        """States by paths by points, the start of each path, and its number of firings."""
        paths, parts = self._begin(start := self._start(source)), []
        tries = range(self._most * (_TRIES_FOR_A_FIRING if self._thinning else 1) + 1)
        for stretch in self._stretches(source, self._spec.grid):
            paths = self._resumed(paths, stretch, source, start)
            for path in self._advance(stretch, paths, np.arange(source.size), tries):
                self._refuse(paths, start, path)
            if paths.events.max() > self._most:
                paths.clocks[:] = stretch.times[-1]
                self._refuse(paths, start, int(paths.events.argmax()))
            parts.append(paths.x[:, :, : stretch.points])
        x = np.concatenate(parts, axis=2) if len(parts) > 1 else parts[0]
        return x, start, paths.events.astype(np.float64)


def _some_of(source: Source, rows: Ints) -> Source:
    """`take`, for rows in order. Consecutive items stay so, which makes their uniforms quicker."""
    addresses = source.addresses
    if isinstance(addresses, Consecutive) and rows[-1] - rows[0] < rows.size:
        first = addresses.first_item + int(rows[0])
        return source._replace(addresses=addresses._replace(first_item=first, rows=rows.size))
    return source.take(rows)

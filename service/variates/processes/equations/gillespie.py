"""Firing a network's reactions. Firing n of a path has position n: draw 0 waits, and 1 chooses."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn

import numpy as np

from variates.core import meter
from variates.core.arrays import (
    BLOCK_SIZE,
    MAX_INTEGER,
    Cube,
    Floats,
    IntMatrix,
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
from variates.jit.compiler import kernel
from variates.jit.dispatch import address_of, call
from variates.processes.equations.base import Columns, Start, one_row
from variates.processes.equations.paper import Denominators
from variates.processes.equations.reactions import Reaction
from variates.specs.constraints import Bounds
from variates.specs.preparation import Preparation
from variates.streams.addresses import Consecutive
from variates.streams.rows import Rows
from variates.streams.source import Source

COUNTS = Bounds(True, ge=0, le=MAX_INTEGER // 2)
"""Of a state at the start. No path has firings enough to take one from there to 2^53."""

MAY_EXPLODE = "the network may explode, so shorten the horizon or lower the rates or counts"

_RUNNING, _FINISHED, _FAILED = 0, 1, 2
_WORK_IN_A_WINDOW = 2**21
_FEWEST_FIRINGS = 8
_TRIAL_PATHS = 32
_SHORT_TRIAL, _LONG_TRIAL = 2**16, 2**24  # the work for each path, and for one that outlasts it


@kernel
def _fire(
    program: tuple[int, IntMatrix, Floats, Floats],
    network: tuple[Ints, Ints, Floats, Floats],
    draws: tuple[Matrix, Matrix],
    rows: Ints,
    paths: tuple[Matrix, Floats, Floats, Ints, Ints, Ints, Cube],
) -> None:
    """Take some paths through a window of firings. The program maps `now` to `rates`."""
    (interpreter, code, now, rates), (starts, changed, changes, grid) = program, network
    (waits, picks), (held, clocks, totals, events, points, status, x) = draws, paths
    for i in range(rows.size):
        path = rows[i]
        clock, point, fired, total = clocks[path], points[path], 0, 0.0
        for k in range(now.size):
            now[k] = held[path, k]
        while fired < waits.shape[1]:
            call(interpreter, (code, np.int64(0), np.int64(1), np.int64(1)))
            total, least = 0.0, 0.0
            for k in range(rates.size):
                least = min(least, rates[k])
                total += rates[k]
                rates[k] = total
            if not (least >= 0.0 and total < math.inf):
                status[path] = _FAILED
                break
            clock += waits[i, fired] / total
            while point < grid.size and grid[np.uint64(point)] < clock:
                for k in range(len(x)):
                    x[k, path, point] = now[k]
                point += 1
            if point == grid.size:
                status[path] = _FINISHED
                break
            level, chosen = picks[i, fired] * total, np.uint64(0)
            for k in range(rates.size - 1):
                chosen += np.uint64((rates[k] <= level) & (rates[k] < total))
            for k in range(np.uint64(starts[chosen]), np.uint64(starts[chosen + np.uint64(1)])):
                now[np.uint64(changed[k])] += changes[k]
            fired += 1
        clocks[path], points[path], totals[path] = clock, point, total
        events[path] += fired
        for k in range(len(x)):
            held[path, k] = now[k]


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
        self._program = Program(tape.steps, outputs)
        self._inputs = {key: tape.inputs[key] for key in (*states, *self._program.names)}
        reactions, changed = np.nonzero(spec.stoichiometry)
        starts = np.searchsorted(reactions, np.arange(len(outputs) + 1))
        self._changes = starts, changed.copy(), spec.stoichiometry[reactions, changed]
        self._firing_cost = 8 + self._program.cost / 2 + len(outputs)
        self._expected = 0.0
        self.may_explode = False
        """Whether a trial path was on course to pass the limit."""
        self._expected = self._trial_firings(preparation) if preparation.drawing else 0.0
        self.cost = (self._expected + _FEWEST_FIRINGS) * self._firing_cost

    def _trial_firings(self, preparation: Preparation) -> float:
        """The mean in a trial run. A path that outlasts it is taken to keep its latest pace."""
        short, long = (int(work / self._firing_cost) + 1 for work in (_SHORT_TRIAL, _LONG_TRIAL))
        source, grid = trial_source(0, _TRIAL_PATHS), self._spec.grid[-1:]
        with suppress(SpecError):  # a fault in a trial path is not one in the user's
            paths = self._begin(self._start(source), grid)
            list(self._advance(source, paths, np.arange(source.size), range(short), grid))
            if (outlasting := np.flatnonzero(paths.status == _RUNNING)).size:
                list(self._advance(source, paths, outlasting[:1], range(short, long), grid))
                one = outlasting[0]
                left = (grid[0] - paths.clocks[one]) * paths.totals[one]
                whole = paths.events[one] + (left if paths.status[one] == _RUNNING else 0)
                self.may_explode = bool(whole > self._most)
                paths.events[outlasting] = min(whole, self._most)
            return float(paths.events.mean())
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

    def _begin(self, start: Columns, grid: Floats) -> _Paths:
        self._check_start(start)
        held = np.stack([each.of(start) for each in self._inputs.values()], axis=1)
        x = np.empty((len(self._spec.initial), len(held), grid.size))
        clocks, totals = np.zeros((2, len(held)))
        events, points, status = np.zeros((3, len(held)), np.int64)
        return _Paths(held, clocks, totals, events, points, status, x)

    def _advance(
        self, source: Source, paths: _Paths, rows: Ints, firings: range, grid: Floats
    ) -> Iterator[int]:
        """Take these paths through some firings, and yield any that fails or outlasts them.

        Long windows go to a few paths at a time, each few to their end. So in a network that
        explodes, one path meets the limit before the others have taken any time.
        """
        now, rates = np.empty(paths.held.shape[1]), np.empty(len(self._spec.reactions))
        places = {key: place for place, key in enumerate(self._inputs)}
        slots = [now[places[key] :] for key in self._program.names]
        slots += [rates[place:] for place in range(rates.size)]
        code, _working_rows = self._program.link([(slot, 0) for slot in slots], 1)
        program, network = (address_of(run_tiles), code, now, rates), (*self._changes, grid)
        room = int(min(BLOCK_SIZE // 2, _WORK_IN_A_WINDOW / self._firing_cost)) + 2
        pending, source = [(rows, firings.start)], source._replace(rows=None)
        while pending:
            rows, first = pending.pop()
            wanted = max(self._expected - first, first / 4) + _FEWEST_FIRINGS
            width = int(min(wanted, room // min(rows.size, 2), firings.stop - first))
            if rows.size > (most := room // width):
                pending.append((rows[most:], first))
                rows = rows[:most]
            meter.charge(rows.size * width * self._firing_cost)
            window = _some_of(source, rows).positions(first, width)
            draws = exponentials(window).reshape(-1, width), window.uniforms(1).reshape(-1, width)
            _fire(program, network, draws, rows, paths[:])
            status, last = paths.status[rows], first + width == firings.stop
            yield from rows[status != _FINISHED if last else status == _FAILED].tolist()
            if not last and (rows := rows[status == _RUNNING]).size:
                pending.append((rows, first + width))

    def _refuse(self, paths: _Paths, start: Columns, path: int) -> NoReturn:
        spec = self._spec
        states = dict(zip(spec.initial, paths.held[path].tolist(), strict=False))
        rows = one_row(start, path, **states, t=paths.clocks[path])
        if paths.status[path] == _RUNNING:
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
        detail = f"the propensities overflow the largest float for {rows.place(0)}; lower the rates"
        raise spec.refusal(detail, "reactions")

    def run(self, source: Source) -> tuple[Cube, Columns, Floats]:
        """States by paths by points, the start of each path, and its number of firings."""
        paths = self._begin(start := self._start(source), grid := self._spec.grid)
        for path in self._advance(
            source, paths, np.arange(source.size), range(self._most + 1), grid
        ):
            self._refuse(paths, start, path)
        return paths.x, start, paths.events.astype(np.float64)


def _some_of(source: Source, rows: Ints) -> Source:
    """`take`, for rows in order. Consecutive items stay so, which makes their uniforms quicker."""
    addresses = source.addresses
    if isinstance(addresses, Consecutive) and rows[-1] - rows[0] < rows.size:
        first = addresses.first_item + int(rows[0])
        return source._replace(addresses=addresses._replace(first_item=first, rows=rows.size))
    return source.take(rows)

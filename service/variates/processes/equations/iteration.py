"""Taking a recurrence's steps, a window at a time.

Laws draw a whole window, and then the compiled loop runs through it. A law that uses a state needs
the window's states first. With many paths, a window is then one step, unless the loop can draw the
law itself (`RuleAbreast`). With few, the states are
guessed, and the steps are kept as far as the guess proves right. The guess is a `Forecast`, or
else what the loop last computed, by which a chain that forgets its past settles thousands of steps
in a few rounds. A draw depends only on its address and its parameters, so no guess changes a value.
"""

from contextlib import suppress

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Cube, Floats, Matrix
from variates.core.errors import SpecError
from variates.processes.equations.abreast import RuleAbreast
from variates.processes.equations.base import Columns, Start, one_row, room_for
from variates.processes.equations.forecasts import Forecast
from variates.processes.equations.rule import STOPPED, StepRule
from variates.processes.equations.stepping import first_fault
from variates.specs.samplers import NO_PLACES, Places
from variates.streams.rows import Rows
from variates.streams.source import Source
from variates.streams.stream import CounterStream

_COST_OF_A_ROUND = 40_000
_GUESSED_POINTS = 2**14
_FEWEST_GUESSED_STEPS, _FEWEST_FORECAST_STEPS = 256, 32
_POINTS_WORTH_A_ROUND = 512
"""How many points may be guessed for each step that a round has lately settled."""
_ROUNDS_REMEMBERED = 64
_FEWEST_ABREAST = 32
_STAGES = 8
"""How many times the usual number of paths a block has, if each step may take a round."""


class Iteration:
    def __init__(
        self,
        rule: StepRule,
        forecast: Forecast | None,
        start: Start,
        steps: int,
        abreast: RuleAbreast | None = None,
    ) -> None:
        self._rule, self._start, self._steps = rule, start, steps
        self._forecast = forecast if forecast and forecast.is_complete else None
        self._abreast = abreast if abreast and abreast.is_complete else None
        self._rows = rule.stepper.states
        self._guessed = [row for name, row in self._rows.items() if name in rule.draws_use]
        self.stages = _STAGES if self._guessed else 1
        self.memory = 8.0 * BLOCK_SIZE * (self.stages - 1) * min(len(self._rows), 16)

    def _longest_window(self, paths: int) -> int:
        rule = self._rule
        longest = rule.stepper.window(paths, rule.numbers_drawn)
        if not self._guessed:
            return longest
        if rule.has_random_cost:  # a wrong guess could ask a compound sum for any amount of work
            return 1
        guessed, fewest = min(longest, _GUESSED_POINTS // paths, self._steps), _FEWEST_GUESSED_STEPS
        if forecast := self._forecast:
            guessed = min(guessed, forecast.stepper.window(paths, forecast.numbers_drawn))
            fewest = _FEWEST_FORECAST_STEPS
        return guessed if guessed >= fewest else 1

    def block_cost(self, paths: int) -> float:
        """The work for a block, beyond that for its paths. Without a forecast it is a bound."""
        if self._forecast and self._longest_window(paths) > 1:
            return self._steps * paths * self._forecast.cost
        return _COST_OF_A_ROUND * self._steps * bool(self._guessed)

    def _columns(self, used: set[str], start: Columns, first: int, guess: Cube) -> Columns:
        """What the draws use, for each path in turn at each step."""
        _, paths, length = guess.shape
        # An error in a longer window is never shown, so it need not know its place.
        columns: Columns = dict.fromkeys(("index", "t"), np.broadcast_to(0.0, paths * length))
        for name in used if length > 1 else {"index", "t", *used}:
            if name in self._rows:
                columns[name] = guess[self._rows[name]].flatten()
            elif name == "t":
                columns[name] = np.tile(np.arange(first, first + length, dtype=np.float64), paths)
            elif name in start:
                columns[name] = start[name].repeat(length, axis=0)
        return columns

    def _draw(
        self, rule: StepRule, source: Source, start: Columns, first: int, guess: Cube
    ) -> dict[str, Matrix]:
        """Arrays of paths by steps. What could fail is not drawn for a path that has stopped."""
        _, paths, length = guess.shape
        window = source._replace(rows=None).positions(first, length)
        rows = Rows(self._columns(rule.draws_use, start, first, guess), window.size, timed=True)
        window = window._replace(rows=rows)
        if STOPPED in self._rows and (rule.draws_use or length == 1) and guess[-1].any():
            running = np.flatnonzero(guess[-1] == 0)
            drawn = rule.draw(window.take(running))
            for name, values in drawn.items():
                drawn[name] = np.zeros((window.size, *values.shape[1:]))
                drawn[name][running] = values
        else:
            drawn = rule.draw(window)
        by_step = {name: x.reshape(paths, length, *x.shape[1:]) for name, x in drawn.items()}
        if "t" in rule.stepper.uses:
            by_step["t"] = np.arange(first, first + length, dtype=np.float64)[None]
        return by_step

    def _settled(self, guess: Cube, computed: Cube) -> int:
        """How many steps were taken from states that had been guessed right."""
        if not self._guessed or guess.shape[2] == 1:
            return int(guess.shape[2])
        rows = [*self._guessed, -1] if STOPPED in self._rows else self._guessed
        wrong = (guess[rows].view(np.int64) != computed[rows].view(np.int64)).any(axis=(0, 1))
        return int(wrong.argmax()) if wrong.any() else wrong.size

    def _check(self, source: Source, start: Columns, x: Cube, points: range) -> None:
        if not (fault := first_fault(x[:, :, points.start : points.stop])):
            return
        point, path, state = fault
        name = list(self._rows)[state]
        t = points[point] - (name != STOPPED)
        states = dict(zip(self._rows, x[:, path, t].tolist(), strict=True))
        rows = one_row(start, path, **states, t=float(t))
        if name == STOPPED:
            self._rule.refuse_stop(rows)
        one = source.take(np.array([path])).positions(t, 1)
        self._rule.refuse_step(name, one._replace(rows=rows))

    def _guess(self, source: Source, start: Columns, x: Cube, steps: range, computed: int) -> Cube:
        """The states before some steps, or before as many of them as the forecast reaches.

        Without one, they are what has been computed, with its last states held for the rest.
        """
        first, forecast = steps.start, self._forecast if len(steps) > 1 else None
        if self._guessed and computed > first and not forecast:
            return x[:, :, first : computed + 1].take(np.arange(len(steps)), axis=2, mode="clip")
        held = np.broadcast_to(x[:, :, first, None], (*x.shape[:2], len(steps)))
        if not forecast:
            return held
        forecast.stepper.run(x, steps, start, self._draw(forecast, source, start, first, held))
        fault = first_fault(guess := x[:, :, first : steps.stop])
        return guess[:, :, : fault[0] if fault else None].copy()

    def run(
        self, source: Source, places: Places = NO_PLACES
    ) -> tuple[Cube, Columns, dict[str, Floats]]:
        """States by paths by points, the start of each path, and any `stop_time`."""
        is_wide = source.size >= _FEWEST_ABREAST and isinstance(source.stream, CounterStream)
        if self._abreast and is_wide:
            with suppress(SpecError):  # the steps are then taken one by one, to find the fault
                abreast = Iteration(self._abreast.on(source), None, self._start, self._steps)
                return abreast.run(source, places)
        start, stops = self._start(source), STOPPED in self._rows
        x = room_for(self._rows, source.size, self._steps + 1, places)
        x[:, :, 0] = self._rule.first_states(start)
        if stops:
            self._check(source, start, x, range(1))
        first, computed, span = 0, 0, (longest := self._longest_window(source.size))
        pace = float(longest if self._forecast else 1)
        while first < self._steps and not (stops and x[-1, :, first].all()):
            meter.charge(_COST_OF_A_ROUND)
            if self._guessed:
                span = min(span, int(pace * max(2, _POINTS_WORTH_A_ROUND / source.size)))
            steps = range(first, min(first + span, self._steps))
            try:
                guess = self._guess(source, start, x, steps, computed)
                by_step = self._draw(self._rule, source, start, first, guess)
            except SpecError:  # it may lie beyond a stop, or come of a wrong guess
                if len(steps) == 1:
                    raise
                span = len(steps) // 2
                continue
            steps = steps[: guess.shape[2]]
            tallies = int(stops and not self._guessed)
            is_finite = self._rule.stepper.run(x, steps, start, by_step, tallies)
            settled = self._settled(guess, x[:, :, first : steps.stop])
            if not is_finite:
                self._rule.stepper.run(x, steps, start, by_step)  # with every state at every step
                self._check(source, start, x, range(first + 1, first + settled + 1))
            pace += (settled - pace) / _ROUNDS_REMEMBERED
            first, computed, span = first + settled, steps.stop, min(2 * span, longest)
        if not stops:
            return x, start, {}
        x[:-1, :, first + 1 :] = x[:-1, :, first, None]
        stopped = x[-1, :, first]
        return x[:-1], start, {"stop_time": np.where(stopped, first + 1 - stopped, np.nan)}

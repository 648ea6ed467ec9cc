"""Euler's and Milstein's steps for an `Sde`."""

import math
from typing import Any, NoReturn

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.core.domain import INTEGER
from variates.distributions.sampling import standard_normal, ziggurat
from variates.expressions.derivatives import derivative
from variates.expressions.paper import denominator_of
from variates.expressions.tape import Tape
from variates.numerics.products import LinearMap
from variates.numerics.units import ROUNDING
from variates.processes.equations.base import Columns, one_row, room_for
from variates.processes.equations.interventions import Interventions, Moment
from variates.processes.equations.paper import Denominators
from variates.processes.equations.stepping import Stepper, first_fault
from variates.specs.samplers import Places
from variates.streams.rows import Rows
from variates.streams.source import Source

_STEP = "d/t"  # no user's name has a slash
_COST_OF_A_NOISE = 5
_REMEDY = "guard it, as in sqrt(max(x, 0)), or raise substeps, unless the solution explodes"


def _even_step(ends: Floats, substeps: int) -> float | None:
    """The length of every step, if the gaps between the times differ by rounding alone."""
    gaps = np.diff(ends)
    even = gaps.size and np.ptp(gaps) <= min(2.0**-50 * ends[-1], 1e-8 * gaps[0])
    return float(ends[-1]) / (gaps.size * substeps) if even else None


class Scheme:
    """The steps are numbered from 0 across the whole grid, and each has that position.

    An intervention within a step splits it, and a Brownian bridge shares out the step's noise. So
    the noise at the grid's times is the same with or without interventions.
    """

    def __init__(
        self, spec: Any, factor: Matrix | None, corrected: bool, interventions: Interventions
    ) -> None:
        self._spec, self._substeps = spec, spec.substeps
        self._noises: list[str] = spec.noise_names
        self._factor = None if factor is None else LinearMap(factor)
        self._ends: Floats = spec.grid if spec.skipped else np.append(0.0, spec.grid)
        self._lengths = np.diff(self._ends) / self._substeps
        self._even_step = _even_step(self._ends, self._substeps)
        self._steps, self._interventions = self._lengths.size * self._substeps, interventions
        self._stepper = self._stepper_for(self._ends, self._even_step, corrected)
        self._breaks = self._find_breaks()
        if any(within for _, within in self._breaks.values()):
            times = np.append(self._ends, [moment.time for moment in interventions.moments])
            self._part_stepper = self._stepper_for(times, None, corrected)
        mixing = self._factor.cost if self._factor else 0.0
        each = self._stepper.cost + _COST_OF_A_NOISE * len(self._noises) + mixing
        self.cost = max(1, self._steps) * each

    def _stepper_for(self, ends: Floats, step: float | None, corrected: bool) -> Stepper:
        """Steps start at these `ends` and at substeps between. Without a `step`, it is an input."""
        spec, tape, known = self._spec, Tape(), dict[str, int]()
        scope = {"index": INTEGER, **spec.layout.domains}
        given = spec.put_on_tape("constants", tape, known, scope)
        following = [self._write_step(n, tape, known, step, corrected) for n in spec.initial]
        if "t" in tape.inputs:
            given["t"] = denominator_of(ends) * self._substeps
        return Stepper(tape, Denominators(tape, given, {}).rounded(following), list(spec.initial))

    def _find_breaks(self) -> dict[int, tuple[list[Moment], list[Moment]]]:
        """For each step that has any, the interventions at its start and those within it."""
        breaks: dict[int, tuple[list[Moment], list[Moment]]] = {}
        for moment in self._interventions.moments:
            gap = int(np.searchsorted(self._ends, moment.time, side="right")) - 1
            step, is_within = gap * self._substeps, moment.time > self._ends[gap]
            if is_within:
                taken = (moment.time - self._ends[gap]) / self._lengths[gap]
                error = 2 * ROUNDING * moment.time / self._lengths[gap]
                is_within = abs(taken - round(taken)) > error or round(taken) in (0, self._substeps)
                step += min(int(taken), self._substeps - 1) if is_within else round(taken)
            breaks.setdefault(step, ([], []))[bool(is_within)].append(moment)
        return breaks

    def _write_step(
        self, state: str, tape: Tape, known: dict[str, int], step: float | None, corrected: bool
    ) -> int:
        total = x = tape.input(state)
        h = tape.number(step) if step else tape.input(_STEP)
        for path, noise, text in self._spec.terms(state):
            size = tape.add(text.expression.steps, known)
            change = tape.input(f"noise/{noise}") if noise else h
            if noise and corrected:
                with self._spec.errors_at(*path):
                    slope = derivative(tape, size, x)
                if slope != tape.number(0):
                    if tape.steps[slope].operation != "number":  # as that of sqrt(x) at 0 is not
                        slope = tape.formula("where(b, slope, 0)", b=size, slope=slope)
                    change = tape.formula("w + slope / 2 * (w * w - h)", w=change, slope=slope, h=h)
            total = tape.formula("total + size * change", total=total, size=size, change=change)
        return total

    def _for_steps(self, values: Floats, first: int, length: int) -> Floats:
        """From a value for each gap of the grid."""
        if self._substeps == 1:
            return values[first : first + length]
        return np.asarray(values[np.arange(first, first + length) // self._substeps])

    def _times(self, first: int, length: int) -> Floats:
        taken = np.arange(first, first + length) % self._substeps
        start, step = (self._for_steps(x, first, length) for x in (self._ends, self._lengths))
        return np.asarray(start + taken * step)

    def _noise(self, window: Source, sd: float, paths: int) -> dict[str, Matrix]:
        drawn = self._noises[: self._factor.inputs] if self._factor else self._noises
        normals = ziggurat.normals if self._spec.method == "ziggurat" else standard_normal.normals
        z = [normals(window.role("noise", name), sd=sd) for name in drawn]
        if self._factor:
            mixed = np.empty((window.size, len(self._noises)))
            self._factor.apply(np.stack(z, axis=1), mixed)
            z = list(mixed.T)
        pairs = zip(self._noises, z, strict=True)
        return {f"noise/{name}": each.reshape(paths, -1) for name, each in pairs}

    def _inputs(self, source: Source, first: int, length: int) -> dict[str, Matrix]:
        """Arrays of paths by steps."""
        window = source._replace(rows=None).positions(first, length)
        inputs = self._noise(window, math.sqrt(self._even_step or 1.0), source.size)
        if not self._even_step:
            steps = self._for_steps(self._lengths, first, length)[None]
            roots = np.sqrt(steps)
            inputs = {name: each * roots for name, each in inputs.items()} | {_STEP: steps}
        if "t" in self._stepper.uses:
            inputs["t"] = self._times(first, length)[None]
        return inputs

    def _refuse(self, state: str, rows: Rows, changes: dict[str | None, float]) -> NoReturn:
        """Point at a term that is undefined or infinite, or else at the largest."""
        sizes = []
        for path, noise, text in self._spec.terms(state):
            with self._spec.naming_states(path, rows, text.names):
                value = text.expression.evaluate(rows, remedy=_REMEDY)[0]
            sizes.append((abs(value * changes[noise]), path, text))
        _, path, text = max(sizes, key=lambda term: term[0])
        with self._spec.naming_states(path, rows, text.names | {state}):
            detail = f"this takes {state} beyond the largest float for {rows.place(0)}; {_REMEDY}"
            raise self._spec.refusal(detail, *path)

    def _check(self, x: Cube, start: Columns, first: int, inputs: dict[str, Matrix]) -> None:
        """`x` runs from the start of step `first`."""
        if fault := first_fault(x[:, :, 1:]):
            (step, path, state), names = fault, list(self._stepper.states)
            states = dict(zip(names, x[:, path, step].tolist(), strict=True))
            t = inputs["t"][0, step] if "t" in inputs else self._times(first + step, 1)[0]
            rows = one_row(start, path, **states, t=t)
            h = inputs[_STEP][0, step] if _STEP in inputs else self._even_step or 0.0
            changes: dict[str | None, float] = {None: h}
            changes |= {name: inputs[f"noise/{name}"][path, step] for name in self._noises}
            self._refuse(names[state], rows, changes)

    def _advance(self, source: Source, start: Columns, first: int, x: Cube, steps: range) -> None:
        """Fill some steps of `x`, the first of which is the path's step number `first`."""
        inputs = self._inputs(source, first, len(steps))
        if not self._stepper.run(x, steps, start, inputs):
            self._check(x[:, :, steps.start : steps.stop + 1], start, first, inputs)

    def samples(
        self, source: Source, start: Columns, count: int, budget: float
    ) -> tuple[Cube, Floats, Floats]:
        """The states, time and length of some steps, spread by number and by time. None is checked.

        Once a path has had its `budget` of work, its last states stand for the later ones.
        """
        by_number = np.linspace(0, self._steps - 1, (count + 1) // 2)
        moments = (np.arange(count // 2) + 0.5) / max(1, count // 2) * self._ends[-1]
        by_time = np.interp(moments, self._ends, np.arange(self._ends.size) * self._substeps)
        steps = np.minimum(np.append(by_number, by_time).astype(int), self._steps - 1)
        length = int(np.clip(budget * self._steps / self.cost, 1, self._steps))
        x = np.empty((len(self._stepper.states), source.size, length + 1))
        x[:, :, 0] = [start[name] for name in self._stepper.states]
        self._stepper.run(x, range(length), start, self._inputs(source, 0, length))
        gaps, taken = np.divmod(steps, self._substeps)
        h = self._lengths[gaps]
        return x[:, :, np.minimum(steps, length)], self._ends[gaps] + taken * h, h

    def _record(self, x: Cube, states: Matrix, step: int) -> None:
        """The states at the start of a step, if that is a point of the grid."""
        gap, taken = divmod(step, self._substeps)
        if not taken and gap + self._spec.skipped:
            x[:, :, gap + self._spec.skipped - 1] = states

    def _take(
        self, steps: range, source: Source, start: Columns, x: Cube, states: Matrix
    ) -> Matrix:
        """Whole steps, from these states to those returned."""
        span = self._stepper.window(source.size, len(self._noises) * (1 + bool(self._factor)))
        for first in steps[::span]:
            length = min(span, steps.stop - first)
            if self._substeps == self._spec.skipped:  # both are 1, so every step is a point
                self._advance(source, start, first, x, range(first, first + length))
                states = x[:, :, first + length]
                continue
            fine = np.empty((*states.shape, length + 1))
            fine[:, :, 0] = states
            self._advance(source, start, first, fine, range(length))
            kept = fine[:, :, self._substeps - first % self._substeps :: self._substeps]
            point = self._spec.skipped + first // self._substeps
            x[:, :, point : point + kept.shape[2]], states = kept, fine[:, :, -1]
        return states

    def _take_in_parts(
        self, step: int, moments: list[Moment], source: Source, start: Columns, states: Matrix
    ) -> Matrix:
        """One step, with the interventions within it. Each part draws at the step's position."""
        time, left = float(self._times(step, 1)[0]), float(self._lengths[step // self._substeps])
        at = source._replace(rows=None).positions(step, 1)
        rest = self._noise(at, math.sqrt(left), source.size)
        for number, moment in enumerate([*moments, None]):
            h = min(max(moment.time - time, 0.0), left) if moment else left
            noise, share = rest, h / left if left else 0.0
            if moment:
                sd = math.sqrt(h * (1 - share))
                bridge = self._noise(at.role("bridge", number), sd, source.size)
                noise = {name: share * rest[name] + bridge[name] for name in rest}
                rest = {name: rest[name] - noise[name] for name in rest}
            inputs = noise | {_STEP: np.full((1, 1), h), "t": np.full((1, 1), time)}
            x = np.repeat(states[:, :, None], 2, axis=2)
            if not self._part_stepper.run(x, range(1), start, inputs):
                self._check(x, start, step, inputs)
            states = x[:, :, 1]
            if moment:
                states = self._interventions.apply(moment, source, start, states)
                time, left = moment.time, left - h
        return states

    def run(self, source: Source, start: Columns, places: Places) -> Cube:
        """States by paths by points."""
        states, done = np.array([start[name] for name in self._stepper.states]), 0
        x = room_for(self._stepper.states, source.size, self._spec.fixed_points, places)
        self._record(x, states, 0)
        for step, (opening, within) in self._breaks.items():
            states, done = self._take(range(done, step), source, start, x, states), step
            for moment in opening:
                states = self._interventions.apply(moment, source, start, states)
                self._record(x, states, step)
            if within:
                states, done = self._take_in_parts(step, within, source, start, states), step + 1
                self._record(x, states, done)
        self._take(range(done, self._steps), source, start, x, states)
        return x

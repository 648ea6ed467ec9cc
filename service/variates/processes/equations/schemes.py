"""Euler's and Milstein's steps for an `Sde`."""

import math
from typing import Any, NoReturn

import numpy as np

from variates.core.arrays import Cube, Floats, Matrix
from variates.core.domain import INTEGER
from variates.distributions.sampling.standard_normal import normals
from variates.expressions.derivatives import derivative
from variates.expressions.paper import denominator_of
from variates.expressions.tape import Tape
from variates.numerics.products import LinearMap
from variates.processes.equations.base import Columns, one_row, room_for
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
    """The steps are numbered from 0 across the whole grid, and each has that position."""

    def __init__(self, spec: Any, factor: Matrix | None, corrected: bool) -> None:
        self._spec, self._substeps = spec, spec.substeps
        self._noises: list[str] = spec.noise_names
        self._factor = None if factor is None else LinearMap(factor)
        self._ends: Floats = spec.grid if spec.skipped else np.append(0.0, spec.grid)
        self._lengths = np.diff(self._ends) / self._substeps
        self._even_step = _even_step(self._ends, self._substeps)
        tape, known = Tape(), dict[str, int]()
        given = spec.put_on_tape(
            "constants", tape, known, {"index": INTEGER, **spec.layout.domains}
        )
        following = [self._write_step(name, tape, known, corrected) for name in spec.initial]
        if "t" in tape.inputs:
            given["t"] = denominator_of(self._ends) * self._substeps
        following = Denominators(tape, given, {}).rounded(following)
        self._stepper = Stepper(tape, following, list(spec.initial))
        self._steps = self._lengths.size * self._substeps
        mixing = self._factor.cost if self._factor else 0.0
        each = self._stepper.cost + _COST_OF_A_NOISE * len(self._noises) + mixing
        self.cost = max(1, self._steps) * each

    def _write_step(self, state: str, tape: Tape, known: dict[str, int], corrected: bool) -> int:
        total = x = tape.input(state)
        h = tape.number(self._even_step) if self._even_step else tape.input(_STEP)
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

    def _inputs(self, source: Source, first: int, length: int) -> dict[str, Matrix]:
        """Arrays of paths by steps."""
        window = source._replace(rows=None).positions(first, length)
        drawn = self._noises[: self._factor.inputs] if self._factor else self._noises
        sd = math.sqrt(self._even_step or 1.0)
        z = [normals(window.role("noise", name), sd=sd) for name in drawn]
        if self._factor:
            mixed = np.empty((window.size, len(self._noises)))
            self._factor.apply(np.stack(z, axis=1), mixed)
            z = list(mixed.T)
        inputs = {
            f"noise/{name}": each.reshape(source.size, length)
            for name, each in zip(self._noises, z, strict=True)
        }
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
            rows = one_row(start, path, **states, t=self._times(first + step, 1)[0])
            changes: dict[str | None, float] = {None: self._even_step or inputs[_STEP][0, step]}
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

    def run(self, source: Source, start: Columns, places: Places) -> Cube:
        """States by paths by points."""
        states = np.array([start[name] for name in self._stepper.states])
        x = room_for(self._stepper.states, source.size, self._spec.fixed_points, places)
        x[:, :, 0], point = states, self._spec.skipped
        span = self._stepper.window(source.size, len(self._noises) * (1 + bool(self._factor)))
        for first in range(0, self._steps, span):
            length = min(span, self._steps - first)
            if self._substeps == self._spec.skipped:  # both are 1, so every step is a point
                self._advance(source, start, first, x, range(first, first + length))
                continue
            fine = np.empty((*states.shape, length + 1))
            fine[:, :, 0] = states
            self._advance(source, start, first, fine, range(length))
            kept = fine[:, :, self._substeps - first % self._substeps :: self._substeps]
            x[:, :, point : point + kept.shape[2]] = kept
            states, point = fine[:, :, -1], point + kept.shape[2]
        return x

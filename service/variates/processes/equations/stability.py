"""Whether an `Sde`'s steps are short enough, judged along a few trial paths.

Near a point the drift is linear, and a step of length h multiplies each of its modes by 1 + z,
where z is h times an eigenvalue of its Jacobian. The true solution multiplies it by e^z.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from variates.core import meter
from variates.core.arrays import Cube, Floats, Ints, Matrix
from variates.core.domain import INTEGER
from variates.core.errors import SpecError
from variates.distributions.sampling.trial_runs import trial_source
from variates.expressions.interpreter import Program
from variates.expressions.tape import Tape
from variates.processes.equations.base import Columns, Start
from variates.processes.equations.schemes import Scheme
from variates.specs.preparation import Preparation

_PATHS = 8
_STEPS_SAMPLED = 32
_BUDGET = 2e6
_MOST_COUPLED_STATES = 200
_NUDGES = 1e-6 * np.array([-2.0, -1.0, 1.0, 2.0])
_NUDGED_AT_ONCE = 128
_BAD_EXCESS = 0.25
_FAIR_EXCESS = 0.05
_OVERSHOOT = 1.05
_SHARE_THAT_MAY_OVERSHOOT = 0.02
_MOST_DOUBLINGS = 24


def _excess(true: Any, gain: Any, steps: Any) -> Any:
    """The share by which some steps inflate a mode's variance.

    The log of its square moves by `true` in a step, and the scheme adds `gain`. A mode that grows
    is judged over the time that it takes to, as few can grow for ever.
    """
    true = -np.abs(true) - 1e-12
    taken = true + gain
    from_noise = np.expm1(steps * taken) / np.expm1(taken) / (np.expm1(steps * true) / true) - 1
    from_start = np.exp(steps * taken) - np.exp(steps * true)
    return np.nan_to_num(np.fmax(from_noise, from_start), nan=0.0, posinf=1e300)


class _Modes(NamedTuple):
    """A row for each point of the trial paths."""

    z: NDArray[np.complex128]
    noise: Floats
    """The largest variance of a step's noise, as a share of the square of its state."""
    steps: Matrix
    """How many steps of that point's length would span the grid."""

    def finer(self, times: int) -> "_Modes":
        return _Modes(self.z / times, self.noise / times, self.steps * times)

    @property
    def overshoots(self) -> bool:
        past = (self.z.real < -_OVERSHOOT).any(axis=1)
        return bool(past.mean() > _SHARE_THAT_MAY_OVERSHOOT)

    @property
    def excess(self) -> float:
        """For the worst mode at a typical point, or else for the fastest swing over whole cycles.

        A swing such as that of predators and prey is damped at some points, and driven at others.
        """
        true = 2 * self.z.real
        gain = np.log(np.abs(1 + self.z) ** 2) - true
        typical = float(np.median(_excess(true, gain, self.steps).max(axis=1)))
        points = np.flatnonzero(self.z.imag.any(axis=1))
        swings, steps = (points, self.z.imag[points].argmax(axis=1)), self.steps.mean()
        averages = (np.sum(x[swings] * self.steps[points, 0]) for x in (true, gain))
        true, gain = (each / self.steps.sum() for each in averages)
        return max(typical, float(_excess(true, gain, steps)))

    def fault(self, most_excess: float, most_noise: float) -> str:
        if self.overshoots:
            return "the drift, so they overshoot, and paths swing too widely or blow up"
        if self.excess > most_excess:
            return "the drift, so the paths' spread or swings can be far out"
        if np.median(self.noise) > most_noise:
            return "the diffusion, so one step's noise can outweigh its state"
        return ""


class _Terms:
    """Each state's drift, and then every term of the diffusion, as one program."""

    def __init__(self, spec: Any) -> None:
        self._states = list(spec.initial)
        self._tape, known = Tape(), dict[str, int]()
        spec.put_on_tape("constants", self._tape, known, {"index": INTEGER, **spec.layout.domains})
        places, self.owners = [self._tape.number(0)] * len(self._states), list[int]()
        for row, state in enumerate(self._states):
            for _, noise, text in spec.terms(state):
                if not noise:
                    places[row] = self._tape.add(text.expression.steps, known)
                elif state in text.names:
                    places.append(self._tape.add(text.expression.steps, known))
                    self.owners.append(row)
        self._program, self._outputs = Program(self._tape.steps, places), len(places)
        self.cost = _NUDGES.size * len(self._states) * (self._program.cost + len(places))
        """That of `slopes`, at one point."""

    def _at(self, x: Matrix, others: Columns, repeats: int = 1) -> Matrix:
        states = dict(zip(self._states, x, strict=True))
        inputs = [
            states[key] if key in states else np.tile(self._tape.inputs[key].of(others), repeats)
            for key in self._program.names
        ]
        out = np.empty((self._outputs, x.shape[1]))
        self._program.run(inputs, list(out))
        return out

    def slopes(self, x: Matrix, others: Columns, h: Floats) -> Cube:
        """Terms by states by points. The gentler side counts, so that a jump has no slope."""
        size = len(x)
        scale = np.fmax(np.abs(x), np.minimum(1.0, np.abs(self._at(x, others)[:size] * h)))
        scale[scale == 0] = 1.0
        groups = np.array_split(np.arange(size), -(-size // _NUDGED_AT_ONCE))
        return np.concatenate([self._slopes_in(each, x, others, scale) for each in groups], axis=1)

    def _slopes_in(self, states: Ints, x: Matrix, others: Columns, scale: Matrix) -> Cube:
        count, scale = states.size, scale[states]
        nudged = np.tile(x[:, None, None, :], (1, _NUDGES.size, count, 1))
        nudged[states, :, np.arange(count)] += _NUDGES[:, None] * scale[:, None]
        values = self._at(nudged.reshape(len(x), -1), others, _NUDGES.size * count)
        far_left, left, right, far_right = values.reshape(-1, 4, *scale.shape).swapaxes(0, 1)
        below, above = left - far_left, far_right - right
        slopes = np.where(np.abs(below) < np.abs(above), below, above) / (_NUDGES[2] * scale)
        return np.where(np.isfinite(slopes), slopes, 0.0)


def _trial_modes(spec: Any, scheme: Scheme, start: Start) -> _Modes | None:
    terms, size = _Terms(spec), len(spec.initial)
    coupled = 1 < size <= _MOST_COUPLED_STATES
    each = terms.cost + coupled * size**3
    points = int(np.clip(_BUDGET / each, 1, _PATHS * _STEPS_SAMPLED))
    paths = max(1, points // _STEPS_SAMPLED)
    meter.charge(points * each)
    held = 2 * size + 12 * min(size, _NUDGED_AT_ONCE)
    meter.reserve(8.0 * points * held * (size + len(terms.owners)))
    columns = start(source := trial_source(0, paths))
    x, t, h = scheme.samples(source, columns, points // paths, _BUDGET / _PATHS)
    path, sample = np.nonzero(np.isfinite(x).all(axis=0))
    if not path.size:
        return None
    others = {name: column[path] for name, column in columns.items()} | {"t": t[sample]}
    slopes = terms.slopes(x[:, path, sample], others, h := h[sample])
    jacobians = np.moveaxis(slopes[:size], 2, 0)
    rates = np.linalg.eigvals(jacobians) if coupled else jacobians.diagonal(axis1=1, axis2=2)
    noise = np.zeros((size, path.size))
    np.add.at(noise, terms.owners, slopes[size + np.arange(len(terms.owners)), terms.owners] ** 2)
    z = (rates * h[:, None]).astype(complex)
    return _Modes(z, noise.max(axis=0) * h, spec.grid[-1] / h[:, None])


def warn_of_long_steps(spec: Any, scheme: Scheme, start: Start, preparation: Preparation) -> None:
    texts = (text for state in spec.initial for _, _, text in spec.terms(state))
    if not spec.grid[-1] or all(text.names.isdisjoint(spec.initial) for text in texts):
        return
    modes = None
    with suppress(SpecError, np.linalg.LinAlgError):  # a trial path is not one of the user's
        modes = _trial_modes(spec, scheme, start)
    # Under a noise in proportion to the state, Milstein's step keeps its sign up to a share of 1.
    most_noise = 1.0 if spec.method == "milstein" else 0.25
    if modes is None or not (fault := modes.fault(_BAD_EXCESS, most_noise)):
        return
    factors = (2**doublings for doublings in range(1, _MOST_DOUBLINGS))
    enough = next((k for k in factors if not modes.finer(k).fault(_FAIR_EXCESS, 0.05)), None)
    target = f" to {enough * spec.substeps:,} or more," if enough else ""
    preparation.warn(
        f"the steps are too long for {fault}, which no interval shows; raise it{target} until "
        "the answer settles",
        "substeps",
    )

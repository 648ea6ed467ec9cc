"""Drawing from the laws that fill a process's slots. Draw j of a path has position j."""

import math
from collections.abc import Callable

import numpy as np

from variates.core.arrays import BLOCK_SIZE, Floats, Ints
from variates.core.errors import SpecError
from variates.distributions import Distribution, Truncated
from variates.distributions.base import Moments
from variates.distributions.sampler import Sampler
from variates.distributions.sampling.trial_runs import trial_draws, trial_share
from variates.distributions.theory.quadrature import moments_cost
from variates.numerics.units import Unit
from variates.processes.ties import drawing_in
from variates.specs.preparation import Preparation
from variates.streams.rejection import fill_by_rejection
from variates.streams.source import Source

Draw = Callable[[Source], Floats]
"""Gives one item for each address."""

_MOST_NEGATIVE = 0.01
_TRIAL_DRAWS = 2048


def draw_rows(draw: Draw, source: Source, length: int, shape: tuple[int, ...] = ()) -> Floats:
    """A row of `length` draws for each path."""
    out = np.empty((source.size, length, *shape))
    for first, width in source.spans(length, math.prod(shape)):
        values = draw(source.positions(first, width)).reshape(source.size, width, *shape)
        if width == length:
            return values
        out[:, first : first + width] = values
    return out


def draw_points(draw: Draw, source: Source, offsets: Ints, shape: tuple[int, ...] = ()) -> Floats:
    """A draw for each point of paths of any lengths, end to end."""
    out = np.empty((offsets[-1], *shape))
    step = max(1, 2 * BLOCK_SIZE // math.prod(shape))
    for start in range(0, len(out), step):
        out[start : start + step] = draw(source.points(offsets, start, min(start + step, len(out))))
    return out


def moments_of(law: Distribution, preparation: Preparation) -> Moments:
    preparation.charge(moments_cost(law))
    return law.moments()


class Amount:
    """A law of durations or quantities, conditioned on being non-negative."""

    def __init__(self, law: Distribution, preparation: Preparation, field: str) -> None:
        self.law, self._conditioned = law, law.support()[0] < 0
        self._sampler: Sampler = preparation.sampler_of(law)
        self.cost = self._sampler.cost + self._conditioned
        if not self._conditioned:
            return
        self._least = -law.blur(np.zeros(1))  # an atom that is 0 on paper may be rounded below it
        if law.has_ready_cdf:
            mass = math.exp(law.tails_before(self._least).lower[0])
            figure = f"{100 * mass:.3g}%"
        else:
            share = trial_share(
                self._sampler, lambda x: x < self._least, preparation, 100 * _TRIAL_DRAWS
            )
            mass = share.estimate or 3 / share.draws
            figure = f"{'about' if share.hits else 'under'} {100 * mass:.2g}%"
        if mass > _MOST_NEGATIVE * (1 + 1e-9):
            raise SpecError(
                f"cannot be negative, but {figure} of this law is, over the 1% that is tolerated; "
                'wrap it in {"type": "truncated", "low": 0, "of": ...}',
                field,
            )
        if mass:
            preparation.warn(f"{figure} of this law is below 0, and is drawn again", field)

    def _attempt(self, source: Source, out: Floats) -> None:
        self._sampler.fill(source, out)
        negative = np.flatnonzero(out < 0)
        out[negative] = np.where(out[negative] < self._least, np.nan, 0.0)

    def draw(self, source: Source) -> Floats:
        if not self._conditioned:
            return self._sampler.draw(source)
        out = np.empty(source.size)
        fill_by_rejection(source, out, self._attempt, 1 / (1 - _MOST_NEGATIVE))
        return out

    def moments(self, preparation: Preparation) -> Moments:
        law = Truncated(of=self.law, low=0.0) if self._conditioned else self.law
        return moments_of(law, preparation)

    def drawing_in(self, unit: Unit) -> Draw:
        return drawing_in(unit, self.law, self.draw)

    def usable_mean(self, preparation: Preparation) -> float:
        mean = self.moments(preparation).mean
        return self.rough_mean(preparation) if math.isnan(mean) else float(mean)

    def rough_mean(self, preparation: Preparation, cap: float = math.inf) -> float:
        """The mean of min(X, cap) to a few percent, which serves where the true mean diverges."""
        values = next(trial_draws(self._sampler, preparation, _TRIAL_DRAWS))
        return float(np.clip(values, 0.0, cap).mean())

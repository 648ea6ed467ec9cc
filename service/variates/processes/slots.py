"""Drawing from the laws that fill a process's slots. Draw j of a path has position j."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from variates.core.arrays import BLOCK_SIZE, Floats, Ints
from variates.core.block import offsets_of
from variates.core.errors import SpecError
from variates.distributions import Distribution, Truncated
from variates.distributions.base import Moments
from variates.distributions.sampler import Sampler
from variates.distributions.sampling.trial_runs import trial_draws, trial_share, trial_source
from variates.distributions.theory.quadrature import moments_cost
from variates.numerics.units import Unit
from variates.processes.ties import drawing_in
from variates.specs.preparation import BlockPreparation, Preparation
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


def draw_each(draw: Draw, source: Source, count: int | Floats) -> tuple[Ints, Floats]:
    """The offsets and values of so many draws for each path: one number, or one for each."""
    if isinstance(count, np.ndarray):
        return (offsets := offsets_of(count.astype(np.int64))), draw_points(draw, source, offsets)
    return np.arange(source.size + 1) * count, draw_rows(draw, source, count).reshape(-1)


def law_by_row(law: Distribution, preparation: Preparation) -> Distribution:
    """With an array for each expression in it, if the process is being prepared for some rows."""
    is_by_row = isinstance(preparation, BlockPreparation) and law.varies and not law.opaque
    return law.in_rows(preparation.rows, True) if is_by_row else law  # type: ignore[attr-defined]


def moments_of(law: Distribution, preparation: Preparation) -> Moments:
    preparation.charge(moments_cost(law))
    return law.moments()


def _check_negative_share(mass: float, figure: str, field: str, preparation: Preparation) -> None:
    if mass > _MOST_NEGATIVE * (1 + 1e-9):
        raise SpecError(
            f"cannot be negative, but {figure} of this law is, over the 1% that is tolerated; "
            'wrap it in {"type": "truncated", "low": 0, "of": ...}',
            field,
        )
    if mass:
        preparation.warn(f"{figure} of this law is below 0, and is drawn again", field)


class Amount:
    """A law of durations or quantities, conditioned on being non-negative."""

    _trial: Floats | None = None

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
        _check_negative_share(mass, figure, field, preparation)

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

    def rough_mean(self, preparation: Preparation, cap: Any = math.inf) -> float:
        """The mean of min(X, cap) to a few percent, which serves where the true mean diverges."""
        if self._trial is None:
            self._trial = next(trial_draws(self._sampler, preparation, _TRIAL_DRAWS))
        return float(np.clip(self._trial, 0.0, np.max(cap)).mean())


class _AmountByRow(Amount):
    """For a law that uses the variables of a record, on the rows of one block."""

    def __init__(self, law: Distribution, preparation: BlockPreparation, field: str) -> None:
        self.law, self._field, self._rows = law, field, preparation.rows
        self._sampler = preparation.sampler_of(law)
        self.cost, self._least = self._sampler.cost + 1, np.zeros(1)
        laws = [part for _, part in law.walk()]
        self._has_cdf = law.has_ready_cdf and not any(getattr(x, "opaque", False) for x in laws)
        if self._has_cdf and np.min((own := law_by_row(law, preparation)).support()[0]) < 0:
            masses = np.exp(own.tails_before(np.zeros(self._rows.size)).lower)
            figure = f"for {self._rows.place(int(masses.argmax()))}, {100 * masses.max():.3g}%"
            _check_negative_share(masses.max(), figure, field, preparation)

    def draw(self, source: Source) -> Floats:
        values = self._sampler.draw(source)
        if (negative := np.flatnonzero(values < 0)).size:
            if not self._has_cdf and source.rows:
                where = source.rows.place(int(negative[0]))
                detail = f"cannot be negative, but is for {where}; guard it, as with max(..., 0)"
                raise SpecError(detail, self._field)
            again, source = np.empty(negative.size), source.take(negative).role("again")
            fill_by_rejection(source, again, self._attempt, 1 / (1 - _MOST_NEGATIVE))
            values[negative] = again
        return values

    def moments(self, preparation: Preparation) -> Moments:
        return Moments()

    def rough_mean(self, preparation: Preparation, cap: Any = math.inf) -> float:
        """Over the rows. It only sets how much is drawn at once."""
        rows = self._rows.take(np.arange(_TRIAL_DRAWS // 8) % self._rows.size)
        values = self._sampler.draw(trial_source(0, rows.size)._replace(rows=rows))
        return float(np.clip(values, 0.0, np.max(cap)).mean())


def amount_of(law: Distribution, preparation: Preparation, field: str) -> Amount:
    if isinstance(preparation, BlockPreparation) and law.free_names():
        return _AmountByRow(law, preparation, field)
    return preparation.of_the_whole(law, field, lambda: Amount(law, preparation, field))

"""The candidates that have been tried, and which is best."""

import math
from collections.abc import Generator, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.core.errors import Fault
from variates.studies.optimize.space import Point

Asking = Generator[list[Point], None, None]
"""A search. It yields candidates, which are in the ledger when it is resumed, if it ever is."""


class Trial(NamedTuple):
    """A candidate, on the search's draws."""

    point: Point
    cost: float
    """The work that it took."""
    objective: float = math.nan
    error: float = 0.0
    loss: float = math.nan
    """What is to be least, or for an equation, its left side less its right."""
    excesses: tuple[float, ...] = ()
    """By how much it breaks each constraint on the measures, with a margin for their error."""
    feasible: bool = False
    refusal: tuple[Fault, ...] = ()


class Ledger:
    def __init__(self) -> None:
        self.trials: dict[Point, Trial] = {}
        self._scales: Floats | None = None

    def ask(self, points: Iterable[Point]) -> Asking:
        if fresh := [point for point in dict.fromkeys(points) if point not in self.trials]:
            yield fresh

    @property
    def usable(self) -> list[Trial]:
        return [trial for trial in self.trials.values() if not trial.refusal]

    def _spreads(self) -> Floats:
        rows = np.array([(trial.loss, *trial.excesses) for trial in self.usable])
        low, high = np.quantile(rows, [0.1, 0.9], axis=0)
        spreads = np.where(high > low, high - low, np.abs(rows).max(axis=0))
        return np.where(spreads > 0, spreads, 1.0)

    def fix_scales(self) -> None:
        """The units of the loss and of each excess are their spreads so far."""
        self._scales = self._spreads()

    def scaled(self, trial: Trial) -> Floats:
        """Its loss, and then its excesses. One that was refused is worse than any other."""
        assert self._scales is not None
        if trial.refusal:
            worst = np.max([self.scaled(each) for each in self.usable], axis=0)
            return np.asarray(worst.clip(0) + 1.0)
        return np.asarray(np.array((trial.loss, *trial.excesses)) / self._scales)

    def ranked(self, trials: Sequence[Trial] | None = None, to_zero: bool = False) -> list[Trial]:
        """The feasible by their loss, or its size; then the others by how far they fall short."""
        scales = (self._spreads() if self._scales is None else self._scales)[1:].tolist()

        def rank(trial: Trial) -> tuple[bool, float, float]:
            short = sum(max(0.0, x) / unit for x, unit in zip(trial.excesses, scales, strict=True))
            return not trial.feasible, short, abs(trial.loss) if to_zero else trial.loss

        return sorted(self.usable if trials is None else trials, key=rank)

    @property
    def best(self) -> Trial:
        return self.ranked()[0]

"""Measuring what theory cannot tell, from a fixed stream, so that the seed plays no part."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import SMALL_BLOCK, Bools, Floats
from variates.core.errors import LimitError, SpecError
from variates.distributions.sampler import Sampler
from variates.specs.preparation import Preparation
from variates.streams.rejection import MAX_TRIALS, check_acceptance
from variates.streams.source import Source
from variates.streams.stream import TRIAL_STREAM

_BUDGET = 2e7
_FEWEST_DRAWS = 16
_ENOUGH_HITS = 400
_FEWEST_HITS = 10
_BUDGET_FOR_THE_RARE = 1.6e8  # about half a second
_ROWS_FOR_A_COST = 4096


def trial_source(first: int, count: int) -> Source:
    return Source.of_items(TRIAL_STREAM, first, count)


def trial_draws(
    sampler: Sampler, preparation: Preparation, most: float = _BUDGET
) -> Iterator[Floats]:
    """Blocks of draws, until there are `most` or a fixed budget of work is spent."""
    total = max(_FEWEST_DRAWS, int(min(most, _BUDGET / sampler.cost)))
    for first in range(0, total, SMALL_BLOCK):
        count = min(SMALL_BLOCK, total - first)
        preparation.charge(count * sampler.cost)
        yield sampler.draw(trial_source(first, count))


class Share(NamedTuple):
    hits: int
    draws: int

    @property
    def estimate(self) -> float:
        return self.hits / self.draws


def trial_share(
    sampler: Sampler,
    event: Callable[[Floats], Bools],
    preparation: Preparation,
    most: float = _BUDGET,
) -> Share:
    """How often a draw is in `event`, to about 5% unless that is rare."""
    hits = draws = 0
    for values in trial_draws(sampler, preparation, most):
        hits, draws = hits + int(np.count_nonzero(event(values))), draws + len(values)
        if hits >= _ENOUGH_HITS:
            break
    return Share(hits, draws)


def accepted_share(
    share: Share,
    holds: Callable[[Source], Bools],
    cost: float,
    preparation: Preparation,
    remedy: str,
    *path: str | int,
) -> float:
    """The acceptance rate, or a refusal. A trial run that has had few hits is carried on first."""
    hits, draws = share
    most = draws + min(3 * MAX_TRIALS, _BUDGET_FOR_THE_RARE / cost)
    step = int(min(SMALL_BLOCK, max(1, _BUDGET / cost)))
    with suppress(SpecError):  # a trial's fault, or the limit on set-up, only ends the run
        while hits < _FEWEST_HITS and draws < most:
            preparation.charge(step * cost)
            hits += int(np.count_nonzero(holds(trial_source(draws, step))))
            draws += step
    if not hits:
        raise LimitError(
            f"none of {draws:,} trial draws was accepted, so the acceptance rate is under about "
            f"{min(1.0, 3 / draws):.2g}, too low to measure; {remedy}",
            *path,
        )
    check_acceptance(hits / draws, remedy, *path)
    return hits / draws


class _OverBudgetError(Exception):
    pass


class _Counting(meter.Meter):
    """Adds up a trial run's work, and ends the run before it passes the budget."""

    def __init__(self) -> None:
        self._outer, self.work = meter.current(), 0.0

    def announce(self, cost: float) -> None:
        self.work += cost
        if self.work > 4 * _BUDGET:
            raise _OverBudgetError

    def charge(self, cost: float) -> None:
        self._outer.charge(cost)
        self.announce(cost)

    def prepare_to_wait(self) -> None:
        self._outer.prepare_to_wait()


def _in_batches(
    run: Callable[[Source], bool],
    most: float,
    preparation: Preparation,
    fewest: int = _FEWEST_DRAWS,
) -> tuple[int, float]:
    """Run on ever larger batches until told to stop. Gives the items begun, and their work.

    A fault in a trial row is not one of the user's rows, so it only ends the run.
    """
    counter, begun = _Counting(), 0
    with suppress(_OverBudgetError, SpecError), meter.reporting_to(counter):
        while begun < most:
            count = int(min(max(fewest, 3 * begun), SMALL_BLOCK, most - begun + 1))
            begun += count
            if not run(trial_source(begun - count, count)):
                break
    preparation.charge(min(counter.work, 4 * _BUDGET))
    return begun, counter.work


def trial_cost(
    draw: Callable[[Source], object],
    least: float,
    preparation: Preparation,
    may_be_long: bool = False,
) -> float:
    """The work for an item, of a sampler whose work depends on what it draws.

    Items that `may_be_long` start one at a time, so that a batch ends and shows their lengths.
    """
    fewest = 1 if may_be_long else _FEWEST_DRAWS
    most = min(_ROWS_FOR_A_COST, _BUDGET / max(1, least))
    items, work = _in_batches(lambda source: draw(source) is not None, most, preparation, fewest)
    return work / items


def trial_acceptance(
    holds: Callable[[Source], Bools],
    cost: float,
    preparation: Preparation,
    is_hopeless: Callable[[], bool],
    uses_index: bool,
) -> float | None:
    """How often a condition holds, or None if the run broke off before it could tell."""
    share = Share(0, 0)

    def count(source: Source) -> bool:
        nonlocal share
        share = Share(share.hits + int(holds(source).sum()), share.draws + source.size)
        return share.hits < _ENOUGH_HITS

    begun, work = _in_batches(count, 4 * _BUDGET / cost, preparation)
    remedy = "loosen it, or truncate a variable instead"
    with preparation.only_for_drawing():
        if not share.hits and is_hopeless():
            detail = "its chance is 0 or too low ever to be met, given the ranges of its variables"
            raise LimitError(f"{detail}; {remedy}")
        if share.hits >= _FEWEST_HITS:
            return accepted_share(share, holds, cost, preparation, remedy)
        if begun > share.draws:
            return None
        if uses_index:  # its few hits may be all that there are
            detail = (
                f"it held for {share.hits} of the first {begun:,} items, which is too low a share"
            )
            raise LimitError(f"{detail}; {remedy}")
        return accepted_share(share, holds, max(cost, work / begun), preparation, remedy)
    return None

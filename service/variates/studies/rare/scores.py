"""How near each state of a chain is to an event: its importance function."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, reduce
from typing import NamedTuple

import numpy as np

from variates.core.arrays import BLOCK_SIZE, Bools, Floats, Ints
from variates.core.block import Block
from variates.core.errors import Fault, Path, SpecError
from variates.distributions import Record
from variates.drawing.jobs import Job
from variates.expressions.evaluation import Notes
from variates.streams.chains import ChainStates, ChainStream
from variates.streams.given import Coordinates
from variates.streams.plan import Extent
from variates.streams.source import Source
from variates.studies.measures.measure import REDUCE_IT
from variates.studies.measures.measured import Measured, Values
from variates.studies.measures.never import as_compared
from variates.studies.rare.events import (
    Branch,
    Comparison,
    SideTexts,
    branches_of,
    with_hidden_branches,
)

_EVENT: Path = ("event",)
_COST_OF_A_MOVE = 14
_COST_OF_AN_EXTRA = 60
_COST_OF_A_STATE = 40


class Goal(NamedTuple):
    """What one search climbs towards."""

    branch: int | None
    """None for any branch, which suits an event that is not rare."""
    spreads: tuple[float, ...] = ()
    """The unit of each comparison's shortfall, if the branch has several."""


class Scored(NamedTuple):
    """Some states, each with its score: infinite where the goal holds, and least for a null."""

    states: ChainStates
    scores: Floats
    shares: Floats
    """How much of each counts for this goal: 1/k, where k branches hold."""
    teams: Ints
    """Which search each belongs to, of several that move in step."""

    def take(self, rows: Ints) -> "Scored":
        return Scored(
            self.states.take(rows), self.scores[rows], self.shares[rows], self.teams[rows]
        )

    @staticmethod
    def joined(parts: Sequence["Scored"]) -> "Scored":
        if len(parts) == 1:
            return parts[0]
        states, *columns = zip(*parts, strict=True)
        return Scored(ChainStates.joined(states), *map(np.concatenate, columns))


def _in_the_event(fault: Fault) -> Fault:
    return Fault(_EVENT, fault.detail) if fault.path[:1] == _EVENT else fault


@contextmanager
def _pointing_at_the_event() -> Iterator[None]:
    try:
        yield
    except SpecError as error:
        error.faults = list(map(_in_the_event, error.faults))
        raise


def _single_numbers(job: Job, texts: Mapping[Path, str]) -> Measured:
    measured = Measured(job, texts)
    for path, measure in measured.measures.items():
        if measure.grid is not None:
            raise SpecError(f"gives a series, where one number is needed; {REDUCE_IT}", *path)
    return measured


class Scorer:
    """An event and some measures on a model, as functions of the states of chains."""

    def __init__(self, job: Job, event: str, measures: Mapping[str, str]) -> None:
        self._job = job
        with _pointing_at_the_event():
            written = _single_numbers(job, {_EVENT: event})
            self.branches = self._branches_of(event)
            parts = [each for branch in self.branches for each in branch]
            wholes = list(dict.fromkeys(each.whole or each for each in parts))
            self._written = {text for each in wholes for text in each[:2]}
            texts = dict.fromkeys(text for each in parts + wholes for text in each[:2])
            self._paths: dict[str, Path] = {
                text: (*_EVENT, place) for place, text in enumerate(texts)
            }
            self.constants = self._constants()
            """The value of each side that is one."""
            varying = {path: t for t, path in self._paths.items() if t not in self.constants}
            self._sides = _single_numbers(job, varying or {_EVENT: "0"})
        self.comparisons = list(dict.fromkeys(parts))
        self.only = wholes[0] if len(wholes) == 1 else None
        """The event's one comparison, if it has no other. A score is then a value of its side."""
        paths: dict[Path, str] = {("measures", name): text for name, text in measures.items()}
        self.given = _single_numbers(job, paths) if measures else None
        used = [written, *filter(None, [self.given])]
        names = job.spec.free_names().union(*(m.names for u in used for m in u.measures.values()))
        self.uses_index = "index" in names
        self._lay_out()

    def _constants(self) -> dict[str, float]:
        every = Measured(self._job, {path: text for text, path in self._paths.items()})
        fixed = {path: text for text, path in self._paths.items() if not every.measures[path].names}
        if not fixed:
            return {}
        measured = Measured(self._job, fixed)
        values = measured.values(range(1), measured.new_notes(), [(0, Block.of_rows(1, {}))])
        return {text: float(values[path][0, 0]) for path, text in fixed.items()}

    def threshold(self, comparison: Comparison) -> tuple[float, float]:
        """The sign that turns a score into a value of the side that varies, and the event's own."""
        for sign, side in ((1.0, comparison.low), (-1.0, comparison.high)):
            if side in self.constants:
                return sign, self.constants[side]
        return 1.0, 0.0

    def _is_usable(self, text: str) -> bool:
        try:
            (measure,) = Measured(self._job, {_EVENT: text}).measures.values()
        except SpecError:
            return False
        return any(map(measure.subject.is_random, measure.names))

    def _is_moment(self, text: str) -> bool:
        try:
            Measured(self._job, {_EVENT: f"year({text})"})
        except SpecError:
            return False
        return True

    def _branches_of(self, event: str) -> list[Branch]:
        try:
            branches = branches_of(event)
        except SpecError as error:
            raise SpecError.of(fault.under(_EVENT) for fault in error.faults) from None
        spec = self._job.spec
        entries = spec.variables.items() if isinstance(spec, Record) else ()
        formulas = {name: str(entry) for name, entry in entries if isinstance(entry, str)}
        return with_hidden_branches(
            branches, SideTexts(formulas, self._is_usable, cache(self._is_moment))
        )

    def _lay_out(self) -> None:
        """A uniform that few items use is cheaper as an extra than as a coordinate of them all."""
        model = self._sides.job.model
        traced, most = model.trace(), 64 + int(2 * model.sampler.cost)
        extents = {**traced.extents, **({"index": Extent(1, 1)} if self.uses_index else {})}
        self.coordinates = Coordinates(extents, max(most, sum(e.draws for e in extents.values())))
        complete = not traced.has_children and Coordinates(extents).size == self.coordinates.size
        extras = 0.0 if complete else traced.uniforms_each
        self.numbers = self.coordinates.size + 6 * extras + 4
        """About how many one state takes to hold."""
        moving = _COST_OF_A_MOVE * self.coordinates.size + _COST_OF_AN_EXTRA * extras
        self.cost = model.sampler.cost + self._sides.cost + moving + _COST_OF_A_STATE
        """The work of one evaluation."""
        self.memory = self._sides.memory + (self.given.memory if self.given else 0.0)

    def new_notes(self) -> dict[Path, Notes]:
        return self._sides.new_notes() | (self.given.new_notes() if self.given else {})

    def warnings(self, notes: Mapping[Path, Notes]) -> list[Fault]:
        """Those that the expressions gave, as they were written."""
        written = {self._paths[text] for text in self._written}
        found = [
            Fault(_EVENT, as_compared(each.detail))
            for each in self._sides.warnings(notes)
            if each.path in written
        ]
        return list(dict.fromkeys(found)) + (self.given.warnings(notes) if self.given else [])

    def index_of(self, stream: ChainStream, count: int) -> Floats | None:
        """If it matters, `index` is an input: any of the request's, all equally likely."""
        if not self.uses_index:
            return None
        uniforms = Source.of_items(stream, 0, count).role("index").uniforms()
        return np.floor(self._job.count * uniforms)

    def values(
        self, measured: Measured, stream: ChainStream, count: int, notes: Mapping[Path, Notes]
    ) -> Values:
        model, index = measured.job.model, self.index_of(stream, count)

        def blocks() -> Iterator[tuple[int, Block]]:
            # The size of a block decides which unused uniforms are kept, so no meter may set it.
            for items in model.blocks_of(range(count), min(measured.block, BLOCK_SIZE)):
                own = None if index is None else index[items.start : items.stop]
                block = model.evaluate(stream, items, index=own)
                if own is not None and not model.plain:
                    block = replace(block, outcomes={**block.outcomes, "index": own})
                yield items.start, block

        return measured.values(range(count), notes, blocks())

    def sides(self, stream: ChainStream, count: int, notes: Mapping[Path, Notes]) -> "Sides":
        with _pointing_at_the_event():
            values = self.values(self._sides, stream, count, notes)
        sides = {text: values[path][0] for text, path in self._paths.items() if path in values}
        return Sides(self, sides | {text: np.full(count, x) for text, x in self.constants.items()})


class Sides:
    """The sides of an event's comparisons, for some states."""

    def __init__(self, scorer: Scorer, values: dict[str, Floats]) -> None:
        self._scorer, self._values = scorer, values

    def margin(self, comparison: Comparison) -> Floats:
        """It rises towards the comparison's holding, at 0. NaN stands for null."""
        return self._values[comparison.high] - self._values[comparison.low]

    def _nearness(self, comparison: Comparison) -> Floats:
        """The margin, without a side that is a constant, so that no digit is lost beside it."""
        if comparison.low in self._scorer.constants:
            return self._values[comparison.high]
        fixed = comparison.high in self._scorer.constants
        return -self._values[comparison.low] if fixed else self.margin(comparison)

    def _holds(self, comparison: Comparison) -> Bools:
        high, low, strict, whole = comparison
        holds = (np.greater if strict else np.greater_equal)(self._values[high], self._values[low])
        if not whole:
            return holds
        # The whole decides, though it be null or rounded otherwise than its arguments.
        rivals = (each for each in self._scorer.comparisons if each.whole == whole)
        leads = self.margin(comparison) >= reduce(np.fmax, map(self.margin, rivals))
        return np.asarray((holds | leads) & self._holds(whole))

    def _score(self, branch: Branch, spreads: Sequence[float], holds: Bools) -> Floats:
        if len(branch) == 1:
            near = self._nearness(branch[0])
        else:
            pairs = zip(branch, spreads, strict=True)
            near = reduce(
                np.add, (np.minimum(self.margin(each), 0.0) / unit for each, unit in pairs)
            )
        for whole in filter(None, (each.whole for each in branch)):
            near = np.where(np.isnan(self.margin(whole)), np.nan, near)
        return np.where(holds, math.inf, np.fmax(np.minimum(near, 1e308), -math.inf))

    def scores(self, goal: Goal) -> tuple[Floats, Floats]:
        """Each state's score and share."""
        branches, only = self._scorer.branches, self._scorer.only
        holding = [reduce(np.logical_and, map(self._holds, each)) for each in branches]
        if only:  # below the event too, a state counts for the branch that is nearest
            scores = [self._score(b, (), holds) for b, holds in zip(branches, holding, strict=True)]
            own = reduce(np.maximum, scores) if goal.branch is None else scores[goal.branch]
            if goal.branch is None or len(branches) == 1:
                return own, np.ones(own.size)
            leading = np.array(scores) == reduce(np.maximum, scores)
            return own, leading[goal.branch] / leading.sum(axis=0)
        count = np.sum(holding, axis=0)
        if goal.branch is None:
            return np.where(count > 0, math.inf, 0.0), np.ones(count.size)
        own = self._score(branches[goal.branch], goal.spreads, holding[goal.branch])
        return own, 1.0 / np.maximum(count, 1)

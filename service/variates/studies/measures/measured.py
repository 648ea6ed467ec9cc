"""A job with the expressions that are to be measured on its items."""

from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Matrix
from variates.core.block import Block
from variates.core.errors import Fault, Path, errors_under
from variates.core.meter import UNMETERED
from variates.drawing.jobs import Job
from variates.expressions.evaluation import Notes
from variates.expressions.paths.frames import Inputs
from variates.studies.measures.measure import Measure
from variates.studies.measures.reading import CommonSteps, Reading
from variates.studies.measures.subjects import Subject

_MOST_HELD = 32 * BLOCK_SIZE

Values = dict[Path, Matrix]
"""For each expression, a row for each of its points and a column for each item. NaN is null."""


class Measured:
    """Expressions go by their places in the request. Its `job` draws no more than they need."""

    def __init__(self, job: Job, texts: Mapping[Path, str], pooled: Container[Path] = ()) -> None:
        self.job, self.subject = job, Subject(job)
        self.measures: dict[Path, Measure] = {}
        for path, text in texts.items():
            with errors_under(*path), np.errstate(all="ignore"):
                job.limits.enforce("max_expression", len(text), "shorten it")
                meter.charge(5000 * len(text))
                self.measures[path] = Measure(text, self.subject, path in pooled)
        measures = self.measures.values()
        if job.sampler.narrowed:
            self.job = job.only(set().union(*(measure.fields for measure in measures)))
        self._common = CommonSteps(measures)
        self.cost = sum(measure.cost + measure.rows for measure in measures)
        """The work of measuring an item, once it is drawn."""
        points, widest = self.subject.points(self.job), max(measure.numbers for measure in measures)
        # Long blocks let threads overlap, unless a long expression would then hold too much.
        longest_block = BLOCK_SIZE * (4 if meter.current() is UNMETERED else 1)
        self.block = int(np.clip(_MOST_HELD * (points + 1) / widest, 2**12, longest_block))
        """The numbers to draw at once."""
        self.memory = 8 * widest * max(2, min(job.count, self.block / (points + 1)))

    def new_notes(self) -> dict[Path, Notes]:
        return {path: Notes() for path in self.measures}

    def reading(self, first: int, block: Block) -> Reading:
        job = self.job

        def read(name: str) -> Any:
            if not name:
                return block
            if self.subject.is_one_value:
                return block.field("value" + name.removeprefix("x"))
            # Sobol's indices draw `index`, as they do any input.
            if name == "index" and name not in block.outcomes:
                return 1.0 * job.indices(first, len(block))
            return block.field(name)

        return Reading(Inputs(self.subject.scope, read, len(block)), first, self._common)

    def values(
        self,
        items: range,
        notes: Mapping[Path, Notes],
        blocks: Iterable[tuple[int, Block]] | None = None,
        also: Callable[[Reading], None] = lambda _reading: None,
    ) -> Values:
        """Of the job's own items, unless their `blocks` are given. Pools are left to `also`."""
        single = {path: each for path, each in self.measures.items() if not each.pooled}
        values = {path: np.empty((each.rows, len(items))) for path, each in single.items()}
        for first, block in self.job.blocks(self.block, items) if blocks is None else blocks:
            reading, start = self.reading(first, block), first - items.start
            for path, measure in single.items():
                with errors_under(*path), np.errstate(all="ignore"):
                    reading.write(measure, notes[path], values[path][:, start : start + len(block)])
            also(reading)
        return values

    def warnings(self, notes: Mapping[Path, Notes]) -> list[Fault]:
        return [
            Fault(path, warning)
            for path, measure in self.measures.items()
            for warning in measure.warnings(notes[path])
        ]

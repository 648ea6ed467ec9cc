"""A job with the expressions that are to be measured on its items."""

from collections.abc import Iterable, Mapping

import numpy as np

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Matrix
from variates.core.block import Block
from variates.core.errors import Fault, Path, errors_under
from variates.core.meter import UNMETERED
from variates.drawing.jobs import Job
from variates.expressions.values import Value
from variates.studies.measures.evaluation import Evaluation
from variates.studies.measures.frames import Points
from variates.studies.measures.measure import Measure, Notes
from variates.studies.measures.subjects import Subject

_MOST_HELD = 32 * BLOCK_SIZE

Values = dict[Path, Matrix]
"""For each expression, a row for each of its points and a column for each item. NaN is null."""


class Measured:
    """Expressions go by their places in the request. Its `job` draws no more than they need."""

    def __init__(self, job: Job, texts: Mapping[Path, str]) -> None:
        self.job, self.subject = job, Subject(job)
        self.measures: dict[Path, Measure] = {}
        for path, text in texts.items():
            with errors_under(*path), np.errstate(all="ignore"):
                job.limits.enforce("max_expression", len(text), "shorten it")
                meter.charge(5000 * len(text))
                self.measures[path] = Measure(text, self.subject)
        measures, points = self.measures.values(), self.subject.points
        if job.sampler.narrowed:
            self.job = job.only(set().union(*(measure.names for measure in measures)))
        self.cost = sum(measure.cost + measure.rows for measure in measures)
        """The work of measuring an item, once it is drawn."""
        widest = max(measure.numbers for measure in measures)
        # Long blocks let threads overlap, unless a long expression would then hold too much.
        longest_block = BLOCK_SIZE * (4 if meter.current() is UNMETERED else 1)
        self.block = int(np.clip(_MOST_HELD * (points + 1) / widest, 2**12, longest_block))
        """The numbers to draw at once."""
        self.memory = 8 * widest * max(2, min(job.count, self.block / (points + 1)))

    def new_notes(self) -> dict[Path, Notes]:
        return {path: Notes() for path in self.measures}

    def _scalars(self, first: int, block: Block) -> dict[str, Value]:
        job = self.job
        scalars = {
            "x" if job.plain else name: Value(values, np.isnan(values) if domain.nullable else None)
            for name, domain in job.sampler.layout.outcomes.items()
            for values in [block.outcomes[name]]
        }
        if job.field == "distribution" and not job.plain:
            own = block.outcomes.get("index")  # Sobol's indices draw it, as they do any input
            scalars["index"] = Value(1.0 * job.indices(first, len(block)) if own is None else own)
        return scalars

    def values(
        self,
        items: range,
        notes: Mapping[Path, Notes],
        blocks: Iterable[tuple[int, Block]] | None = None,
    ) -> Values:
        """Of the job's own items, unless their `blocks` are given."""
        job, process = self.job, self.subject.process
        values = {path: np.empty((each.rows, len(items))) for path, each in self.measures.items()}
        for first, block in job.blocks(self.block, items) if blocks is None else blocks:
            scalars, start = self._scalars(first, block), first - items.start
            points = Points(process, block) if process and job.layout.series else None
            for path, measure in self.measures.items():
                with errors_under(*path), np.errstate(all="ignore"):
                    out = values[path][:, start : start + len(block)]
                    Evaluation(measure, scalars, points, notes[path]).write(first, out)
        return values

    def warnings(self, notes: Mapping[Path, Notes]) -> list[Fault]:
        return [
            Fault(path, warning)
            for path, measure in self.measures.items()
            for warning in measure.warnings(notes[path])
        ]

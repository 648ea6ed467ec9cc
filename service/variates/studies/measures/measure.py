"""A measure: an expression that gives a number, or null, for each item or point of a block."""

from variates.core.errors import SpecError
from variates.expressions import rounding
from variates.expressions.checker import Checked
from variates.expressions.compiler import CompiledExpression
from variates.expressions.evaluation import Notes
from variates.expressions.noticed import foreseen, in_words, noticed
from variates.expressions.operations import has_jumps, reduces
from variates.expressions.slips import slips_in
from variates.studies.measures import never
from variates.studies.measures.subjects import Subject

LEFT_OUT, CHANGED, ITEMS = (-1, "left out as never"), (-1, "changed by never"), (-1, "items")
"""Notes on a whole measure: counts of items."""
REDUCE_IT = "reduce it with last(...), mean(...), max(...), at(...) or the like"

_KINKS = (*rounding.DECISIONS, "min", "max", "abs", "where", "first_time", "and", "or", "not")


class Measure:
    """What is known of a measure before any draw. A `Reading` runs it on a block.

    One that is `pooled` may give a vector, or a series at any times.
    """

    def __init__(self, text: str, subject: Subject, pooled: bool = False) -> None:
        self.subject, self.checked, self.pooled = subject, Checked(text, subject.scope), pooled
        self.steps, self.shapes = steps, shapes = self.checked.steps, self.checked.shapes
        self.shape = shape = shapes[-1]
        is_a_fan = shape.series and not pooled
        self.grid = subject.scope.rules(shape.path).fixed_times if is_a_fan else None
        """The times at which it has values, if it is a series."""
        self._check_result()
        self.fields = fields = self.checked.names
        """The columns that it uses, some of which may be within variables, as `day.wait` is."""
        self.names = set(map(subject.scope.variable_of, fields))
        self.counts = bool(fields) and shape.counts
        random, jumps = list(filter(subject.is_random, fields)), has_jumps(steps)
        kinked = jumps or any(step.operation in _KINKS for step in steps)
        self.can_surprise = bool(random) and (kinked or not all(map(subject.is_smooth, random)))
        """Whether a sample in which it never varied may have missed a rare value."""
        self.can_jump = bool(random) and (jumps or any(map(subject.jumps, random)))
        """Whether it may be a discontinuous function of the uniforms."""
        self.limits = never.limits_of(self.checked)
        tests = (place for place, step in enumerate(steps) if step.operation == "is_null")
        self.compiled = CompiledExpression(
            steps,
            shapes,
            subject.scope,
            rounding.watch(steps, shapes, subject.kind_of_error),
            [*self.limits, *tests] if self.limits else (),
        )
        reals = set(filter(subject.is_real, fields))
        self._from_the_text = slips_in(text, reals, subject.defined_names - self.names)
        self._from_the_text += subject.cancellations(self.checked)
        self.cost, self.numbers = self.compiled.effort()
        """The work for one item, and the most numbers that are held for it at once."""

    def _check_result(self) -> None:
        result = self.shape
        if result.series and self.grid is None and not self.pooled:
            raise SpecError(f"gives a series, whose times differ from path to path; {REDUCE_IT}")
        if result.is_vector and (result.series or not self.pooled):
            raise SpecError("gives a vector; pick a component, as in x[0], or use sum(...)")
        if result.spelling:
            raise SpecError(
                "gives a moment; subtract another to get days, as in x - date('2026-01-05')"
            )
        if result.labels:
            raise SpecError(f"gives a label; compare it with one, as in == {result.labels[0]!r}")

    @property
    def rows(self) -> int:
        """Its values for each item."""
        return 1 if self.grid is None else self.grid.size

    @property
    def has_fixed_start(self) -> bool:
        """Whether it is a series whose first value is the same in every path."""
        shapes = self.shapes
        looks_ahead = any(
            reduces(step)
            and shapes[step.operands[0]].series
            and not shape.series
            and (step.operation not in ("first", "point") or bool(step.value))
            for step, shape in zip(self.steps, shapes, strict=True)
        )
        return self.grid is not None and not looks_ahead and self.subject.starts_alike(self.fields)

    def warnings(self, notes: Notes) -> list[str]:
        items = notes[ITEMS]
        found = [*foreseen(self.checked), *noticed(self.compiled, notes, items)]
        for note in (LEFT_OUT, CHANGED):
            if notes[note] and (note == CHANGED or never.are_missed(notes[note], items)):
                warning = never.warning_for(notes[note] / items, note == LEFT_OUT)
                found.append((self.steps[min(self.limits)].position, warning))
        return list(dict.fromkeys(self._from_the_text + in_words(found)))

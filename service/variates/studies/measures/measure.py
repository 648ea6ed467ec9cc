"""A measure: an expression that gives a number, or null, for each item or point of a block."""

from collections import Counter

from variates.core.errors import SpecError
from variates.expressions import rounding
from variates.expressions.formula import COST_OF_A_STEP, fold_constants
from variates.expressions.interpreter import Program
from variates.expressions.operations import OPERATIONS
from variates.expressions.parser import Step
from variates.expressions.shapes import Checked, Shape, reduces
from variates.expressions.slips import slips_in
from variates.studies.measures import advice, integrals, never, searches
from variates.studies.measures.subjects import Subject, has_jumps

AT_ONE_POINT = ("first", "last", "point", "at")

Notes = Counter[tuple[int, str]]
"""How often something was noticed, by the place of the step and a warning or one of these."""
DECIDED, NEARLY_DECIDED = "decided", "nearly decided"
LEFT_OUT, CHANGED, ITEMS = "left out as never", "changed by never", "items"
REDUCE_IT = "reduce it with last(...), mean(...), max(...), at(...) or the like"

_COUNTED = (DECIDED, NEARLY_DECIDED, LEFT_OUT, CHANGED, ITEMS, *integrals.TOTALS)
_KINKS = (*rounding.DECISIONS, "min", "max", "abs", "where", "first_time", "and", "or", "not")


def _check_result(result: Shape, subject: Subject) -> None:
    if result.series and subject.grid is None:
        raise SpecError(f"gives a series, whose times differ from path to path; {REDUCE_IT}")
    if result.width is not None:
        raise SpecError("gives a vector; pick a component, as in x[0], or use sum(...)")
    if result.labels:
        raise SpecError(f"gives a label; compare it with one, as in == {result.labels[0]!r}")


class Measure:
    """What is known of a measure before any draw. `Evaluation` runs it on a block."""

    def __init__(self, text: str, subject: Subject) -> None:
        self.subject, self.checked = subject, Checked(text, subject.shapes)
        self.steps, self.shapes = self.checked.steps, self.checked.shapes
        _check_result(self.shapes[-1], subject)
        self.grid = subject.grid if self.shapes[-1].series else None
        """The times at which it has values, if it is a series."""
        self.names = names = {str(step.value) for step in self.steps if step.operation == "name"}
        self.counts = bool(names) and self.shapes[-1].counts
        random = list(filter(subject.is_random, names))
        kinked = any(step.operation in _KINKS for step in self.steps)
        self.can_surprise = bool(random) and (kinked or not all(map(subject.is_smooth, random)))
        """Whether a sample in which it never varied may have missed a rare value."""
        self.can_jump = bool(random) and (has_jumps(self.steps) or any(map(subject.jumps, random)))
        """Whether it may be a discontinuous function of the uniforms."""
        self.watched: set[int] = set()
        """The steps whose rounding errors can reach a decision."""
        for place, step in reversed(list(enumerate(self.steps))):
            if place in self.watched or step.operation in rounding.DECISIONS:
                self.watched.update(step.operands)
        self.program = self._as_program()
        self.limits = never.limits_of(self.checked, subject.process)
        reals = {name for name in names if subject.shapes[name].domain.kind == "real"}
        self._from_the_text = slips_in(text, reals, subject.defined_names - names)
        self._from_the_text += subject.cancellations(self.steps)
        self.cost = self.numbers = 0.0
        """The work for one item, and the most numbers that are held for it at once."""
        for step, shape in zip(self.steps, self.shapes, strict=True):
            if not shape.series:
                work, held = self._effort(step, subject.points)
                self.cost += COST_OF_A_STEP * (work + bool(step.operands) * (shape.width or 1))
                self.numbers = max(self.numbers, held)
        if self.grid is not None:
            cone = self.checked.cone(len(self.steps) - 1)
            held = self.grid.size * (sum(self.shapes[place].width or 1 for place in cone) + 2)
            self.cost, self.numbers = self.cost + COST_OF_A_STEP * held, max(self.numbers, held)
        self.numbers += sum(shape.width or 1 for shape in self.shapes)

    def _as_program(self) -> Program | None:
        """Plain arithmetic on single numbers runs in one pass, with no array for each step."""
        known = {step.operation for step in self.steps} - {"name", "number"} <= OPERATIONS.keys()
        single = not any(shape.series or shape.width or shape.nullable for shape in self.shapes)
        if not (known and single and self.names and len(self.steps) > 1) or self.watched:
            return None
        return Program(fold_constants(self.steps), [len(self.steps) - 1])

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
        return self.grid is not None and not looks_ahead and self.subject.has_fixed_start

    def searches_between(self, step: Step) -> bool:
        """Whether a reduction looks between points. A series that describes events is not there."""
        process = self.subject.process
        return (
            step.operation in advice.SEARCHES
            and process is not None
            and process.runs_between_events
            and self.checked.series_in(step.operands[0]).isdisjoint(process.event_series)
        )

    def _effort(self, step: Step, points: float) -> tuple[float, float]:
        if not (reduces(step) and self.shapes[step.operands[0]].series):
            return 0.0, 0.0
        cone = self.checked.cone(step.operands[0])
        numbers = sum(self.shapes[place].width or 1 for place in cone)
        reached = 1.0 if step.operation in AT_ONE_POINT else points
        repeats = integrals.EVALUATIONS if step.operation == "integral" and len(cone) > 1 else 1
        copies = searches.EVALUATIONS if self.searches_between(step) else 1
        return numbers * reached * repeats * copies / 2, (numbers + 2) * reached * copies

    def warnings(self, notes: Notes) -> list[str]:
        process = self.subject.process
        found = list(advice.before_drawing(self.checked, process)) if process else []
        for (place, note), times in notes.items():
            step = self.steps[place]
            if note == DECIDED and times > notes[place, NEARLY_DECIDED]:
                found.append((step.position, rounding.warning_for(step)))
            elif (note == CHANGED and times) or (
                note == LEFT_OUT and never.are_missed(times, notes[-1, ITEMS])
            ):
                share = times / notes[-1, ITEMS]
                found.append((step.position, never.warning_for(share, note == LEFT_OUT)))
            elif note == integrals.SIZE:
                totals = {each: notes[place, each] for each in integrals.TOTALS}
                if warning := integrals.about_the_grid(totals, notes[-1, ITEMS], process):
                    found.append((step.position, warning))
            elif note not in _COUNTED:
                found.append((step.position, note))
        placed = [f"at position {position}: {detail}" for position, detail in sorted(set(found))]
        return list(dict.fromkeys(self._from_the_text + placed))

"""Running a request's measures on one block of items, and what they have in common only once."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any, NoReturn

import numpy as np

from variates.core.arrays import Matrix
from variates.core.errors import SpecError
from variates.expressions.evaluation import Evaluation, Notes, Observer
from variates.expressions.noticed import why_undefined
from variates.expressions.paths.frames import Inputs
from variates.expressions.values import RowError, Value, as_runs, null_where, without_absent
from variates.studies.measures import never
from variates.studies.measures.measure import CHANGED, ITEMS, LEFT_OUT, Measure


class CommonSteps:
    """Numbers the steps of some measures, so that those which compute one thing are known."""

    def __init__(self, measures: Iterable[Measure]) -> None:
        known, users = dict[Any, int](), Counter[int]()
        self.numbers: dict[Measure, list[int]] = {}
        for measure in measures:
            own = self.numbers[measure] = list[int]()
            watch = measure.compiled.watch
            for place, (operation, operands, value, _) in enumerate(measure.steps):
                followed = place in watch.tracked, place in watch.settled
                key = operation, tuple(own[each] for each in operands), repr(value), followed
                own.append(known.setdefault(key, len(known)))
            users.update({own[place] for place in self._worth_keeping(measure)})
        self.repeated = {number for number, count in users.items() if count > 1}

    @staticmethod
    def _worth_keeping(measure: Measure) -> Iterable[int]:
        compiled = measure.compiled
        return (p for p in compiled.order if measure.steps[p].operands and not compiled.is_scan(p))


class Reading:
    """Of the block in `inputs`, whose first item has the number `first`."""

    def __init__(self, inputs: Inputs, first: int, common: CommonSteps) -> None:
        self._inputs, self.first, self._common = inputs, first, common
        self._kept: dict[int, tuple[Value, list[tuple[int, str, int]]]] = {}
        """Each with its notes, by the numbers of their steps."""

    def _evaluation(self, measure: Measure, notes: Notes) -> Evaluation:
        observer = Observer(notes, partial(measure.subject.error_of, self._inputs))
        return Evaluation(measure.compiled, self._inputs, observer)

    def _compute(self, measure: Measure, place: int, run: Evaluation, notes: Notes) -> Value:
        numbers = self._common.numbers[measure]
        is_kept = measure.steps[place].operands and numbers[place] in self._common.repeated
        if not is_kept or measure.compiled.is_scan(place):
            return run.compute(place)
        if numbers[place] in self._kept:
            value, noted = self._kept[numbers[place]]
            notes.update({(numbers.index(number), note): times for number, note, times in noted})
            return value
        before, value = notes.copy(), run.compute(place)
        noted = [(numbers[at], note, times) for (at, note), times in (notes - before).items()]
        self._kept[numbers[place]] = value, noted
        return value

    def _result(self, measure: Measure, run: Evaluation) -> Value:
        """A fan has a row for each point."""
        value = run.result()
        if measure.grid is None:
            return value
        points = Value(*value[:2]).mapped(lambda part: part.reshape(-1, measure.rows))
        return null_where(points, value.absent).mapped(np.transpose)

    def _value(self, measure: Measure, notes: Notes) -> Value:
        run = self._evaluation(measure, notes)
        try:
            for place in measure.compiled.order:
                run.items[place] = self._compute(measure, place, run, notes)
            value = self._result(measure, run)
        except RowError as error:
            raise SpecError(f"for item {self.first + error.row}, {error.detail}") from None
        if not measure.pooled:
            with suppress(
                SpecError, RowError
            ):  # the limits are ours, and so is any fault of theirs
                self._note_what_never_happened(measure, run.items, value, notes)
        return value

    def _note_what_never_happened(
        self, measure: Measure, known: dict[int, Value], value: Value, notes: Notes
    ) -> None:
        """Work out again all that follows from such a null, with its limit in its place."""
        if not (nulls := {p: x for p, x in measure.limits.items() if np.any(known[p].null)}):
            return
        again, follows = self._evaluation(measure, Notes()), set(nulls)
        again.items.update(known)
        for place, step in enumerate(measure.steps):
            if step.operation != "is_null" and not follows.isdisjoint(step.operands):
                follows.add(place)
                if place in known:
                    again.items[place] = again.compute(place)
            if place in nulls:
                again.items[place] = never.at_its_limit(again.items[place], nulls[place])
        counts = never.count_changes(value, self._result(measure, again), self._inputs.size)
        notes.update(dict(zip((LEFT_OUT, CHANGED), counts, strict=True)))

    def _refuse(self, measure: Measure, value: float, item: int, when: str = "") -> NoReturn:
        kind, remedy = "infinite", "guard it with where(...)"
        if np.isnan(value):
            kind, remedy = "undefined", remedy + why_undefined(measure.compiled)
        raise SpecError(f"is {kind} for item {self.first + item}{when}; {remedy}")

    def write(self, measure: Measure, notes: Notes, out: Matrix) -> None:
        """Write a column for each item, with NaN for null."""
        notes[ITEMS] += out.shape[1]
        is_alone = self._common.repeated.isdisjoint(self._common.numbers[measure])
        with suppress(RowError):
            if is_alone and not measure.limits and self._evaluation(measure, notes).write(out[0]):
                return
        out[:], null = self._value(measure, notes)[:2]
        sound = np.isfinite(out) if null is None else np.isfinite(out) | null
        if not sound.all():
            item, point = divmod(int(sound.T.argmin()), len(out))
            when = "" if measure.grid is None else f" at t = {measure.grid[point]:.10g}"
            self._refuse(measure, out[point, item], item, when)
        if null is not None:
            np.copyto(out, np.nan, where=null)

    def points(self, measure: Measure, notes: Notes, checked: bool = True) -> Value:
        """Of a pooled one, a run of points for each item, or else one value. Nulls are marked."""
        notes[ITEMS] += self._inputs.size
        value, shape = self._value(measure, notes), measure.shape
        if shape.series or shape.is_vector:
            value = without_absent(runs := as_runs(value, shape.holes), runs.absent)
        else:
            value = value.filled(self._inputs.size)
        if not checked:  # its caller leaves some out first
            return value
        sound = np.isfinite(value.data) | (False if value.null is None else value.null)
        if not sound.all():
            item = first = int(sound.argmin())
            if value.offsets is not None:
                item = int(np.searchsorted(value.offsets, first, "right")) - 1
            self._refuse(measure, value.data[first], item)
        return value

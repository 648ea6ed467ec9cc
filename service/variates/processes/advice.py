"""Warnings that an expression in a path very likely answers another question than was meant."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from variates.expressions.checker import Checked
from variates.expressions.operations import COMPARISONS, reduces
from variates.expressions.paths.frames import Points
from variates.expressions.paths.over_time import SEARCHES
from variates.expressions.scope import field_of, path_of
from variates.expressions.steps import Step
from variates.expressions.values import Value, as_columns, or_false
from variates.processes.base import Process
from variates.processes.chains.states import FiniteChain
from variates.processes.gaussian.grid import ContinuousTime
from variates.processes.grid_bias import SIZE, TOTALS, about_the_grid, grid_errors
from variates.processes.stepped import Stepped

_SUMMARIES_OF_ALL = ("sum", "product", "mean", "sd", "min", "max", "integral")


def _is_time(step: Step) -> bool:
    return step.operation == "name" and field_of(step.value) == "t"


def _padding(step: Step, name: str) -> str:
    call = f"{name}[0]" if step.operation == "point" else f"{step.operation}(...)"
    remedy = {
        "mean": f"use sum({name}) / count, or a ratio of the two",
        "first": f"the first event's is {name}[1]",
        "point": f"the first event's is {name}[1]",
        "last": f"the last event's is at({name}, max(t * ({name} != 0)))",
    }.get(step.operation, f"leave them out with where({name} != 0, ...)")
    return f"{call} includes the ends of the window, where {name} is 0 with no event; {remedy}"


def _over_time(step: Step, names: set[str], process: Process) -> str | None:
    operation = step.operation
    if operation in (*SEARCHES, "cummax", "cummin") and (remedy := process.grid_remedy(names)):
        return f"{operation}(...) sees only the grid's points, not the path between them; {remedy}"
    at_an_end = operation in ("first", "last") or (operation == "point" and not step.value)
    if (padded := names.intersection(process.event_series)) and (at_an_end or operation == "mean"):
        return _padding(step, min(padded))
    if operation == "its points" and padded:
        return (
            f"the points of {min(padded)} include the ends of the window, where it is 0 with no "
            f"event; leave them out with keep({min(padded)}, {min(padded)} != 0)"
        )
    if operation == "mean" and process.runs_between_events:
        return (
            "mean(...) averages over the events and the ends of the window, however long each "
            "lasts; the average over time is integral(...) / (last(t) - first(t))"
        )
    is_total = operation in ("sum", "product") and "t" not in names
    if is_total and isinstance(process, Stepped) and process.starts_with_a_draw:
        neutral = int(operation == "product")
        return (
            f"{operation}(...) takes in {process.steps + 1:,} points, from t = 0 to "
            f"{process.steps:,}; for {process.steps:,} of them, write "
            f"{operation}(where(t > 0, ..., {neutral}))"
        )
    return None


def _about_the_start(step: Step, checked: Checked, process: Process) -> str | None:
    """For the time of the first point, where that is no event, unless it measures the window."""
    is_first = step.operation in ("first", "min") or (step.operation == "point" and not step.value)
    is_time = _is_time(checked.steps[step.operands[0]])
    spans = any(each.operation in ("last", "sum", "integral") for each in checked.steps)
    if is_first and is_time and process.runs_between_events and not spans:
        return "the first point opens the window, and is no event; the first event's time is t[1]"
    return None


def _within_a_step(step: Step, checked: Checked, process: Process) -> str | None:
    """For a search in which a step's extreme meets a series that moves during the step."""
    if step.operation not in SEARCHES or not isinstance(process, ContinuousTime):
        return None
    names = checked.series_in(step.operands[0])
    extremes = names.intersection(process.step_series)
    for inner in (checked.steps[place] for place in checked.cone(step.operands[0])):
        series = [checked.steps[each] for each in inner.operands if checked.shapes[each].series]
        moving = [field_of(each.value) for each in series if each.operation == "name"]
        marks_a_window = inner.operation in COMPARISONS and len(series) == 1
        if extremes and not marks_a_window and (others := set(moving) - extremes):
            return (
                f"{min(extremes)} is reached at some time within each step, but {min(others)} is "
                f"taken at the step's end; {process.finer_grid} makes the bias smaller"
            )
    return None


def _can_bend_unseen(names: set[str], process: Process) -> bool:
    """Whether the points of a grid can show how far an integral's straight lines are out."""
    on_grid = isinstance(process, ContinuousTime) and process.fixed_points > 2
    return on_grid and names.isdisjoint(process.step_series)


def _about_an_integral(step: Step, checked: Checked, process: Process) -> str | None:
    if step.operation != "integral" or not isinstance(process, ContinuousTime):
        return None
    if (start := process.grid[0]) > 0:
        return f"integral(...) starts at the first time, {start:g}; to start at 0, add it to times"
    names = checked.series_in(step.operands[0])
    is_straight = _is_time(checked.steps[step.operands[0]])
    if process.fixed_points == 2 and names.isdisjoint(process.step_series) and not is_straight:
        return (
            "integral(...) joins the two ends of the path by one straight line; "
            f"{process.finer_grid} makes the bias smaller"
        )
    return None


def _between_points(step: Step, checked: Checked, process: Process) -> str | None:
    """For a reduction that draws a straight line where the path itself is random."""
    names = checked.series_in(step.operands[0]).difference(process.step_series)
    if not (isinstance(process, ContinuousTime) and any(map(process.is_random, names))):
        return None
    first = process.layout.series.get(min(names - {"t"}, default=""))
    if step.operation == "integral" and first and first.kind == "integer":
        return (
            "integral(...) joins the grid's points by straight lines, but counts jump between "
            f"them; {process.finer_grid} makes the bias smaller"
        )
    time = checked.steps[step.operands[-1]]
    if step.operation != "at" or time.operation != "number":
        return None
    if np.isclose(process.grid, time.value, rtol=1e-12, atol=0).any():
        return None
    return (
        f"time {time.value:g} is not on the grid, so at(...) reads a straight line between two "
        "points and not the path; put that time on the grid"
    )


def _about_nulls(step: Step, checked: Checked) -> str | None:
    """For a summary of a series that can be null at some points and not at others."""
    if step.operation not in _SUMMARIES_OF_ALL or not checked.shapes[step.operands[0]].nullable:
        return None
    for place in checked.cone(step.operands[0]):
        inner = checked.steps[place]
        is_series = inner.operation == "name" and checked.shapes[place].nullable
        if is_series or any(checked.shapes[each].only_null for each in inner.operands):
            return (
                f"{step.operation}(...) is null if any point is, which leaves that whole path out; "
                "to skip points, give them a number, as in sum(where(c, x, 0)) / sum(c)"
            )
    return None


def _across(step: Step, inner: set[str], process: Process) -> str | None:
    """For a reduction of a vector that came from the `inner` reductions of a series."""
    if step.operation in ("first", "last"):
        inner = inner & {"sum", "mean", "min", "max"}
    elif step.operation in ("min", "max") and not process.lists_events:
        inner = inner & {"sum", "mean"}
    else:
        return None
    return (
        f"{min(inner)}(...) runs over time for each component, and then {step.operation}(...) runs "
        "over the components; to combine components at each time, index them, as in x[0] + x[1]"
        if inner
        else None
    )


def _is_cut(place: int, checked: Checked) -> bool:
    """Whether the points of a series are at once sliced or filtered, as the user must know them."""
    users = [step.operation for step in checked.steps if place in step.operands]
    is_points = checked.steps[place].operation == "its points"
    return is_points and bool(users) and set(users) <= {"keep", "slice", "gather"}


def before_drawing(checked: Checked, process: Process, path: str) -> Iterator[tuple[int, str]]:
    """Each warning that the text alone calls for, with its position."""
    sources: list[set[str]] = []  # for each vector, the reductions over time that gave it
    for place, (step, shape) in enumerate(zip(checked.steps, checked.shapes, strict=True)):
        inner, detail = set().union(*(sources[each] for each in step.operands)), None
        if step.operation in ("cummax", "cummin") and shape.series and shape.path == path:
            detail = _over_time(step, checked.series_in(place), process)
        elif reduces(step) and (series := checked.shapes[step.operands[0]]).series:
            inner = {step.operation} if series.path == path else set()
            if inner and not shape.series and not _is_cut(place, checked):
                detail = (
                    _about_nulls(step, checked)
                    or _over_time(step, checked.series_in(step.operands[0]), process)
                    or _about_the_start(step, checked, process)
                    or _within_a_step(step, checked, process)
                    or _about_an_integral(step, checked, process)
                    or _between_points(step, checked, process)
                )
        elif reduces(step):
            detail = _across(step, inner, process)
        sources.append(inner if shape.width else set())
        if detail:
            yield step.position, detail
    names: set[str] = set()
    for step in checked.steps:
        if step.operation == "name" and path_of(step.value) == path:
            names.add(field_of(step.value))
            if detail := process.caution(names):
                yield step.position, detail
                break


def _about_padding(step: Step, names: set[str], value: Value, every: Points) -> str | None:
    """A warning if the points that mark the window's ends have changed a reduction of `value`."""
    process, operation = every.process, step.operation
    paths = np.flatnonzero(every.lengths)  # a null one has no points
    if not (process.runs_between_events and paths.size) or operation == "mean":
        return None
    data, firsts, lasts = (
        as_columns(or_false(value)),
        every.offsets[paths],
        every.offsets[paths + 1] - 1,
    )
    if not (padded := names.intersection(process.event_series)):
        if operation != "sum":
            return None
        end = process.window_end[paths] if np.ndim(process.window_end) else process.window_end
        if data[lasts[every.pick("t", lasts) == end]].any():
            return (
                "sum(...) counts the point that closes the window, which is no event; leave it out "
                "with * (t < last(t)), or use integral(...) for a total over time"
            )
        is_a_visit = isinstance(process, FiniteChain) and names != {"t"}
        if data[firsts].any() and not is_a_visit:
            return (
                "sum(...) counts the point that opens the window, which is no event; leave it out "
                "with * (t > first(t))"
            )
        return None
    if operation in ("sum", "first_time"):
        changed = data[firsts].any() or data[lasts].any()
    else:
        scores = data * (1.0 if operation == "max" else -1.0)
        ends = np.maximum(scores[firsts], scores[lasts])
        scores[firsts] = scores[lasts] = -np.inf
        events = np.maximum.reduceat(scores, firsts)
        changed = ((ends > events) & (events > -np.inf)).any()
    return _padding(step, min(padded)) if changed else None


def remarks(step: Step, names: set[str], value: Value, every: Points) -> Mapping[str, float]:
    if step.operation != "integral":
        warning = _about_padding(step, names, value, every)
        return {warning: 1} if warning else {}
    process: Any = every.process
    return grid_errors(process.grid, value) if _can_bend_unseen(names, process) else {}


def read_remarks(totals: Mapping[str, float], items: int, process: Process) -> Iterator[str]:
    if not (isinstance(process, ContinuousTime) and SIZE in totals):
        yield from (each for each in totals if each not in TOTALS)
    elif warning := about_the_grid(Counter(totals), items, process.finer_grid):
        yield warning

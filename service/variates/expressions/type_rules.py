"""The type rules that all pointwise functions share, and those that all reductions share."""

from variates.expressions.entries import Operation, Reduction
from variates.expressions.operations import TRUTHS
from variates.expressions.scope import PathRules
from variates.expressions.shapes import Application, Shape, broadcast

_ALWAYS_COUNT = (*TRUTHS, "floor", "ceil", "is_null", "round", "sign")
_KEEP_COUNTING = ("+", "-", "*", "negate", "abs", "min", "max", "where")


def combined(call: Application, rules: Operation) -> Shape:
    name = call.step.operation
    values = call.operands[1:] if name == "where" else call.operands
    counts = name in _ALWAYS_COUNT or (name in _KEEP_COUNTING and all(v.counts for v in values))
    whole = rules.whole == "always" or (rules.whole == "kept" and all(v.whole for v in values))
    nullable = rules.nulls in ("spread", "choose") and any(each.nullable for each in values)
    layout = broadcast(call.operands, call.step.position)
    return layout._replace(counts=counts, whole=whole, nullable=nullable)


def _entry(call: Application, rules: Reduction, fewest: int) -> Shape:
    """One value for entries of which there are at least `fewest`."""
    name, runs = call.step.operation, call.operands[rules.over]
    needed = int(call.step.value or 0) + 1 if name in ("index", "point") else rules.fewest
    is_length = rules.nulls == "are entries" and rules.kernel is not None
    spoilt = runs.nullable and not (is_length and (runs.holes or runs.ragged))
    others = (each for i, each in enumerate(call.operands) if i != rules.over)
    nullable = spoilt or runs.absent or fewest < needed or any(each.nullable for each in others)
    return Shape(
        labels=runs.labels if rules.whole == "kept" else (),
        counts=rules.whole == "always" or (rules.counts and runs.counts),
        whole=rules.whole == "always" or (rules.whole == "kept" and runs.whole),
        nullable=nullable or rules.nulls == "may arise",
    )


def across_a_vector(call: Application, rules: Reduction) -> Shape:
    vector = call.operands[rules.over]
    if rules.arity > 1:
        call.require_single(1 - rules.over, f"the other argument of {call.step.operation}")
    if call.step.operation == "index" and vector.width and call.step.value >= vector.width:
        raise call.refusal(f"the index must be from 0 to {vector.width - 1}")
    if vector.series:  # a component of a series of vectors
        return vector._replace(width=None)
    return _entry(call, rules, vector.width or 0)


def over_time(call: Application, rules: Reduction, path: PathRules) -> Shape:
    name, series = call.step.operation, call.operands[0]
    if name == "its points":
        if series.width:
            raise call.refusal("this needs one series; pick a component, as in x[0]")
        return series.entry.vector(series.fewest if series.fixed else None, series)
    if name == "first_time" and series.width:
        raise call.refusal("first_time needs one condition; pick a component, as in x[0]")
    result = _entry(call, rules, series.fewest)._replace(width=series.width, holes=series.holes)
    if name != "at":
        return result
    call.require_single(1, "the time in at(series, time)")
    time, grid = call.numbers[1], path.fixed_times
    is_reached = time is not None and (grid is not None or path.covers(time))
    at_a_step = grid is not None and call.operands[1].whole and grid[-1] == grid.size - 1
    at_a_point = grid is not None and (time in grid or (at_a_step and not (grid % 1).any()))
    return result._replace(
        whole=result.whole and (path.between == "constant" or bool(at_a_point)),
        nullable=result.nullable or not is_reached,
    )

"""A Markov chain, from the counts of its moves."""

import math

import numpy as np

from variates.core.errors import Path, SpecError, errors_under, quote
from variates.reading.values import to_value
from variates.studies.fitting.fitted import Estimated, Fitted
from variates.studies.fitting.laws.labels import held_shares, log_likelihood_of, shares_of
from variates.studies.fitting.processes.base import ObservedPath, ProcessTemplate, need_points
from variates.studies.fitting.search import Unfittable

_MOST_STATES = 300


def _states(template: ProcessTemplate, seen: list[int | float | str]) -> list[int | float | str]:
    if (given := template.given.get("states")) is None:
        return seen
    with errors_under("process", "states"):
        if not isinstance(given, list | tuple):
            raise SpecError(f"must be a list, not {quote(given)}")
        states = list(map(to_value, given))
        for state in (state for state in seen if state not in states):
            raise SpecError(f"lacks {quote(state)}, which is in the data; add it")
    return states


def fit_markov_chain(template: ProcessTemplate, path: ObservedPath) -> list[Fitted]:
    """No move is counted across a missing state."""
    template.refuse("emissions")
    need_points(path, 2)
    values, codes = np.unique(path.x, return_inverse=True)
    too_many = f"states is over the limit of {_MOST_STATES}; put the values in fewer classes"
    if values.size > _MOST_STATES:
        raise SpecError(f"{values.size:,} {too_many}", "data")
    with errors_under("data"):
        seen = [to_value(path.labels[int(x)] if path.labels else x) for x in values.tolist()]
    if (size := len(states := _states(template, seen))) > _MOST_STATES:
        raise SpecError(f"{size:,} {too_many}", "process", "states")
    template.allowance.charge(100.0 * codes.size + 1e4 * size * size)
    codes = np.array([states.index(state) for state in seen])[codes]
    moves = (size * codes[:-1] + codes[1:])[np.diff(path.rows) == 1]
    counts = np.bincount(moves, minlength=size * size).reshape(size, size).astype(float)
    given = template.given.get("transition_matrix") or [None] * size
    if not isinstance(given, list | tuple) or len(given) != size:
        raise SpecError(
            f"must have {size} rows, one for each state", "process", "transition_matrix"
        )
    matrix, estimates, count, height = [], dict[Path, Estimated](), 0, 0.0
    for place, (state, row) in enumerate(zip(states, counts, strict=True)):
        with errors_under("process", "transition_matrix", place):
            held = (
                np.full(size, np.nan) if given[place] is None else held_shares(given[place], size)
            )
        if np.isnan(held).all() and row.sum() == row[place]:
            template.warnings.append(f"the state {quote(state)} is never left, so it is absorbing")
            held = held if row.any() else np.eye(size)[place]
        shares, found = shares_of(row, held, "transition_matrix", place)
        matrix.append(shares.tolist())
        estimates |= found
        count, height = count + max(0, len(found) - 1), height + log_likelihood_of(row, shares)
    if not math.isfinite(height):
        raise Unfittable("the path makes a move to which the template gives no chance")
    fitted = {"states": states, "transition_matrix": matrix}
    spec = template.spec(fitted, steps=codes.size - 1, initial=states[codes[-1]])
    return [Fitted(spec, height, estimates, count)]

"""A formula over a path's time gets the warnings that the same measure would."""

from collections.abc import Mapping
from contextlib import suppress

from variates.core import meter
from variates.core.errors import Path, SpecError
from variates.distributions.records.entries import Computed
from variates.distributions.records.graph import Graph
from variates.distributions.sampling.trial_runs import trial_source
from variates.expressions.evaluation import Evaluation, Notes, Observer
from variates.expressions.expression import Expression
from variates.expressions.noticed import Placed, foreseen, in_words, noticed
from variates.expressions.paths.frames import Inputs
from variates.expressions.values import RowError
from variates.specs.preparation import Preparation
from variates.streams.rows import Rows

_MOST_ROWS, _BUDGET = 256, 1e6


def _trial_rows(formulas: Mapping[Path, Computed], graph: Graph) -> Rows | None:
    names = graph.needed_for(name for each in formulas.values() for name in each.names)
    if (rows := int(min(_MOST_ROWS, _BUDGET / (cost := max(1, graph.cost(names)))))) > 1:
        meter.charge(rows * cost)
        with suppress(SpecError):  # a fault in a trial row is not one of the user's
            return graph.draw(trial_source(0, rows), names)
    return None


def _seen(expression: Expression, rows: Rows) -> list[Placed]:
    observer = Observer(Notes(), lambda *_: None)
    with suppress(SpecError, RowError):
        Evaluation(
            expression.compiled, Inputs(expression.scope, rows.column, rows.size), observer
        ).value()
    return list(noticed(expression.compiled, observer.notes, rows.size))


def warn_of_paths(
    formulas: Mapping[Path, Computed], graph: Graph | None, preparation: Preparation
) -> None:
    """With a `graph`, some warnings come from trial rows."""
    timed = {p: f for p, f in formulas.items() if any(s.series for s in f.expression.shapes)}
    rows = _trial_rows(timed, graph) if graph and timed else None
    for path, formula in timed.items():
        expression = formula.expression
        for warning in in_words(
            [*foreseen(expression.checked), *(_seen(expression, rows) if rows else ())]
        ):
            preparation.warn(warning, *path)

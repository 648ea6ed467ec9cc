"""Finding, on trial rows, the decisions that rounding makes where decimals are not as on paper.

`end - b - a == 0` holds on paper, but for only some rows in floats. That needs a continuous draw
that cancels itself, or else no continuous draw at all, so most models need no trial.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.distributions.records.entries import Computed, Entry, domain_of
from variates.distributions.records.variables import ordered_names
from variates.distributions.sampling.trial_runs import trial_source
from variates.expressions import rounding
from variates.expressions.compiler import CompiledExpression
from variates.expressions.evaluation import Evaluation, Notes, Observer
from variates.expressions.noticed import in_words, noticed
from variates.expressions.operations import reduces
from variates.expressions.paths.frames import Inputs
from variates.expressions.scope import Scope
from variates.expressions.shapes import Shape
from variates.expressions.steps import Step
from variates.expressions.values import RowError, Value
from variates.streams.source import Source

_MOST_ROWS, _FEWEST_ROWS = 2048, 16
_BUDGET = 2e6


class _Origin(NamedTuple):
    """What a value is computed from."""

    laws: frozenset[str] = frozenset()
    """The continuous ones."""
    may_cancel: bool = False
    is_rounded: bool = False
    """Whether floats may miss its value on paper."""

    @property
    def may_tie(self) -> bool:
        return self.may_cancel or (self.is_rounded and not self.laws)


def _origins(steps: Sequence[Step], known: Mapping[str, _Origin]) -> list[_Origin]:
    found: list[_Origin] = []
    for step in steps:
        given = [found[each] for each in step.operands]
        laws = frozenset[str]().union(*(each.laws for each in given))
        meet = len(laws) < sum(len(each.laws) for each in given) or (reduces(step) and bool(laws))
        is_rounded = step.operation in ("/", "^", "sqrt", "mean", "product")
        own = _Origin(
            laws,
            meet or any(each.may_cancel for each in given),
            is_rounded or any(each.is_rounded for each in given),
        )
        found.append(known.get(step.value, own) if step.operation == "name" else own)
    return found


def drawn_value(column: Floats, domain: Domain) -> Value:
    error = rounding.EPSILON * np.abs(column) if domain.kind == "real" else rounding.EXACT
    return Value(column, np.isnan(column) if domain.nullable else None, error)


def _followed(
    steps: Sequence[Step], shapes: Sequence[Shape], named: Mapping[str, Value]
) -> tuple[Value, list[tuple[int, str]]]:
    """The value of an expression on rows, with its error, and warnings of what rounding decided."""

    def kind_of_error(name: str) -> float | None:
        error = named[name].error
        return rounding.SOME if np.ndim(error) or error else error

    watch, scope = rounding.watch(steps, shapes, kind_of_error, True), Scope({})
    compiled, size = CompiledExpression(steps, shapes, scope, watch), len(named["index"].data)

    def read(name: str) -> Floats:
        data, null = named[name].filled(size)[:2]
        return data if null is None else np.where(null, np.nan, data)

    observer = Observer(Notes(), lambda name, *_: named[name].error)
    value = Evaluation(compiled, Inputs(scope, read, size), observer).value()
    return value, list(noticed(compiled, observer.notes, size))


class CloseCalls:
    """For the resolved variables of a row."""

    def __init__(self, variables: Mapping[str, Entry]) -> None:
        self._variables = {name: variables[name] for name in ordered_names(variables)}
        self._origins: dict[str, _Origin] = {}
        for name, entry in self._variables.items():
            if isinstance(entry, Computed):
                self._origins[name] = _origins(entry.expression.steps, self._origins)[-1]
            elif not entry.denominator:
                is_discrete = entry.nature == "discrete"
                self._origins[name] = _Origin(frozenset(() if is_discrete else [name]), False, True)

    def _is_nested(self, name: str) -> bool:
        return "." in name or (
            name in self._variables and bool(self._variables[name].domain.nesting)
        )

    def are_possible(self, steps: Sequence[Step]) -> bool:
        if any(step.operation == "name" and self._is_nested(step.value) for step in steps):
            return False
        decisions = [i for i, step in enumerate(steps) if step.operation in rounding.DECISIONS]
        origins = _origins(steps, self._origins) if decisions else []
        return any(origins[place].may_tie for place in decisions)

    def values(self, columns: Mapping[str, Floats], outer: Mapping[str, Value]) -> dict[str, Value]:
        """The variables among `columns`, each with its rounding error, and the `outer` names."""
        values = dict(outer)
        for name, entry in self._variables.items():
            if name not in columns or entry.domain.nesting:
                continue
            if isinstance(entry, Computed) and entry.expression.fields <= values.keys():
                values[name] = _followed(entry.expression.steps, entry.expression.shapes, values)[0]
            else:
                values[name] = drawn_value(columns[name], domain_of(entry))
        return values

    def on_trial(
        self, draw: Callable[[Source], Mapping[str, Floats]], cost: float
    ) -> dict[str, Value] | None:
        """`values` of some trial rows, unless they are too costly, or one of them has a fault."""
        if (rows := int(min(_MOST_ROWS, _BUDGET / max(1, cost)))) >= _FEWEST_ROWS:
            meter.charge(8 * rows * cost)
            with suppress(SpecError, RowError), np.errstate(all="ignore"):
                index = Value(np.arange(float(rows)), error=rounding.EXACT)
                return self.values(draw(trial_source(0, rows)), {"index": index})
        return None


def warnings_of(
    steps: Sequence[Step], shapes: Sequence[Shape], values: Mapping[str, Value]
) -> list[str]:
    with np.errstate(all="ignore"), suppress(RowError):
        return in_words(_followed(steps, shapes, values)[1])
    return []

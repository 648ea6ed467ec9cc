"""Finding, on trial rows, the decisions that rounding makes where decimals are not as on paper.

`end - b - a == 0` holds on paper, but for only some rows in floats. That needs a continuous draw
that cancels itself, or else no continuous draw at all, so most models need no trial.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.distributions.records.entries import Computed, Entry, domain_of
from variates.distributions.records.graph import ordered_names
from variates.distributions.sampling.trial_runs import trial_source
from variates.expressions import rounding
from variates.expressions.parser import Step
from variates.expressions.shapes import reduces
from variates.expressions.values import Value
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

    def are_possible(self, steps: Sequence[Step]) -> bool:
        decisions = [i for i, step in enumerate(steps) if step.operation in rounding.DECISIONS]
        origins = _origins(steps, self._origins) if decisions else []
        return any(origins[place].may_tie for place in decisions)

    def values(self, columns: Mapping[str, Floats], outer: Mapping[str, Value]) -> dict[str, Value]:
        """The variables among `columns`, each with its rounding error, and the `outer` names."""
        values = dict(outer)
        for name, entry in self._variables.items():
            if isinstance(entry, Computed) and name in columns:
                values[name] = rounding.follow(entry.expression.steps, values)[0]
            elif name in columns:
                values[name] = drawn_value(columns[name], domain_of(entry))
        return values

    def on_trial(
        self, draw: Callable[[Source], Mapping[str, Floats]], cost: float
    ) -> dict[str, Value] | None:
        """`values` of some trial rows, unless they are too costly, or one of them has a fault."""
        if (rows := int(min(_MOST_ROWS, _BUDGET / max(1, cost)))) >= _FEWEST_ROWS:
            meter.charge(8 * rows * cost)
            with suppress(SpecError), np.errstate(all="ignore"):
                index = Value(np.arange(float(rows)), error=rounding.EXACT)
                return self.values(draw(trial_source(0, rows)), {"index": index})
        return None


def warnings_of(steps: Sequence[Step], values: Mapping[str, Value]) -> Iterator[str]:
    with np.errstate(all="ignore"):
        decided = rounding.follow(steps, values)[1]
    for step in decided:
        yield f"at position {step.position}: {rounding.warning_for(step)}"

"""Processes whose parameters differ from row to row of a record.

For each block, the process is copied with an array in place of each expression, and that copy is
prepared and drawn as any other. So a method is written once, for numbers or for arrays.
"""

from typing import Any, ClassVar, Self

import numpy as np

from variates.core import meter
from variates.core.arrays import Bools, Floats, Matrix
from variates.core.block import Block
from variates.core.errors import SpecError, errors_under
from variates.core.memo import memoized
from variates.distributions.parametric import Parametric
from variates.specs.preparation import BlockPreparation, Preparation
from variates.specs.varying import Context, Varying, holds_expressions, map_expressions
from variates.streams.rows import Rows
from variates.streams.source import Source


def column(parameter: Any) -> Any:
    """A number as it is, and an array as a column, to go with a row of points for each path."""
    return parameter[:, None] if isinstance(parameter, np.ndarray) else parameter


def by_path(paths: int, *parameters: Any) -> Matrix:
    """For a kernel: a row for each path, with each of these numbers or arrays."""
    table = np.empty((paths, len(parameters)))
    for place, each in enumerate(parameters):
        table[:, place] = each
    return table


def for_each(paths: int, parameter: Any) -> Floats:
    return np.full(paths, parameter, np.float64)


def stated_numbers(*parameters: Any) -> tuple[float, ...]:
    """For `unit_of`: those that are numbers, and the unit of each expression that has one."""
    units = (each.expression.denominator for each in parameters if isinstance(each, Varying))
    numbers = (each for each in parameters if not isinstance(each, Varying))
    return (*numbers, *(1 / each for each in units if each))


def _unless_it_uses_variables(parameter: Varying) -> Any:
    return parameter if parameter.uses_variables else parameter.resolved(Context({}), False)


class ByRow(Parametric):
    """The part of a process that knows its parameters."""

    varying: ClassVar[tuple[str, ...] | None] = None
    """The fields that may be arrays, if its methods allow for that and for laws that vary."""
    kept_with_paths: ClassVar[tuple[str, ...]] = ()
    """Those of them that `slope` or `window_end` reads once the paths are drawn."""
    is_by_row: ClassVar[bool] = False
    """Whether it stands in a record, and uses a variable that differs from row to row."""

    def may_vary(self, field: str) -> bool:
        return field in (self.varying or ())

    def _read_constants(self) -> None:
        """Those with no variable become numbers at once, so that the spec can be checked."""
        for name, value in self.__dict__.items():
            if holds_expressions(value):
                with errors_under(name):
                    self.__dict__[name] = map_expressions(value, _unless_it_uses_variables)

    def resolved_parameters(self, context: Context) -> dict[str, Any]:
        own = {}
        for name in dict.fromkeys(str(place[0]) for place in self.expressions):
            with errors_under(name):
                own[name] = self._resolved_value(name, self.__dict__[name], context)
        return own

    def resolved(self, context: Context) -> Self:
        """Its own parameters come first, as a type's `resolved_fields` may see to parts alone."""
        if not (self.unresolved or context.changes_defaults):
            return self
        others = self.replaced(dict.fromkeys(own := self.resolved_parameters(context)))
        others.fill_in(written=self.written)
        copy = self.replaced({**others.resolved_fields(context), **own})
        copy.fill_in(is_by_row=context.substitutes and bool(copy.free_names()))
        copy.finish(context)
        return copy

    @memoized
    def varies(self) -> bool:
        return self.is_by_row

    @memoized
    def nullable(self) -> bool:
        """Whether a whole path can be null, as it is where a parameter is."""
        return any(each.expression.domain.nullable for each in self.expressions.values())

    @memoized
    def reads_rows(self) -> bool:
        """Whether its draws need the variables or the `index` of their rows."""
        laws = (
            part for _, part in self.walk() if isinstance(part, Parametric) and part is not self
        )
        return bool(self.defined_names()) or any(law.varies or law.opaque for law in laws)

    @property
    def stated(self) -> Self:
        """The spec that this is a copy of for some rows, or else itself."""
        stated: Self = self.__dict__.get("original", self)
        return stated

    def is_an_expression(self, *fields: str) -> bool:
        """Whether any of these fields is one, in the spec as it was stated."""
        return any(place[0] in fields for place in self.stated.expressions)

    def refuse_expressions(self, when: str, *fields: str) -> None:
        """Refuse any among these fields, or among all."""
        for place in (each for each in self.expressions if not fields or each[0] in fields):
            raise SpecError(f"cannot vary from row to row {when}; give a number", *place)

    def _with(self, changes: dict[str, Any]) -> Self:
        copy = self.replaced({})
        copy.__dict__.update(
            self.__dict__, original=self.stated, per_row=True, expressions={}, **changes
        )
        return copy

    def in_rows(self, rows: Rows, with_parts: bool = False) -> Self:
        """Its laws stay as they are, and see the rows as they draw."""
        places = {id(each): place for place, each in self.expressions.items()}

        def evaluated(each: Varying) -> Any:
            with self.errors_at(*places[id(each)][:1]):
                return each if each.function_of else each.evaluate(rows)

        fields = {str(place[0]) for place in self.expressions}
        copy = self._with(
            {name: map_expressions(self.__dict__[name], evaluated) for name in fields}
        )
        copy._enforce_rules(rows)
        return copy

    def take(self, which: Any) -> Self:
        """Of a copy with arrays, some of its rows."""
        fields = ((name, self.__dict__[name]) for name in self.varying or ())
        return self._with({name: x[which] for name, x in fields if isinstance(x, np.ndarray)})

    def null_paths(self, rows: Rows) -> Bools:
        return self.null_rows(rows, False)

    @memoized
    def hidden_outcomes(self) -> dict[str, str]:
        """The parameters that a block of its paths holds, by their names there."""
        return {f"{name}?": name for name in self.kept_with_paths if self.is_an_expression(name)}

    def in_block(self, block: Block) -> Self:
        """With the parameters that the paths of a block were drawn with."""
        hidden = self.hidden_outcomes
        return self._with({hidden[key]: block.outcomes[key] for key in hidden}) if hidden else self

    def sampler_by_method(self, preparation: Preparation) -> Any:
        """`prepare`, without the review."""
        function, cost = self.chosen.function, self.chosen.cost
        if cost is None:
            return function(self, preparation)
        return self.sampler(function, cost(self) if callable(cost) else cost)

    def draw_by_row(self, source: Source, whole: Preparation, path: tuple[str | int, ...]) -> Block:
        assert source.rows
        copy, preparation = self.in_rows(source.rows), BlockPreparation(whole, path, source.rows)
        sampler = copy.prepare(preparation)
        preparation.close()
        meter.announce(work := sampler.cost * source.size)
        whole.limits.enforce("max_draws", work, "use smaller parameters")
        block: Block = sampler.draw(source if self.reads_rows else source._replace(rows=None))
        hidden = {key: getattr(copy, name) for key, name in self.hidden_outcomes.items()}
        return Block(block.offsets, block.series, {**block.outcomes, **hidden}, block.shared)

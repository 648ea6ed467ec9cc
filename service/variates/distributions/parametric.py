"""Laws as sets of parameters: their rules, and their values row by row inside a record.

A law's methods and theory are written once, for parameters that are numbers or arrays. For each
block, a law with expressions among its parameters is copied with an array in place of each.
"""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar, Self

import numpy as np

from variates.core.arrays import Bools, Floats, Ints, Parameter
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.specs.constraints import Rule
from variates.specs.spec import Drawable
from variates.specs.varying import Context, Varying
from variates.streams.rows import Rows
from variates.streams.source import Source


def is_whole(parameter: float | Varying) -> bool:
    """Whether a number, or an expression in every row, is an integer that floats hold exactly."""
    if isinstance(parameter, Varying):
        return parameter.expression.domain.kind == "integer"
    return float(parameter).is_integer() and abs(parameter) <= 2**53


def stacked(entries: tuple[Parameter, ...]) -> Floats:
    """A list parameter as an array, with a row for each entry if any of them varies."""
    if np.ndarray in set(map(type, entries)):
        return np.array(np.broadcast_arrays(*entries), np.float64)
    return np.array(entries, np.float64)


class Parametric(Drawable):
    """The part of a distribution that knows its parameters."""

    rules: ClassVar[tuple[Rule, ...]] = ()
    """Conditions on several parameters. Those of base classes hold too."""
    fixed: ClassVar[tuple[str, ...]] = ()
    """Parameters that fix a shape or a table, and so cannot vary from row to row."""
    fixed_under: ClassVar[dict[str, tuple[str, ...]]] = {}
    """More of them, for some methods."""
    opaque: ClassVar[bool] = False
    """Whether it is known only by drawing, as what a formula gives is."""
    per_row: ClassVar[bool] = False
    """Whether this is a copy whose parameters may be arrays."""
    row_count: ClassVar[int] = 1
    """The length of those arrays."""

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        super().__pydantic_init_subclass__(**kwargs)
        declared = (vars(base).get("rules", ()) for base in reversed(cls.__mro__))
        cls.rules = tuple(dict.fromkeys(rule for rules in declared for rule in rules))

    def _read_constants(self) -> None:
        """A record's variable may hide `e` or `pi`, so they wait to be resolved."""

    def waits_for_names(self) -> bool:
        return bool(self.expressions) or super().waits_for_names()

    def may_vary(self, field: str) -> bool:
        return field not in self.fixed

    def _resolved_value(self, field: str, value: Any, context: Context) -> Any:
        if field in self.fixed_under.get(self.method, ()):
            context = context._replace(substitutes=True)
        return super()._resolved_value(field, value, context)

    def finish(self, context: Context | None) -> None:
        super().finish(context)
        for place in self.expressions:
            if place[0] in self.fixed_under.get(self.method, ()):
                raise SpecError(f"cannot vary under {self.method}; use the default method", *place)
        if not self.expressions:
            self._enforce_rules(None)

    def _enforce_rules(self, rows: Rows | None) -> None:
        for rule in self.rules:
            held = rule.holds(self)
            if held is True or np.all(held):
                continue
            if rows is None:
                raise SpecError(rule.detail.format(law=self), rule.field)
            detail = rule.detail.format(law=self.take(row := int(np.argmin(held))))
            raise self.refusal(f"for {rows.place(row)}: {detail}", rule.field)

    def _laws_within(self) -> Iterator["Parametric"]:
        return (part for _, part in self.parts() if isinstance(part, Parametric))

    @memoized
    def varies(self) -> bool:
        """Whether its law differs from row to row, through any parameter at any depth."""
        return bool(self.expressions) or any(law.varies for law in self._laws_within())

    @memoized
    def nullable(self) -> bool:
        """Whether a draw can be null, as it is where a parameter is."""
        own = (each.expression.domain.nullable for each in self.expressions.values())
        return any(own) or any(law.nullable for law in self._laws_within())

    @property
    def cost_is_random(self) -> bool:
        """Whether its own work depends on the rows, so that its sampler's cost is only a least."""
        return False

    @property
    def has_random_cost(self) -> bool:
        """Whether `cost_is_random` for it, or for any law within it."""
        return self.cost_is_random or any(law.has_random_cost for law in self._laws_within())

    def _copy_with(self, change: Callable[[Any], Any], rows: int) -> Self:
        fields = {name: self.__dict__[name] for name in self.__pydantic_fields__}
        copy = self.replaced(
            {
                name: tuple(map(change, value)) if type(value) is tuple else change(value)
                for name, value in fields.items()
                if name not in self.fixed
            }
        )
        original = self.__dict__.get("original", self)
        copy.fill_in(per_row=True, row_count=rows, original=original, varies=True, expressions={})
        copy.fill_in(domain=original.domain, nature=original.nature)
        return copy

    def in_rows(self, rows: Rows, with_parts: bool) -> Self:
        """A checked copy with an array for each expression, and for those of its parts if asked."""
        places = {id(each): place for place, each in self.expressions.items()}

        def evaluated(value: Any) -> Any:
            if isinstance(value, Varying):
                with self.errors_at(*places[id(value)]):
                    return value.evaluate(rows)
            nested = with_parts and isinstance(value, Parametric) and value.varies
            return value.in_rows(rows, True) if nested else value

        copy = self._copy_with(evaluated, rows.size)
        copy._enforce_rules(rows)
        return copy

    def take(self, which: Ints | int) -> Self:
        """Of a copy with arrays, some of its rows."""

        def subset(value: Any) -> Any:
            if isinstance(value, np.ndarray):
                return value[which]
            return value.take(which) if isinstance(value, Parametric) else value

        return self._copy_with(subset, np.size(which)) if self.per_row else self

    def null_rows(self, rows: Rows, with_parts: bool) -> Bools:
        null = np.zeros(rows.size, np.bool_)
        for place, each in self.expressions.items():
            if each.expression.domain.nullable:
                with self.errors_at(*place):
                    null |= np.isnan(each.expression.evaluate(rows))
        for law in self._laws_within() if with_parts else ():
            null |= law.null_rows(rows, True)
        return null

    def fill_rows(
        self, fill: Callable[..., None], with_parts: bool, source: Source, out: Floats
    ) -> None:
        """Call `fill(law, source, out)` with the law of the source's rows. Some may be null."""
        assert source.rows
        if not self.nullable or not (null := self.null_rows(source.rows, with_parts)).any():
            return fill(self.in_rows(source.rows, with_parts), source, out)
        out[null], present = np.nan, np.flatnonzero(~null)
        if present.size:
            self.fill_rows(fill, with_parts, source.take(present), values := out[present])
            out[present] = values
        return None

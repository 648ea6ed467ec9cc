"""Parameters that are given as expressions, and what their names stand for."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import REAL, Domain
from variates.core.errors import Path, SpecError, errors_under, quote
from variates.expressions.expression import Expression, names_in
from variates.expressions.formula import UserFunction, read_formula
from variates.specs.constraints import Bounds
from variates.specs.preparation import Preparation
from variates.streams.rows import Rows

Fixed = float | tuple[float, ...]
Fastest = Literal["nowhere", "other_streams", "everywhere"]
"""Where a spec that names no method gets its fastest exact one. `other_streams` are those that a
`row` looks up, whose items must be the same whatever the sampling or study that asks for them."""

CANNOT_VARY = (
    "fixes a shape or a table, so it cannot vary from row to row; give a number or a variable "
    "that is one, or choose between laws with switch"
)


class Context(NamedTuple):
    """What surrounds a spec."""

    scope: Mapping[str, Domain]
    """The variables that its expressions may use."""
    by_inversion: bool = False
    """Whether default methods should be those of `choose_inverting_method`."""
    preparation: Preparation | None = None
    """The account for work that resolving does, as in solving a `match`."""
    entries: Mapping[str, Any] = {}
    """The laws and expressions that give those variables, where they are known."""
    fixed: Mapping[str, Fixed] = {}
    """The values of those that are the same in every row."""
    substitutes: bool = False
    """Whether a fixed variable becomes its number even in a parameter that could vary.

    That is so throughout a process that is a variable of a record.
    """
    has_free_positions: bool = False
    """Whether nothing around it draws at positions, as a process or a `repeat` does."""
    fastest: Fastest = "nowhere"
    """It gives way to `by_inversion`."""

    @property
    def changes_defaults(self) -> bool:
        return self.by_inversion or self.fastest != "nowhere"

    def alone(self) -> "Context":
        """That of a request for independent items under the same generator."""
        fastest: Fastest = "nowhere" if self.fastest == "nowhere" else "everywhere"
        return Context({}, False, self.preparation, has_free_positions=True, fastest=fastest)

    def naming(self, domains: Mapping[str, Domain]) -> "Context":
        """With these names, which hide any others that are spelt the same."""
        scope = {**self.scope, **domains}
        for name, outer in self.scope.items() if self.scope.keys() & domains.keys() else ():
            if (nesting := outer.nesting) and nesting.definition and name not in domains:
                uses = self.entries[name].names if name in self.entries else domains
                if not domains.keys().isdisjoint(uses):  # its formula would mean another thing here
                    scope[name] = outer._replace(nesting=nesting._replace(definition=""))
        entries, fixed = (
            {name: each for name, each in known.items() if name not in domains}
            for known in (self.entries, self.fixed)
        )
        return self._replace(scope=scope, entries=entries, fixed=fixed)

    def expression(self, source: str | tuple[float, ...]) -> Expression:
        used = names_in(source) if self.fixed and isinstance(source, str) else ()
        vectors = {n: v for n in used if isinstance(v := self.fixed.get(n), tuple)}
        return Expression(source, self.scope, self._denominator_of, vectors)

    def _denominator_of(self, name: str) -> int:
        return int(self.entries[name].denominator) if name in self.entries else 0

    def value_of(self, expression: Expression) -> Fixed | None:
        """That of an expression in fixed variables alone, if it is a number or a list of them."""
        domain = expression.domain
        if not expression.names <= self.fixed.keys() or not domain.is_number:
            return None
        columns = {name: np.array([self.fixed[name]], np.float64) for name in expression.names}
        (value,) = expression.evaluate(Rows({"index": np.zeros(1), **columns}, 1))
        if np.isnan(value).any():
            return None
        return tuple(value.tolist()) if domain.width else float(value)


class Varying(str):
    """The text of a parameter that is an expression. Once resolved, it can be evaluated."""

    bounds: Bounds
    names: frozenset[str]
    stands_for_list: bool
    may_be_list = False
    """Whether the field takes one number or a list of them."""
    wanted: str
    """What the field takes, in the words of a refusal."""
    expression: Expression
    function_of: tuple[str, ...] = ()
    """The names that it has for itself, as a rate has `t`. Then it is not one number for a row."""

    def __new__(cls, text: str, bounds: Bounds, stands_for_list: bool = False) -> Self:
        varying = super().__new__(cls, text)
        varying.bounds, varying.stands_for_list = bounds, stands_for_list
        varying.wanted = "a list" if stands_for_list else "a number"
        try:
            varying.names = names_in(text)
        except SpecError as error:
            raise SpecError(f"{varying._not_a_number}; as an expression, {error}") from None
        return varying

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)

    @property
    def uses_variables(self) -> bool:
        return bool(self.names - {"e", "pi"})

    @property
    def _not_a_number(self) -> str:
        return f"must be {self.wanted}, not {quote(self)}"

    def resolved(self, context: Context, may_vary: bool) -> Any:
        """A number if it uses no variable, and a list of entries if it stands for one."""
        if self.function_of:
            return self._resolved_function(context, may_vary)
        if not context.scope and self.uses_variables:
            raise SpecError(f"{self._not_a_number}; only a law inside a record can use variables")
        expression = context.expression(self)
        domain = expression.domain
        is_fixed = expression.names <= context.fixed.keys()
        if not (may_vary or is_fixed):
            raise SpecError(CANNOT_VARY)
        if domain.nesting:
            detail = f"{quote(self)} gives a series or a vector of varying length"
            raise SpecError(f"{detail}, and {self.wanted} is needed; reduce it, as with sum(...)")
        if domain.spelling:
            detail = f"{quote(self)} gives a moment, and a number is needed"
            raise SpecError(f"{detail}; subtract another moment to get days")
        if domain.labels:
            raise SpecError(f"{quote(self)} gives a label, and a number is needed")
        if (self.stands_for_list or self.may_be_list) and domain.width:
            entries = (Varying(f"({self})[{i}]", self.bounds) for i in range(domain.width))
            return tuple(entry.resolved(context, may_vary) for entry in entries)
        if self.stands_for_list or domain.width:
            remedy = "pick a component, as in p[0]" if domain.width else "name a vector variable"
            raise SpecError(f"{self._not_a_number}; {remedy}")
        if not expression.names:
            return self.bounds.read(expression.constant())
        if is_fixed and (context.substitutes or not may_vary):
            return self.bounds.read(context.value_of(expression))
        copy = Varying(self, self.bounds)
        copy.expression, copy.names = expression, expression.names
        return copy

    def _resolved_function(self, context: Context, may_vary: bool) -> Any:
        """A `UserFunction` or a number, unless it uses a variable that differs from row to row."""
        if not (used := self.names & context.scope.keys()) - context.fixed.keys():
            known = {name: context.fixed[name] for name in used}
            function = read_formula(self, *self.function_of, known=known)
            return self.bounds.read(function) if isinstance(function, float) else function
        copy = Varying(self, self.bounds)
        if copy.names.isdisjoint(self.function_of):
            return copy.resolved(context, may_vary)
        if not may_vary:
            raise SpecError(CANNOT_VARY)
        copy.function_of = self.function_of
        copy.expression = context.naming(dict.fromkeys(self.function_of, REAL)).expression(self)
        copy.names = copy.expression.names.difference(self.function_of)
        if not copy.expression.is_plain:
            detail = "must work on single numbers, with no null; compute that part as a variable"
            raise SpecError(detail)
        return copy

    def evaluate(self, rows: Rows) -> Floats:
        """Its value in each row, with NaN for null. One that is out of range is an error."""
        values = self.expression.evaluate(rows)
        present = values[values == values] if self.expression.domain.nullable else values
        if not self.bounds.allow(present):
            row = int((self.bounds.hold_for(values) | (values != values)).argmin())
            try:
                self.bounds.read(float(values[row]))
            except SpecError as error:
                remedy = "keep it in range, as with max(...)"
                remedy += "" if rows.timed else ", or add a condition"
                raise SpecError(f"for {rows.place(row)}, {quote(self)} {error}; {remedy}") from None
        return values


def read_function(value: Any, bounds: Bounds, *variables: str) -> float | UserFunction | Varying:
    """`read_formula`, for a field whose expression may also use the variables of a record."""
    try:
        return read_formula(value, *variables)
    except SpecError:
        if not (isinstance(value, str) and names_in(value) - {*variables, "e", "pi"}):
            raise
    function = Varying(value, bounds)
    function.function_of, function.names = variables, function.names.difference(variables)
    return function


def holds_expressions(value: Any) -> bool:
    """Whether a field's value is a `Varying`, or a list or matrix that holds one."""
    if type(value) is not tuple or not value:
        return type(value) is Varying
    kinds = set(map(type, value))
    return Varying in kinds or (tuple in kinds and any(map(holds_expressions, value)))


def expressions_in(value: Any, path: Path) -> Iterator[tuple[Path, Varying]]:
    """Each `Varying` of a field's value, at any depth, with its place."""
    if type(value) is Varying:
        yield path, value
    elif holds_expressions(value):
        for index, entry in enumerate(value):
            yield from expressions_in(entry, (*path, index))


def map_expressions(value: Any, change: Callable[[Varying], Any]) -> Any:
    """A field's value with each `Varying` changed. Errors point at the entry."""
    if type(value) is not tuple:
        return change(value) if type(value) is Varying else value
    entries = list(value)
    for index, entry in enumerate(entries):
        if type(entry) in (tuple, Varying):
            with errors_under(index):
                entries[index] = map_expressions(entry, change)
    return tuple(entries)

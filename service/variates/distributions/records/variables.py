"""A record's `variables`: reading them, their order, and giving their names a meaning."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any

from variates.core.domain import INTEGER, REAL
from variates.core.errors import SpecError, errors_under, quote
from variates.distributions.base import DISTRIBUTIONS, Distribution
from variates.distributions.records.copulas import Copula
from variates.distributions.records.entries import (
    Computed,
    Entry,
    NumberList,
    check_name,
    domain_of,
    entries_by,
    read_entry,
    resolved_entry,
)
from variates.distributions.records.paths import PathVariable
from variates.distributions.records.postponed import Postponed
from variates.reading.hints import unknown_name
from variates.reading.subjects import is_timed
from variates.reading.values import to_name
from variates.specs.family import FamilyNamed, family_called
from variates.specs.spec import Spec
from variates.specs.varying import Context, Fixed


def _is_process(value: Any) -> bool:
    if not isinstance(value, Mapping):
        return isinstance(value, Spec) and value.takes_positions
    name = value.get("type")
    could_be = name not in DISTRIBUTIONS or (to_name(name) == "poisson" and is_timed(value))
    return could_be and name in family_called("Process")


def _read_now(value: Any) -> Any:
    return family_called("Process").parse(value) if _is_process(value) else read_entry(value)


def _read_variable(value: Any, others: Mapping[str, Any]) -> Any:
    try:
        return _read_now(value)
    except SpecError as error:
        if Postponed.may_help(value, error, others):
            return Postponed(value)
        raise


Variables = Annotated[
    dict[str, Entry],
    entries_by(
        check_name,
        '{"x": {"type": "normal"}}',
        1,
        _read_variable,
        Annotated[Spec, FamilyNamed("Process")],
    ),
]
"""Until they are resolved, they may also be processes, `NumberList`s or `Postponed`."""


def uses_of(variables: Mapping[str, Entry]) -> dict[str, list[str]]:
    """By name, and in the order of the names, so that the order of the keys plays no part."""
    return {
        name: sorted(variables[name].free_names().intersection(variables))
        for name in sorted(variables)
    }


def in_order(uses: Mapping[str, list[str]]) -> list[str]:
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        shown = " uses ".join(cycle if len(cycle) < 12 else [*cycle[:10], "...", cycle[-1]])
        raise SpecError(
            f"is in a cycle: {shown}; compute one of them from others", cycle[0]
        ) from None


def ordered_names(variables: Mapping[str, Entry]) -> list[str]:
    """Each after those that it uses."""
    return in_order(uses_of(variables))


def _check_members(variables: Mapping[str, Any], dependence: Sequence[Copula]) -> set[str]:
    members: set[str] = set()
    for number, group in enumerate(dependence):
        for place, name in enumerate(group.variables):
            with errors_under("dependence", number, "variables", place):
                if name not in variables:
                    raise SpecError(unknown_name("variable", name, variables))
                if name in members:
                    raise SpecError(f"{quote(name)} is in a group already; list it once, in one")
                if isinstance(variables[name], Computed | NumberList):
                    raise SpecError(f"{quote(name)} is computed; list the variables that it uses")
            members.add(name)
    return members


def _fixed_value(entry: Entry, context: Context) -> Fixed | None:
    if isinstance(entry, Computed):
        with suppress(SpecError):  # it is refused if it is ever drawn
            return context.value_of(entry.expression)
        return None
    value = getattr(entry, "value", None) if entry.type == "constant" else None
    return float(value) if isinstance(value, int | float) else None


class _Resolver:
    def __init__(self, variables: Mapping[str, Any], context: Context, nests: bool) -> None:
        self._given, self._nests = dict(variables), nests
        with_index = context._replace(scope={"index": INTEGER, **context.scope})
        named = with_index.naming(dict.fromkeys(variables, REAL))
        self._scope, self._entries, self._fixed = (
            dict(named.scope),
            dict(named.entries),
            dict(named.fixed),
        )
        self.context = named._replace(scope=self._scope, entries=self._entries, fixed=self._fixed)
        self.resolved: dict[str, Entry] = {}

    def _resolved(self, entry: Any, context: Context) -> Entry:
        if not self._nests:
            return resolved_entry(entry, context)
        if _is_process(entry):
            return PathVariable.of(entry, context)
        if isinstance(entry, Distribution):
            entry.check_can_nest()
        found: Entry = entry.resolved(context)
        return found

    def _resolve(self, name: str, inverts: bool) -> None:
        with errors_under(name):
            entry = self._resolved(self._given[name], self.context._replace(by_inversion=inverts))
        self.resolved[name] = self._entries[name] = entry
        self._scope[name] = domain_of(entry)
        if (value := _fixed_value(entry, self.context)) is not None:
            self._fixed[name] = value

    def _read_postponed(self, members: set[str]) -> dict[str, Any]:
        """The fixed variables come first, as these need them."""
        if not (late := [n for n, each in self._given.items() if isinstance(each, Postponed)]):
            return {}
        plain = {
            name: each
            for name, each in self._given.items()
            if isinstance(each, Computed | NumberList) or getattr(each, "type", "") == "constant"
        }
        for name in ordered_names({n: each for n, each in plain.items() if n not in late}):
            if plain[name].free_names() & self._scope.keys() <= self._fixed.keys():
                self._resolve(name, self.context.by_inversion or name in members)
        for name in late:
            with errors_under(name):
                self._given[name] = self._given[name].read(_read_now, self.context)
        return {name: self._given[name].written for name in late}

    def resolve_all(self, members: set[str]) -> None:
        written = self._read_postponed(members)
        for name in ordered_names(self._given):
            if name not in self.resolved:
                self._resolve(name, self.context.by_inversion or name in members)
        for name, texts in written.items():
            self.resolved[name].fill_in(written_late=texts)  # type: ignore[union-attr]


def resolve_variables(
    variables: Mapping[str, Entry],
    dependence: Sequence[Copula],
    context: Context,
    field: str,
    nests: bool = False,
) -> tuple[dict[str, Entry], Context]:
    """The variables of a spec's `field`, resolved, and the context in which they all have names.

    Only if it `nests` may they be paths, child rows or vectors of varying length.
    """
    members, resolver = _check_members(variables, dependence), _Resolver(variables, context, nests)
    with errors_under(field):
        resolver.resolve_all(members)
    return {name: resolver.resolved[name] for name in variables}, resolver.context

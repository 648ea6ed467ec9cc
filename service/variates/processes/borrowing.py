"""A record's variables as the constants of a process that is written in the user's own formulas."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from variates.core.arrays import Floats
from variates.core.domain import Domain, find_field
from variates.core.errors import Path, SpecError
from variates.distributions import Distribution
from variates.distributions.base import Nature
from variates.distributions.records.entries import Computed, NumberList
from variates.distributions.records.graph import rows_of
from variates.distributions.records.variables import ordered_names
from variates.distributions.sampler import Sampler
from variates.expressions.expression import fields_in
from variates.specs.model import Model
from variates.specs.preparation import Preparation
from variates.specs.spec import Spec, prepared_method
from variates.specs.varying import Context, Varying
from variates.streams.source import Source


def names_within(value: Any) -> set[str]:
    """Those that the laws and expressions in a field use, at any depth."""
    if isinstance(value, Spec | Computed):
        return value.free_names()
    if isinstance(value, Varying):
        return set(value.names)
    if isinstance(value, Model):
        value = [getattr(value, name) for name in value.__pydantic_fields__]
    entries = value.values() if isinstance(value, Mapping) else value
    return (
        set().union(*map(names_within, entries))
        if isinstance(value, Mapping | tuple | list)
        else set()
    )


class Borrowed(Distribution):
    """A constant that is a variable of the record around the process, or a field of one."""

    stands_for: str
    held: Any
    """Its `Domain`."""
    behind: Any
    """The record's variables that it needs, in order, from which a trial path's is drawn."""

    opaque = True

    def parts(self) -> Iterator[tuple[Path, Spec]]:
        return iter(())

    @property
    def domain(self) -> Domain:
        return self.held  # type: ignore[no-any-return]

    @property
    def nullable(self) -> bool:
        return self.domain.nullable

    @property
    def nature(self) -> Nature:
        return "mixed" if self.domain.kind == "real" else "discrete"

    @property
    def denominator(self) -> int:
        return int(getattr(self.behind.get(self.stands_for), "denominator", self.nature != "mixed"))

    @prepared_method("copy")
    def _by_copying(self, preparation: Preparation) -> Sampler:
        """Read it from the row."""
        name, samplers = self.stands_for, {}
        for variable, entry in self.behind.items():
            samplers[variable] = preparation.sampler_of(entry) if entry else None

        def fill(source: Source, out: Floats) -> None:
            rows, columns = rows_of(source), dict[str, Any]()
            if name.partition(".")[0] not in rows.columns:
                source = source._replace(rows=(rows := rows.extended(columns)))
                for variable, sampler in samplers.items():  # one with none is a repeat's counter
                    own = source.role(variable)
                    columns[variable] = sampler.column(own) if sampler else 0 * rows.column("index")
            out[:] = rows.column(name)

        return Sampler(fill, self.domain.size, self.domain, can_overflow=False)


def _behind(name: str, context: Context) -> dict[str, Any]:
    for each in (needed := [name]):
        uses = context.entries[each].free_names() if each in context.entries else set()
        needed += uses - {*needed, "index"}
    entries = {each: context.entries[each] for each in needed if each in context.entries}
    return dict.fromkeys(set(needed) - entries.keys()) | {
        n: entries[n] for n in ordered_names(entries)
    }


def borrowed(names: set[str], texts: Iterable[str], context: Context) -> dict[str, Any]:
    """Entries for those of `names` that the record has, as the process's `texts` use them."""
    if not (outer := names & context.scope.keys() - {"index"}):
        return {}
    fields = {f for text in texts for f in fields_in(text) if f.partition(".")[0] in outer}
    entries: dict[str, Any] = {}
    for name in sorted(fields):
        if isinstance(value := context.fixed.get(name), tuple):
            entries[name] = NumberList(value)
        elif value is not None:
            entries[name] = Computed(repr(value))
        elif domain := find_field(context.scope, name):
            if domain.nesting:
                raise SpecError(
                    f"cannot use {name}, which is no single value; reduce it in a variable"
                )
            own: Any = {"held": domain, "behind": _behind(name.partition(".")[0], context)}
            entries[name] = Borrowed.model_construct(
                type="borrowed", method="copy", stands_for=name, **own
            )
    return entries

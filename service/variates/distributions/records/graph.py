"""Drawing named variables that use each other, row by row."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.core.block import Column
from variates.core.errors import errors_under
from variates.distributions.base import Distribution, Nature
from variates.distributions.records.copulas import Copula, Joint
from variates.distributions.records.copulas.members import member_sampler
from variates.distributions.records.entries import Entry
from variates.distributions.records.variables import in_order, uses_of
from variates.distributions.sampler import Fill, Sampler
from variates.numerics.overflow import check_range
from variates.specs.preparation import Preparation
from variates.specs.samplers import NO_PLACES, Places
from variates.specs.spec import Spec
from variates.streams.rows import Rows
from variates.streams.source import Source


def nature_of(entry: Entry, variables: Mapping[str, Entry]) -> Nature:
    """As far as can be told without drawing: one that may have atoms is called mixed."""
    if entry.domain.kind != "real":
        return "discrete"
    names, used, natures = set[str](), [entry], set[Nature]()
    for each in used:
        if isinstance(each, Distribution):
            natures.add(each.nature)
            continue
        used += [variables[name] for name in each.names.intersection(variables) - names]
        names |= each.names
    if natures <= {"discrete"} and not names - variables.keys() - {"index"}:
        return "discrete"
    flat = any(not isinstance(each, Distribution) and each.expression.can_be_flat for each in used)
    return "continuous" if natures == {"continuous"} and not flat else "mixed"


def rows_of(source: Source) -> Rows:
    """Those that go with a source, or else just the index of each of its items."""
    return source.rows or Rows(
        {"index": source.addresses.listed().items.astype(float)}, source.size
    )


class _Member(NamedTuple):
    group: int
    quantiles: Fill


class Graph:
    """Draws the resolved variables in `field` of `owner`. Each has its name as its role."""

    def __init__(
        self, owner: Spec, field: str, dependence: Sequence[Copula], preparation: Preparation
    ) -> None:
        self._owner, self._field = owner, field
        variables: Mapping[str, Entry] = getattr(owner, field)
        self._uses, self._groups = uses_of(variables), dependence
        self.order = in_order(self._uses)
        """The names, each after those that it uses."""
        self._outer = {
            name: entry.free_names() - variables.keys() for name, entry in variables.items()
        }
        self.samplers: dict[str, Sampler] = {}
        for name, entry in variables.items():
            with owner.errors_at(field, name):
                self.samplers[name] = preparation.sampler_of(entry)
        self._members: dict[str, _Member] = {}
        self.joints: list[Joint] = []
        for number, group in enumerate(dependence):
            laws: list[Any] = [variables[name] for name in group.variables]
            for name, law in zip(group.variables, laws, strict=True):
                self._members[name] = _Member(number, self._quantiles(name, law, preparation))
            with group.errors_at(), preparation.within("dependence", number):
                self.joints.append(group.joint(laws, preparation))

    def _quantiles(self, name: str, law: Distribution, preparation: Preparation) -> Fill:
        with errors_under(self._field, name), preparation.within(self._field, name):
            self.samplers[name] = member_sampler(law, name, preparation)
        quantiles = self.samplers[name].quantiles
        assert quantiles
        return quantiles

    def needed_for(self, names: Iterable[str]) -> list[str]:
        """Those of its own among these names or fields, with all that they use, in order."""
        needed = {name.partition(".")[0] for name in names}
        for name in reversed(self.order):
            needed.update(self._uses[name] if name in needed else ())
        return [name for name in self.order if name in needed]

    def tied_to(self, names: Collection[str]) -> set[str]:
        """With every variable that shares a copula with one of them."""
        groups = (
            self._groups[self._members[name].group] for name in names if name in self._members
        )
        return set(names).union(*(group.variables for group in groups))

    def outer_names(self, names: Iterable[str]) -> set[str]:
        """What these variables use that is not one of the graph's own."""
        return set().union(*(self._outer[name] for name in names))

    def cost(self, names: Collection[str]) -> float:
        groups = {self._members[name].group for name in names if name in self._members}
        joining = sum(self.joints[group].cost for group in groups)
        return joining + sum(self.samplers[name].cost + 1 for name in names)

    def narrowed(self, fields: Collection[str]) -> "Graph":
        """One whose paths hold only these fields, as in `day.wait`, unless they are named whole."""
        graph = copy(self)
        graph.samplers = dict(self.samplers)
        for name, sampler in self.samplers.items():
            if sampler.narrowed and name not in fields:
                own = (each.partition(".") for each in fields)
                graph.samplers[name] = sampler.narrowed({rest for n, _, rest in own if n == name})
        return graph

    def draw(self, source: Source, names: Sequence[str], places: Places = NO_PLACES) -> Rows:
        """The source's own rows, with a column for each of `names`, as `needed_for` lists them."""
        columns: dict[str, Column] = {}
        source = source._replace(rows=(rows := rows_of(source).extended(columns)))
        uniforms: dict[str, Floats] = {}
        for name in names:
            sampler = self.samplers[name]
            with self._owner.errors_at(self._field, name):
                if sampler.nested:
                    columns[name] = sampler.nested(source.role(name))
                    continue
                if member := self._members.get(name):
                    if name not in uniforms:
                        group = self._groups[member.group].variables
                        uniforms |= zip(group, self.joints[member.group].draw(source), strict=True)
                    member.quantiles(source, values := uniforms[name])
                else:
                    shape = (source.size, *sampler.domain.shape)
                    values = places[name] if name in places else np.empty(shape)
                    sampler.fill(source.role(name), values)
                if sampler.can_overflow:
                    check_range(values, sampler.domain, "a draw")
            columns[name] = values
        return rows

"""What `record` and `formula` share: variables, their dependence, and a condition on the row."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from variates.core.arrays import Bools
from variates.core.block import as_measured
from variates.core.domain import REAL, Domain
from variates.core.errors import Path, SpecError, errors_under
from variates.core.memo import memoized
from variates.distributions.base import Distribution
from variates.distributions.parameters.redraws import UNIQUE_STAYS, can_be_redrawn, holds_unique
from variates.distributions.records.close_calls import CloseCalls, warnings_of
from variates.distributions.records.copulas import Dependence, resolve_copulas
from variates.distributions.records.dependence import warn_of_unmet_correlations
from variates.distributions.records.entries import Computed, RowExpression
from variates.distributions.records.graph import Graph, rows_of
from variates.distributions.records.path_warnings import warn_of_paths
from variates.distributions.records.ranges import is_never_met
from variates.distributions.records.variables import Variables, resolve_variables
from variates.distributions.sampling.trial_runs import trial_acceptance, trial_cost
from variates.expressions.expression import Expression
from variates.expressions.steps import names_by_conjunct
from variates.specs.model import Model
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import NO_PLACES, Places
from variates.specs.varying import Context
from variates.streams.rejection import first_accepted
from variates.streams.rows import Rows
from variates.streams.source import Source


class RowSampler(NamedTuple):
    draw: Callable[..., Rows]
    """Takes a source, and any `Places`."""
    cost: float
    names: list[str]
    """The variables that it draws."""
    domains: dict[str, Domain]


class _Filter(NamedTuple):
    holds: Callable[[Source], Bools]
    trials: float | None
    """The expected attempts for a row, or None if they depend on the row."""
    cost: float


def expressions_within(value: Any) -> Iterator[Expression]:
    """All those of a resolved spec, at any depth."""
    if isinstance(value, str):
        yield from [value.expression] if hasattr(value, "expression") else ()
    elif isinstance(value, Model):
        yield from expressions_within([value.__dict__[name] for name in value.__pydantic_fields__])
    elif isinstance(value, Mapping | tuple | list):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from () if type(each) is float else expressions_within(each)


class RowModel(Distribution):
    """Variables that are drawn together."""

    variables: Variables
    """A distribution, a process, an expression, a number or a list under each of up to 1,000
    names, in any order. Any numeric parameter may be an expression in the other variables, and in
    the item's `index`."""
    dependence: Dependence = ()
    """Groups of variables that a copula ties together."""
    condition: RowExpression | None = None
    """An expression. A row on which it is false is drawn again, whole."""

    opaque = True

    def waits_for_names(self) -> bool:
        return True

    @property
    def row_expressions(self) -> dict[str, Computed]:
        """Its fields that are expressions in the whole row."""
        return {"condition": self.condition} if self.condition else {}

    def resolved_fields(self, context: Context) -> dict[str, Any]:
        variables, inner = resolve_variables(
            self.variables, self.dependence, context, "variables", True
        )
        fields: dict[str, Any] = {"variables": variables}
        fields["dependence"] = resolve_copulas(self.dependence, inner)
        for name, text in self.row_expressions.items():
            with errors_under(name):
                fields[name] = text.resolved(inner)
        return fields

    def free_names(self) -> set[str]:
        entries = (*self.variables.values(), *self.dependence, *self.row_expressions.values())
        return set().union(*(entry.free_names() for entry in entries)) - self.variables.keys()

    def own_names(self) -> set[str]:
        return set(self.variables)

    def check(self) -> None:
        domain = self.condition.domain if self.condition else REAL
        if domain.width or not domain.is_number:
            raise SpecError("must be true or false for each row; write a comparison", "condition")

    @memoized
    def varies(self) -> bool:
        return bool(self.free_names())

    @property
    def cost_is_random(self) -> bool:
        return bool(self.condition) and self.varies

    @property
    def has_random_cost(self) -> bool:
        entries = (*self.variables.values(), *self.row_expressions.values())
        return self.cost_is_random or any(entry.has_random_cost for entry in entries)

    @memoized
    def _fields_used(self) -> set[str]:
        in_templates = (getattr(part, "fields_read", ()) for _, part in self.walk())
        return set().union(*in_templates, *(each.fields for each in expressions_within(self)))

    @table
    def graph(self, preparation: Preparation) -> Graph:
        graph = Graph(self, "variables", self.dependence, preparation)
        numbers = sum(sampler.domain.size for sampler in graph.samplers.values())
        preparation.make_room(numbers, "use shorter vectors", "variables")
        return graph

    def filtered_names(self, preparation: Preparation) -> list[str]:
        """The variables that the condition looks at, however indirectly."""
        return self.graph(preparation).needed_for(self.condition.names if self.condition else ())

    def _check_unique_numbers(self, condition: Computed, graph: Graph) -> None:
        """A condition may compare others with a unique number, but cannot choose that number."""
        for names in names_by_conjunct(condition.expression.steps):
            entries = [self.variables[name] for name in graph.needed_for(names)]
            if holds_unique(*entries) and not can_be_redrawn(*entries):
                remedy = "narrow its low and high instead, or compute the number from it"
                raise SpecError(f"{UNIQUE_STAYS}; {remedy}", "condition")

    @table
    def _filter(self, preparation: Preparation) -> _Filter | None:
        """Attempts draw only what the condition needs, so it can guard the others' parameters."""
        if not (condition := self.condition):
            return None
        graph, names = self.graph(preparation), self.filtered_names(preparation)
        outer = graph.outer_names(names) | (condition.names - self.variables.keys())

        self._check_unique_numbers(condition, graph)

        def holds(source: Source) -> Bools:
            rows = graph.draw(source, names)
            with self.errors_at("condition"):
                return np.abs(condition.expression.evaluate(rows)) > 0  # null is false

        def is_hopeless() -> bool:
            return is_never_met(condition, self.variables, names)

        with errors_under("condition"):
            cost = graph.cost(names) + preparation.sampler_of(condition).cost
            rate = None
            if not outer - {"index"}:
                rate = trial_acceptance(holds, cost, preparation, is_hopeless, bool(outer))
        return _Filter(holds, 1 / rate if rate and not outer else None, cost / (rate or 1))

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        if self.dependence:
            filtered = set(self.filtered_names(preparation))
            warn_of_unmet_correlations(
                self.variables, self.dependence, preparation, {"index"}, filtered
            )
        entries: dict[Path, Any] = {("variables", n): each for n, each in self.variables.items()}
        entries |= {(field,): each for field, each in self.row_expressions.items()}
        formulas = {path: each for path, each in entries.items() if isinstance(each, Computed)}
        can_try = preparation.drawing and not self.free_names() - {"index"}
        warn_of_paths(formulas, self.graph(preparation) if can_try else None, preparation)
        if can_try:
            self._warn_of_close_calls(formulas, preparation)

    def _warn_of_close_calls(
        self, formulas: dict[Path, Computed], preparation: Preparation
    ) -> None:
        calls, graph = CloseCalls(self.variables), self.graph(preparation)
        doubtful = {
            p: each for p, each in formulas.items() if calls.are_possible(each.expression.steps)
        }
        names = graph.needed_for(name for entry in doubtful.values() for name in entry.names)
        cost = graph.cost(names)
        if doubtful and (values := calls.on_trial(lambda s: graph.draw(s, names).columns, cost)):
            for path, entry in doubtful.items():
                for warning in warnings_of(entry.expression.steps, entry.expression.shapes, values):
                    preparation.warn(warning, *path)

    def row_samplers(self, preparation: Preparation) -> Callable[[Collection[str]], RowSampler]:
        """Gives the sampler of any of the variables. What they do not need is not drawn."""
        whole, rule = self.graph(preparation), self._filter(preparation)
        can_narrow = any(sampler.narrowed for sampler in whole.samplers.values())

        def sampler_of(wanted: Collection[str]) -> RowSampler:
            graph = whole.narrowed({*wanted, *self._fields_used}) if can_narrow else whole
            names = graph.needed_for(wanted)

            def draw(source: Source, places: Places = NO_PLACES) -> Rows:
                if rule:
                    source = source._replace(rows=rows_of(source))
                    with self.errors_at("condition"):
                        source = source.child(first_accepted(source, rule.holds, rule.trials))
                return graph.draw(source, names, places)

            domains = {name: graph.samplers[name].domain for name in names}
            return RowSampler(draw, graph.cost(names) + (rule.cost if rule else 0), names, domains)

        return sampler_of

    def measured(self, rows: RowSampler, preparation: Preparation) -> RowSampler:
        """With the work and the lengths that depend on what is drawn, as a compound sum's do.

        A row that uses outer variables is measured by whatever draws those.
        """
        if self.free_names() - {"index"} or not self.has_random_cost:
            return rows
        domains = dict(rows.domains)

        def draw(source: Source) -> Rows:
            drawn = rows.draw(source)
            domains.update({n: as_measured(d, drawn.columns[n]) for n, d in rows.domains.items()})
            return drawn

        may_be_long = any(domain.nesting for domain in domains.values())
        cost = rows.cost + trial_cost(draw, rows.cost, preparation, may_be_long)
        if nested := sum(domain.size for domain in domains.values() if domain.nesting):
            preparation.make_room(nested, "use shorter vectors or paths", "variables")
        return rows._replace(cost=cost, domains=domains)

"""The law of an expression in a row of variables."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import Domain
from variates.core.errors import SpecError, errors_under, quote
from variates.core.memo import memoized
from variates.distributions.base import AtomTerms, Distribution, Nature
from variates.distributions.records.base import RowModel
from variates.distributions.records.copulas.members import member_sampler
from variates.distributions.records.entries import Computed, Entry, RowExpression
from variates.distributions.records.graph import nature_of
from variates.distributions.records.variables import ordered_names
from variates.distributions.sampler import Sampler
from variates.expressions.intervals import ValueBounds
from variates.expressions.paper import denominator_of, denominators
from variates.specs.listing import LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_MOST_HELD = 2**21


class FormulaLaw(RowModel):
    """One value, computed from a row of variables.

    It fits wherever a scalar law does, such as a service time that is a set-up plus a size over a
    speed. It has no cdf. Inside a record, its expressions may use the record's variables too.
    """

    type: Literal["formula"] = "formula"
    value: RowExpression
    """An expression in the variables."""

    listing = Listing(LawGroup.MODELS)
    examples = [
        {
            "variables": {
                "size": {"type": "lognormal", "mean": 40, "sd": 25},
                "speed": {"type": "uniform", "low": 5, "high": 10},
            },
            "value": "0.5 + size / speed",
        }
    ]

    @property
    def row_expressions(self) -> dict[str, Computed]:
        return {**super().row_expressions, "value": self.value}

    def check(self) -> None:
        super().check()
        if self.value.domain.width or self.value.domain.nesting:
            raise SpecError(
                "gives a vector; pick a component, as in p[0], or use sum(...)", "value"
            )

    @property
    def domain(self) -> Domain:
        return self.value.domain

    @memoized
    def nullable(self) -> bool:
        return self.value.nullable

    @memoized
    def nature(self) -> Nature:
        return "discrete" if self.denominator else nature_of(self.value, self.variables)

    @memoized
    def denominator(self) -> int:
        return self.value.denominator

    def atom_terms(self) -> AtomTerms:
        if self.nature == "continuous" or self.domain.kind != "real":
            return super().atom_terms()
        mixed = self.nature == "mixed"
        return AtomTerms.of_denominator(self._denominator_of_atoms if mixed else self.denominator)

    @memoized
    def _denominator_of_atoms(self) -> int:
        """That of the values with a chance of their own, such as the bounds of a `clip`."""
        found: dict[str, int] = {}

        def of(entry: Entry) -> int:
            if isinstance(entry, Computed):
                return denominators(entry.expression.steps, lambda n: found.get(n, 1), 1)[-1]
            if entry.nature == "mixed" and not (entry.varies or entry.domain.nesting):
                return denominator_of(entry.atom_terms().numbers)
            return entry.denominator

        for name in ordered_names(self.variables):
            found[name] = of(self.variables[name])
        return of(self.value)

    def support(self) -> tuple[float, float]:
        """Bounds from interval arithmetic, which may be wider than the values ever are."""
        ranges: dict[str, ValueBounds] = {}
        for name in ordered_names(self.variables):
            entry = self.variables[name]
            if isinstance(entry, Computed):
                ranges[name] = entry.expression.bounds(ranges)
            elif not (entry.varies or entry.domain.width or entry.domain.nesting):
                ranges[name] = ValueBounds(*entry.support())
        low, high, _ = self.value.expression.bounds(ranges)
        if self.domain.kind != "real":
            return float(np.ceil(low)), float(np.floor(high))
        return float(low), float(high)

    def as_member(self, name: str, preparation: Preparation) -> Sampler:
        """In a copula, the uniform goes to its own variable of the same name."""
        law, graph = self.variables.get(name), self.graph(preparation)
        if not isinstance(law, Distribution) or name not in graph.needed_for(self.value.names):
            raise SpecError(
                "a copula needs a cdf and a quantile function, and this formula has neither; give "
                f"the name {quote(name)} to the law within it that the copula should tie"
            )
        if self.condition or graph.tied_to([name]) != {name}:
            detail = f"cannot apply while an outer copula ties {quote(name)}; move it to the record"
            raise SpecError(detail, "condition" if self.condition else "dependence")
        with errors_under("variables", name), preparation.within("variables", name):
            inner = member_sampler(law, name, preparation)
        own, order = preparation.sampler_of(self), graph.needed_for(self.value.names)
        before, after = order[: order.index(name)], order[order.index(name) + 1 :]

        def quantiles(source: Source, u: Floats) -> None:
            assert inner.quantiles
            rows = graph.draw(source := source.role(name), before)
            with self.errors_at("variables", name):
                inner.quantiles(source._replace(rows=rows), values := u.copy())
            rows = rows._replace(columns={**rows.columns, name: values})
            rows = graph.draw(source._replace(rows=rows), after)
            with self.errors_at("value"):
                self.value.expression.evaluate(rows, u)

        return replace(own, quantiles=quantiles, cost=own.cost + inner.cost)

    @prepared_method("rows")
    def _by_rows(self, preparation: Preparation) -> Sampler:
        """Draw a row as `record` does, and compute the value."""
        rows = self.measured(
            self.row_samplers(preparation)(self.value.expression.fields), preparation
        )
        with errors_under("value"):
            computing = preparation.sampler_of(self.value).cost
        held = sum(domain.size for domain in rows.domains.values())
        step = math.ceil(_MOST_HELD / max(1, held, rows.cost / 16))

        def fill(source: Source, out: Floats) -> None:
            for start in range(0, source.size, step):
                part = (
                    source.take(np.arange(source.size)[start:][:step])
                    if step < source.size
                    else source
                )
                drawn = rows.draw(part)
                with self.errors_at("value"):
                    self.value.expression.evaluate(drawn, out[start : start + step])

        return Sampler(fill, rows.cost + computing, self.domain, can_overflow=False)

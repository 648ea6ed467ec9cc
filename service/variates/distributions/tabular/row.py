"""A row of another table, found by its index: what a foreign key points at."""

from collections.abc import Collection
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import WithJsonSchema

from variates.core.arrays import MAX_INTEGER, Floats
from variates.core.block import Column, among_nulls, empty_column
from variates.core.domain import INTEGER, Domain, Nesting
from variates.core.errors import errors_under
from variates.core.memo import memoized
from variates.distributions.base import AnyDistribution, AtomTerms, Nature
from variates.distributions.records.graph import rows_of
from variates.distributions.records.record import Record
from variates.distributions.sampler import Sampler
from variates.distributions.tabular.base import TabularLaw
from variates.numerics.overflow import check_range
from variates.specs.fields import whole
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.seeds import StreamName
from variates.specs.spec import prepared_method
from variates.specs.varying import Context, Varying
from variates.streams.addresses import Listed
from variates.streams.rows import Rows
from variates.streams.source import Source
from variates.streams.stream import TRACING_STREAM, TRIAL_STREAM

_INDEX_OR_EXPRESSION = WithJsonSchema({"type": ["integer", "string"], "minimum": 0})


class ForeignRow(TabularLaw):
    """The very item that `of` gives at the index `at`, under this request's seed and a `stream`.

    So a foreign key and its row agree between tables that are made apart. The other table's
    sampling is `independent`, and it sees none of this one's variables.
    """

    type: Literal["row"] = "row"
    of: AnyDistribution
    """The other table's spec, which as a rule is a record."""
    at: Annotated[int, whole(ge=0, lt=MAX_INTEGER), _INDEX_OR_EXPRESSION]
    """The index, as a rule an expression. A null gives a null."""
    stream: StreamName
    """The stream that the other table is drawn from."""

    is_drawn = False
    listing = Listing(LawGroup.TEST_DATA)
    examples = [
        Example(
            "A customer for every three orders",
            {
                "of": {"type": "record", "variables": {"id": {"type": "uuid"}}},
                "at": "floor(index / 3)",
                "stream": "customers",
            },
        )
    ]

    def free_names(self) -> set[str]:
        return set(self.at.names) if isinstance(self.at, Varying) else set()

    def resolved_fields(self, context: Context) -> dict[str, Any]:
        with errors_under("at"):
            own = context._replace(scope={"index": INTEGER, **context.scope})
            at = self._resolved_value("at", self.at, own)
        with errors_under("of"):
            return {"at": at, "of": self.of.resolved(context.alone())}

    @property
    def _index_can_be_null(self) -> bool:
        return any(each.expression.domain.nullable for each in self.expressions.values())

    @memoized
    def nullable(self) -> bool:
        return self._index_can_be_null or (self.of.nullable and not isinstance(self.of, Record))

    def _domain(self, held: Domain | dict[str, Domain]) -> Domain:
        if isinstance(held, Domain):
            return held._replace(nullable=self.nullable)
        null = self.nullable
        fields = {
            name: _alone(each)._replace(nullable=each.nullable or null)
            for name, each in held.items()
        }
        return Domain("real", nullable=null, nesting=Nesting("object", {}, fields, 0))

    @memoized
    def domain(self) -> Domain:
        return self._domain(
            dict(self.of.layout.outcomes) if isinstance(self.of, Record) else self.of.domain
        )

    @property
    def nature(self) -> Nature:
        return "mixed" if isinstance(self.of, Record) else self.of.nature

    @memoized
    def denominator(self) -> int:
        return 0 if isinstance(self.of, Record) else self.of.denominator

    def atom_terms(self) -> AtomTerms:
        return AtomTerms.of_denominator(self.denominator)

    @property
    def has_random_cost(self) -> bool:
        return False  # what it holds has measured itself

    def _items(self, source: Source, made: Sampler | BlockSampler, domain: Domain) -> Column:
        with self.errors_at("at"):
            at = (
                self.at.evaluate(rows_of(source))
                if isinstance(self.at, Varying)
                else np.full(source.size, float(self.at))
            )
        present, plain = at == at, source.stream.plain
        is_a_trial = plain is TRIAL_STREAM or plain is TRACING_STREAM
        stream, at = plain if is_a_trial else plain.named(str(self.stream)), at[present]
        items = Listed(at.astype(np.int64), np.zeros(at.size, np.int64))
        other, column = (
            Source(stream, items, rows=Rows({"index": at}, at.size)),
            empty_column(domain),
        )
        with self.errors_at("of"):
            if at.size:
                column = made.column(other) if isinstance(made, Sampler) else made.draw(other)
            if isinstance(made, Sampler) and made.can_overflow:
                check_range(column, made.domain, "a draw")
        found: Column = column if present.all() else among_nulls(column, present)
        return found

    def _sampler(self, made: Sampler | BlockSampler) -> Sampler:
        domain = self._domain(
            made.domain if isinstance(made, Sampler) else dict(made.layout.outcomes)
        )
        cost = made.cost + 6 + sum(each.expression.cost for each in self.expressions.values())

        def draw(source: Source) -> Any:
            return self._items(source, made, domain)

        def fill(source: Source, out: Floats) -> None:
            out[:] = draw(source)

        return (
            Sampler.nesting(draw, cost, domain)
            if domain.nesting
            else Sampler(fill, cost, domain, False)
        )

    @prepared_method("address")
    def _by_address(self, preparation: Preparation) -> Sampler:
        """The item is drawn at its own address in the other stream."""
        made: Sampler | BlockSampler = preparation.sampler_of(self.of)
        if isinstance(made, Sampler):
            return self._sampler(made)

        def narrowed(fields: Collection[str]) -> Sampler:
            assert made.narrowed
            return self._sampler(made.narrowed(fields))

        return replace(self._sampler(made), narrowed=narrowed)


def _alone(domain: Domain) -> Domain:
    """A computed series' formula means nothing outside its own record."""
    nesting = domain.nesting
    return domain._replace(nesting=nesting._replace(definition="")) if nesting else domain

"""Vectors and child rows: one law, expression or record, drawn many times."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal, cast

import numpy as np
from pydantic import AfterValidator

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE, Floats, Ints
from variates.core.block import (
    Block,
    as_measured,
    concatenate,
    empty_column,
    offsets_of,
)
from variates.core.domain import INTEGER, Domain, Nesting
from variates.core.errors import LimitError, SpecError, errors_under
from variates.core.limits import Limits
from variates.core.memo import memoized
from variates.distributions.base import AtomTerms, Distribution, Moments, Nature
from variates.distributions.records.base import expressions_within
from variates.distributions.records.entries import AnyEntry, check_name, domain_of
from variates.distributions.records.graph import rows_of
from variates.distributions.records.record import Record
from variates.distributions.records.room import check_room, nested_numbers, numbers_in
from variates.distributions.sampler import Sampler
from variates.distributions.sampling.trial_runs import trial_cost
from variates.numerics.overflow import check_range
from variates.specs.fields import Natural
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.specs.varying import Context, Varying
from variates.streams.source import Source, owners_of


class Repeat(Distribution):
    """A vector of independent draws or, of a record, child rows.

    Draw k does not depend on `n`, so a larger `n` extends the vector. In a record `n` may vary, so
    that rows differ in length, and `of` may use the record's variables.
    """

    type: Literal["repeat"] = "repeat"
    of: AnyEntry
    """A law of single values, an expression or a record."""
    n: Natural
    """How many. A null gives a null."""
    counter: Annotated[str, AfterValidator(check_name)] | None = None
    """A name for the place, from 0, which `of` may use."""

    opaque = True
    listing = Listing(LawGroup.MODELS)
    examples = [
        Example("Five lifetimes", {"of": {"type": "exponential"}, "n": 5}),
        Example(
            "Growing cash flows",
            {"of": {"type": "normal", "mean": "100 * 1.03^year"}, "n": 10, "counter": "year"},
        ),
    ]

    def waits_for_names(self) -> bool:
        return True

    def own_names(self) -> set[str]:
        return {self.counter} if self.counter else set()

    def free_names(self) -> set[str]:
        counted_by = self.n.names if isinstance(self.n, Varying) else ()
        return (self.of.free_names() - self.own_names()).union(counted_by)

    def resolved_fields(self, context: Context) -> dict[str, Any]:
        context = context._replace(scope={"index": INTEGER, **context.scope})
        with errors_under("n"):
            n = self._resolved_value("n", self.n, context._replace(substitutes=True))
        inner = context.naming(dict.fromkeys(self.own_names(), INTEGER))
        with errors_under("of"):
            of = self.of.resolved(inner._replace(has_free_positions=False))
            nesting = None if isinstance(of, Record) else of.domain.nesting
            if of.domain.width or (nesting and nesting.form != "object"):
                detail = "gives a vector, and a single value is needed"
                raise SpecError(f"{detail}; to repeat it, make it a variable of a record")
        return {"of": of, "n": n}

    def finish(self, context: Context | None) -> None:
        super().finish(context)
        self.fill_in(_has_free_positions=bool(context and context.has_free_positions))

    @memoized
    def varies(self) -> bool:
        return bool(self.free_names())

    @property
    def cost_is_random(self) -> bool:
        return bool(self.expressions) or self.of.has_random_cost

    @property
    def _fixed_length(self) -> int | None:
        return None if self.expressions else self.n

    def _domain(self, fields: dict[str, Domain] | None, entry: Domain) -> Domain:
        length, null = (
            self._fixed_length,
            any(e.expression.domain.nullable for e in self.expressions.values()),
        )
        if fields is None and length:
            return entry._replace(width=length, holes=entry.nullable)
        form: Any = "list" if fields is None else "rows"
        nesting = Nesting(
            form, {"value": entry} if fields is None else fields, {}, length, length or 0
        )
        return Domain("real", nullable=null, nesting=nesting)

    @memoized
    def domain(self) -> Domain:
        if isinstance(self.of, Record):
            return self._domain(dict(self.of.layout.outcomes), INTEGER)
        nesting = (entry := domain_of(self.of)).nesting
        return self._domain(dict(nesting.outcomes) if nesting else None, entry)

    @memoized
    def nullable(self) -> bool:
        return self.domain.nullable

    @property
    def _law(self) -> Distribution | None:
        """That of every component, if they all have the same one."""
        law = self.of
        is_known = isinstance(law, Distribution) and not (law.varies or isinstance(law, Record))
        return cast(Distribution, law) if is_known and not law.domain.nesting else None

    @property
    def nature(self) -> Nature:
        if next(self.domain.leaves()).kind != "real" and not isinstance(self.of, Record):
            return "discrete"
        is_a_law = isinstance(self.of, Distribution) and not isinstance(self.of, Record)
        return self.of.nature if is_a_law and not self.expressions else "mixed"  # type: ignore[union-attr]

    @memoized
    def denominator(self) -> int:
        return 0 if isinstance(self.of, Record) else self.of.denominator

    def atom_terms(self) -> AtomTerms:
        return self._law.atom_terms() if self._law else AtomTerms.of_denominator(self.denominator)

    def support(self) -> tuple[float, float]:
        return self._law.support() if self._law else super().support()

    def moments(self) -> Moments:
        if not (self._law and self.domain.width):
            return Moments()
        return Moments(*(np.full(self.n, each) for each in self._law.moments()))

    def _counts(self, source: Source, each: float, size: int, limits: Limits) -> tuple[Ints, Any]:
        """Each row's, and which are null. One draw takes `each` work, and `size` numbers."""
        if not isinstance(self.n, Varying):
            return np.full(source.size, self.n), None
        with self.errors_at("n"):
            counts = self.n.evaluate(rows := rows_of(source))
            null = np.isnan(counts) if self.nullable else None
            counts = counts if null is None else np.where(null, 0.0, counts)
            if counts.max(initial=0) > limits.max_points:
                where = rows.place(int(counts.argmax()))
                raise LimitError(
                    f"for {where}, {counts.max():,.0f} draws is over the limit of "
                    f"{limits.max_points:,} (max_points); cap it with min(...), or use sum"
                )
            limits.enforce("max_draws", (total := counts.sum()) * each, "use fewer")
            check_room(total * size, limits)
        meter.announce(total * each)
        return counts.astype(np.int64), null

    def _components(
        self, source: Source, offsets: Ints, numbers: float, limits: Limits
    ) -> Iterator[Source]:
        """Their addresses, end to end, in pieces that fit in cache."""
        sees_rows = self.of.free_names() or getattr(self.of, "opaque", True)
        rows = rows_of(source) if sees_rows else None
        numbers, copied = numbers + self._numbers_seen, 0.0
        if rows and (seen := nested_numbers(rows, self.of.free_names() - self.own_names())).any():
            with self.errors_at("n"):  # each draw takes a copy of its row's lists
                work = float(seen @ np.diff(offsets))
                limits.enforce("max_draws", work, "reduce the lists that `of` uses beforehand")
            meter.announce(work)
            numbers, copied = numbers + seen.max(), work / max(1, offsets[-1])
        source = source if self.__dict__["_has_free_positions"] else source.children(1, 1)
        source, step = source._replace(rows=None).role("of"), max(1, int(2 * BLOCK_SIZE / numbers))
        for start in range(0, total := int(offsets[-1]), step):
            stop = min(start + step, total)
            meter.charge(copied * (stop - start))
            if self._fixed_length and stop - start == total:
                piece = source.positions(0, self.n)
            else:
                piece = source.points(offsets, start, stop)
            if rows:
                own = rows.take(owners := owners_of(offsets, start, stop))
                if self.counter:
                    own = own.extended(
                        {self.counter: np.arange(start, stop, 1.0) - offsets[owners]}
                    )
                piece = piece._replace(rows=own)
            yield piece

    def _fill(
        self, entry: Sampler, source: Source, offsets: Ints, out: Floats, limits: Limits
    ) -> None:
        done = 0
        with self.errors_at("of"):
            for piece in self._components(source, offsets, entry.domain.size, limits):
                entry.fill(piece, part := out[done : done + piece.size])
                if entry.can_overflow:
                    check_range(part, entry.domain, "a draw")
                done += piece.size

    @memoized
    def _numbers_seen(self) -> float:
        """Roughly the most that one of its expressions holds, as far as the spec tells."""
        shapes = (s for each in expressions_within(self.of) for s in each.shapes)
        return max((s.size * (s.expected or 100 if s.series else 1) for s in shapes), default=0)

    def _child_rows(
        self,
        draw: Callable[[Source], Any],
        size: int,
        source: Source,
        offsets: Ints,
        limits: Limits,
    ) -> Any:
        parts, held = [], 0
        with self.errors_at("of"):
            for piece in self._components(source, offsets, size, limits):
                parts.append(part := draw(piece))
                held += numbers_in(part)  # lengths within lengths multiply
                check_room(held, limits)
        if parts:
            return concatenate(parts).outcomes
        return empty_column(self.domain).series

    @prepared_method("positions")
    def _by_positions(self, preparation: Preparation) -> Sampler:
        """Draw k is at position k of the row's address, by the method of what is repeated."""
        with errors_under("of"):
            made: Sampler | BlockSampler = preparation.sampler_of(self.of)
        if isinstance(made, BlockSampler):
            domain, size = (
                self._domain(dict(made.layout.outcomes), INTEGER),
                int(made.layout.numbers(0)),
            )
        else:
            domain, size = self.domain, made.domain.size
        length, limits, each = self._fixed_length, preparation.limits, made.cost + 1
        preparation.make_room((length or 0) * size, "repeat it fewer times", "n")

        def fill(source: Source, out: Floats) -> None:
            assert isinstance(made, Sampler)
            offsets = np.arange(source.size + 1) * self.n
            self._fill(made, source, offsets, out.reshape(offsets[-1], *made.domain.shape), limits)

        def draw(source: Source) -> Block:
            counts, null = self._counts(source, each, size, limits)
            offsets = offsets_of(counts)
            if rows := made.draw if isinstance(made, BlockSampler) else made.nested:
                return Block(
                    offsets, self._child_rows(rows, size, source, offsets, limits), null=null
                )
            assert isinstance(made, Sampler)
            values = np.empty((offsets[-1], *made.domain.shape))
            self._fill(made, source, offsets, values, limits)
            return Block.of_lists(offsets, values, null)

        cost = each * (1 if length is None else length) + 1
        sampler = (
            Sampler.nesting(draw, cost, domain)
            if domain.nesting
            else Sampler(fill, cost, domain, False)
        )
        return self._measured(sampler, preparation)

    def _measured(self, sampler: Sampler, preparation: Preparation) -> Sampler:
        """One that uses a record's variables is measured by the record."""
        if self.free_names() - {"index"} or not self.cost_is_random:
            return sampler
        domains = [sampler.domain]

        def draw(source: Source) -> object:
            domains.append(as_measured(sampler.domain, sampler.column(source)))
            return domains

        cost = sampler.cost + trial_cost(draw, sampler.cost, preparation, may_be_long=True)
        return replace(sampler, cost=cost, domain=domains[-1])

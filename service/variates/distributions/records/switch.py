"""A different law for each value of an expression."""

import math
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal, cast

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import INTEGER, Domain
from variates.core.errors import Path, SpecError, errors_under, quote
from variates.core.memo import memoized
from variates.distributions.base import AtomTerms, Distribution, Nature
from variates.distributions.records.copulas.members import member_sampler
from variates.distributions.records.entries import (
    AnyEntry,
    Computed,
    Entry,
    RowExpression,
    entries_by,
    resolved_entry,
)
from variates.distributions.records.graph import rows_of
from variates.distributions.sampler import Fill, Sampler
from variates.distributions.sampling.branches import Branches, common_domain, kind_of
from variates.numerics.units import ROUNDING
from variates.reading.hints import unknown_name
from variates.reading.values import MAX_LABEL_LENGTH, looks_like_number, to_real, to_text
from variates.specs.listing import LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.specs.varying import Context
from variates.streams.rows import Rows
from variates.streams.source import Source

_TRUTHS = {"true": 1.0, "false": 0.0}


def _read_key(key: Any) -> str:
    return to_text(str(key).lower() if isinstance(key, bool) else str(key), MAX_LABEL_LENGTH)


def _is_null(entry: Entry) -> bool:
    return isinstance(entry, Computed) and entry.expression.is_null


def _fill_with_nulls(_source: Source, out: Floats) -> None:
    out[:] = np.nan


class Switch(Distribution):
    """Inside a record, one of several laws, chosen by the value of an expression.

    A case is drawn, and its parameters are checked, only on the rows that take it. A value with no
    case and no default is an error, and a null one gives a null.
    """

    type: Literal["switch"] = "switch"
    on: RowExpression
    """An expression in the record's variables, or in `index`."""
    cases: Annotated[dict[str, Entry], entries_by(_read_key, '{"retail": 1}')]
    """A distribution, an expression or a number for each label or number that `on` can give."""
    default: AnyEntry | None = None
    """The same, for every other value."""

    opaque = True
    listing = Listing(LawGroup.MODELS)
    examples = [
        {"on": "index % 2", "cases": {"0": {"type": "normal"}, "1": {"type": "exponential"}}}
    ]

    def waits_for_names(self) -> bool:
        return True

    @property
    def _entries(self) -> dict[Path, Entry]:
        """By their places, with the cases in the order of their keys."""
        cases: dict[Path, Entry] = {("cases", key): self.cases[key] for key in sorted(self.cases)}
        return cases if self.default is None else {**cases, ("default",): self.default}

    def resolved_fields(self, context: Context) -> dict[str, Any]:
        if not context.scope and self.on.names - {"index", "e", "pi"}:
            raise SpecError("uses variables, so this switch must stand inside a record", "on")
        context = context._replace(scope=context.scope or {"index": INTEGER})
        resolved = {}
        for place, entry in {("on",): self.on, **self._entries}.items():
            with errors_under(*place):
                resolved[place] = resolved_entry(entry, context)
        cases = {key: resolved["cases", key] for key in self.cases}
        return {"on": resolved["on",], "cases": cases, "default": resolved.get(("default",))}

    def free_names(self) -> set[str]:
        return self.on.free_names().union(*(each.free_names() for each in self._entries.values()))

    def _value_of(self, key: str) -> float:
        """The number, or the code of the label, that a case is for."""
        if labels := self.on.domain.labels:
            number = to_real(key) if looks_like_number(key) else None
            if key not in labels and number not in labels:
                raise SpecError(unknown_name("label", key, map(str, labels)))
            return float(labels.index(key if key in labels or number is None else number))
        if key not in _TRUTHS and not looks_like_number(key):
            raise SpecError(f"must be a number, as {quote(self.on)} gives numbers")
        return _TRUTHS[key] if key in _TRUTHS else to_real(key) + 0.0

    @memoized
    def _values(self) -> Floats:
        """For each case, in the order of `_entries`."""
        values: dict[float, str] = {}
        for key in sorted(self.cases):
            with errors_under("cases", key):
                if (first := values.setdefault(self._value_of(key), key)) != key:
                    raise SpecError(f"is the same case as {quote(first)}; give it once")
        return np.array(list(values))

    def check(self) -> None:
        if self.on.domain.width or self.on.domain.nesting:
            raise SpecError("gives a vector; pick a component, as in p[0]", "on")
        if self.on.domain.spelling:
            raise SpecError("gives a moment; take a part of it, as in weekday(...)", "on")
        _ = self._values
        kinds = {
            place: (entry.domain.width, kind_of(entry.domain))
            for place, entry in self._entries.items()
            if not _is_null(entry)
        }
        for place, kind in kinds.items():
            if kind != next(iter(kinds.values())):
                detail = "the cases must all give numbers, labels, moments, texts or equal vectors"
                raise SpecError(f"{detail}; a label in an expression goes in quotes", *place)

    @memoized
    def domain(self) -> Domain:
        present = [entry.domain for entry in self._entries.values() if not _is_null(entry)]
        return common_domain(present or [INTEGER])._replace(nullable=self.nullable)

    @memoized
    def nullable(self) -> bool:
        return any(entry.nullable for entry in (self.on, *self._entries.values()))

    @memoized
    def varies(self) -> bool:
        return True

    @memoized
    def nature(self) -> Nature:
        natures = {getattr(entry, "nature", "mixed") for entry in self._entries.values()}
        alike: Any = natures.pop() if len(natures) == 1 else "mixed"
        return cast(Nature, "discrete" if self.denominator else alike)

    @memoized
    def denominator(self) -> int:
        return math.lcm(*(entry.denominator for entry in self._entries.values()))

    def atom_terms(self) -> AtomTerms:
        if self.nature == "discrete" and self.domain.kind == "real":
            return AtomTerms.of_denominator(self.denominator)
        return super().atom_terms()

    def _picks(self, on: Floats) -> Floats:
        """The place of each row's case, then the default's, then that of a null."""
        order = np.argsort(self._values)
        # A value that misses a case by rounding alone, as 3 × 0.1 does 0.3, takes it.
        slack = np.abs(on) * (ROUNDING if self.on.domain.kind == "real" else 0.0)
        nearest = order[
            np.minimum(np.searchsorted(self._values[order], on - slack), order.size - 1)
        ]
        picks = np.where(np.abs(self._values[nearest] - on) <= slack, nearest, order.size)
        return np.where(np.isnan(on), order.size + 1.0, picks)

    def _picks_in(self, rows: Rows) -> Floats:
        with self.errors_at("on"):
            picks = self._picks(on := self.on.expression.evaluate(rows))
        if self.default is None and (strays := np.flatnonzero(picks == len(self.cases))).size:
            value = self.on.domain._replace(nullable=False).decode(on[strays[:1]]).tolist()[0]
            detail = f"for {rows.place(int(strays[0]))}, there is no case for {quote(value)}"
            raise self.refusal(f"{detail}; add one, or a default", "cases")
        return picks

    def as_member(self, name: str, preparation: Preparation) -> Sampler:
        """In a copula, each row's uniform goes to the quantile function of its case."""
        own, fills, cost = preparation.sampler_of(self), [], 0.0
        for place, entry in self._entries.items():
            with errors_under(*place), preparation.within(*place):
                if isinstance(entry, Distribution):
                    sampler = member_sampler(entry, name, preparation)
                    fill, cost = sampler.quantiles, max(cost, sampler.cost)
                else:
                    fill = (
                        _fill_with_nulls if _is_null(entry) else preparation.sampler_of(entry).fill
                    )
            assert fill
            fills.append(partial(self._fill_case, place, fill))
        roles: list[Path] = [*(("case", key) for key in sorted(self.cases)), ("default",)]

        def quantiles(source: Source, u: Floats) -> None:
            source = source._replace(rows=(rows := rows_of(source)))
            picks = self._picks_in(rows).astype(np.int64)
            u[picks > len(self.cases)] = np.nan
            for pick in np.flatnonzero(np.bincount(picks)[: len(fills)]).tolist():
                at = np.flatnonzero(picks == pick)
                fills[pick](source.take(at).role(name, *roles[pick]), values := u[at])
                u[at] = values

        return replace(own, quantiles=quantiles, cost=own.cost + cost + len(fills) / 4)

    @prepared_method("cases")
    def _by_cases(self, preparation: Preparation) -> Sampler:
        """Each case draws by its own method, under a role of its own."""
        nulls, samplers = Sampler(_fill_with_nulls, 0.0, self.domain._replace(labels=())), []
        for place, entry in {**self._entries, ("on",): self.on}.items():
            with errors_under(*place):
                sampler = nulls if _is_null(entry) else preparation.sampler_of(entry)
            samplers.append(replace(sampler, fill=partial(self._fill_case, place, sampler.fill)))
        deciding = samplers.pop().cost
        samplers += [nulls] * (len(self.cases) + 2 - len(samplers))
        roles: list[Path] = [("case", key) for key in sorted(self.cases)]
        branches = Branches(samplers, [*roles, ("default",), ()], self.domain)

        def fill(source: Source, out: Floats) -> None:
            branches.fill(self._picks_in(rows := rows_of(source)), source._replace(rows=rows), out)

        cost = deciding + 8 + len(samplers) / 4 + max(sampler.cost for sampler in samplers)
        return Sampler(fill, cost, self.domain)

    def _fill_case(self, place: Path, fill: Fill, source: Source, out: Floats) -> None:
        with self.errors_at(*place):
            fill(source, out)

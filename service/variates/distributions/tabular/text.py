"""A row's variables within text."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field

from variates.core.arrays import Buffer, Floats, Ints
from variates.core.domain import INTEGER, Domain, field_names, find_field, texts_of
from variates.core.errors import SpecError, errors_under
from variates.core.memo import memoized
from variates.distributions.records.graph import rows_of
from variates.distributions.sampler import Sampler
from variates.distributions.tabular.base import LONGEST_TEXT, TabularLaw
from variates.distributions.tabular.templates import PARTS_OF_A_MOMENT, Slot, parse_template
from variates.expressions.interpreter import operate
from variates.expressions.tokens import fault_at
from variates.jit.compiler import kernel
from variates.reading.hints import unknown_name
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.spec import prepared_method
from variates.specs.varying import Context
from variates.spelling.moments import iso_bytes
from variates.spelling.splice import TextRuns, pieces_of, splice_into
from variates.spelling.template import Column, Template
from variates.spelling.texts import plain_runs, runs_ending, runs_of_rows
from variates.streams.source import Source

Pieces = list[bytes | TextRuns]

_LARGEST_FIXED = 1e18
_MOST_DIGITS, _LONGEST_WHOLE, _LONGEST_REAL = 18, 17, 24
_LENGTHS = {"date": 10, "second": 20, "millisecond": 24, "uuid": 36}
_SIGNS = pieces_of([b"", b"-"])


@kernel
def _digits(values: Floats, fewest: Ints, size: int, out: Buffer, starts: Ints) -> None:
    """Each whole number at the end of its row of `size` bytes, with zeros before it as needed."""
    for i in range(values.size):
        rest, at = np.uint64(values[i]), (i + 1) * size
        while rest or (i + 1) * size - at < fewest[i]:
            at -= 1
            out[at], rest = np.uint64(48) + rest % np.uint64(10), rest // np.uint64(10)
        starts[i] = at


def _padded(values: Floats, fewest: Ints | int) -> TextRuns:
    size, starts = (
        max(_MOST_DIGITS, int(np.max(fewest, initial=0))),
        np.empty(values.size, np.int64),
    )
    rows = np.empty((values.size, size), np.uint8)
    _digits(values, np.full(values.size, fewest), size, rows.reshape(-1), starts)
    return runs_of_rows(rows)._replace(starts=starts)


def _fixed(slot: Slot, values: Floats) -> Pieces:
    """With a number of decimals, rounded as `round` does."""
    decimals, values = slot.decimals or 0, np.nan_to_num(values)
    values = values if slot.decimals is None else operate("round to digits", values, decimals)
    if np.abs(values).max(initial=0) >= _LARGEST_FIXED:
        raise fault_at(
            slot.position, f"{slot.name} reaches 1e18, too long to write out; drop its form"
        )
    negative, (fractions, wholes) = (values < 0).astype(np.int64), np.modf(np.abs(values))
    sign = TextRuns(_SIGNS.text, _SIGNS.starts[negative], _SIGNS.stops[negative])
    fewest = np.maximum(1, slot.width - negative - (decimals and decimals + 1))
    rest: Pieces = (
        [b".", _padded(np.rint(fractions * 10.0**decimals), decimals)] if decimals else []
    )
    return [sign, _padded(wholes, fewest), *rest]


class _Filler(NamedTuple):
    """Spells the values of one slot."""

    spell: Callable[[Floats], Pieces]
    characters: int
    encoded: int
    """The most that a value takes of each."""


def _of_labels(slot: Slot, domain: Domain) -> _Filler:
    texts = [each if isinstance(each, str) else repr(each) for each in domain.labels]
    if any("\0" in each for each in texts):
        raise fault_at(slot.position, f"a label of {slot.name} holds U+0000; remove it")
    text, starts, stops = pieces_of([each.encode() for each in texts])

    def spell(values: Floats) -> Pieces:
        codes = np.nan_to_num(values).astype(np.int64)
        return [TextRuns(text, starts[codes], stops[codes])]

    return _Filler(spell, max(map(len, texts)), int((stops - starts).max()))


def _as_in_json(domain: Domain) -> _Filler:
    template = Template([Column(domain.kind == "integer")])

    def spell(values: Floats) -> Pieces:
        text = template.write(
            np.ascontiguousarray(values), ends=(ends := np.empty(len(values), np.int64))
        )
        return [runs_ending(text, ends)]

    longest = _LONGEST_WHOLE if domain.kind == "integer" else _LONGEST_REAL
    return _Filler(spell, longest, longest)


def _filler(slot: Slot, domain: Domain, characters: int | None) -> _Filler:
    """`characters` is the most that it has, if it is a text and that is known."""
    name, place = slot.name, slot.position
    if domain.width or domain.nesting:
        raise fault_at(place, f"{name} is no single value; pick one of it in another variable")
    if slot.part:
        if not domain.is_moment:
            raise fault_at(place, f"{name} is no moment, so it has no %{slot.part}; drop its form")
        first, stop = PARTS_OF_A_MOMENT[slot.part]
        return _Filler(
            lambda x: [runs_of_rows(iso_bytes(x, domain.spelling, "second")[:, first:stop])],
            stop - first,
            stop - first,
        )
    if slot.is_number:
        if not domain.is_number or (slot.decimals is None and domain.kind != "integer"):
            remedy = (
                f"give its decimals, as in {{{name}:.0f}}" if domain.is_number else "drop its form"
            )
            raise fault_at(place, f"{name} is no whole number; {remedy}")
        longest = max(
            slot.width,
            _LONGEST_WHOLE if slot.decimals is None else _MOST_DIGITS + 2 + slot.decimals,
        )
        return _Filler(lambda values: _fixed(slot, values), longest, longest)
    if domain.spelling:
        encoded = _LENGTHS.get(domain.spelling, 8 * domain.words - 1)
        return _Filler(lambda x: [plain_runs(domain, x)], characters or encoded, encoded)
    return _of_labels(slot, domain) if domain.labels else _as_in_json(domain)


class Text(TabularLaw):
    """A row's variables within text, of up to 256 characters. A null among them gives a null.

    {name} is spelt as in JSON, {n:06} is padded with zeros, {price:.2f} is rounded as `round` does,
    and {day:%Y%m} takes the parts %Y %m %d %H %M %S of a moment. {{ and }} are braces.
    """

    type: Literal["text"] = "text"
    template: Annotated[str, Field(min_length=1, max_length=20_000)]
    """The text, with the names of variables or `index` in braces."""

    is_drawn = False
    listing = Listing(LawGroup.TEST_DATA)
    examples = [Example("Order numbers", {"template": "ORD-{index:06}"})]

    @memoized
    def _pieces(self) -> list[str | Slot]:
        with errors_under("template"):
            return parse_template(self.template)

    def _complete(self) -> None:
        _ = self._pieces
        super()._complete()

    @property
    def fields_read(self) -> set[str]:
        return {each.name for each in self._pieces if isinstance(each, Slot)}

    def free_names(self) -> set[str]:
        return {name.partition(".")[0] for name in self.fields_read}

    def finish(self, context: Context | None) -> None:
        assert context
        scope, fillers, null = {"index": INTEGER, **context.scope}, dict[Slot, _Filler](), False
        with errors_under("template"):
            for slot in (each for each in self._pieces if isinstance(each, Slot)):
                if not (domain := find_field(scope, slot.name)):
                    raise fault_at(
                        slot.position, unknown_name("name", slot.name, field_names(scope))
                    )
                characters = getattr(context.entries.get(slot.name), "most_characters", None)
                fillers[slot], null = _filler(slot, domain, characters), null or domain.nullable
            most = sum(
                len(p) if isinstance(p, str) else fillers[p].characters for p in self._pieces
            )
            if most > LONGEST_TEXT:
                detail = f"could give {most:,} characters, over the limit of {LONGEST_TEXT}"
                raise SpecError(f"{detail}; shorten it")
        encoded = sum(
            len(p.encode()) if isinstance(p, str) else fillers[p].encoded for p in self._pieces
        )
        self.fill_in(
            fillers=fillers, most_characters=most, nullable=null, domain=texts_of(encoded, null)
        )
        super().finish(context)

    @memoized
    def domain(self) -> Domain:
        raise TypeError("a text has a type only once it is resolved")

    @prepared_method("template")
    def _by_template(self, preparation: Preparation) -> Sampler:
        """Nothing is drawn."""
        fillers: dict[Slot, _Filler] = self.__dict__["fillers"]

        def fill(source: Source, out: Floats) -> None:
            rows, out[:] = rows_of(source), 0.0
            columns: dict[str, Any] = {name: rows.column(name) for name in self.fields_read}
            parts: Pieces = []
            with self.errors_at("template"):
                for each in self._pieces if source.size else ():
                    parts += (
                        [each.encode()]
                        if isinstance(each, str)
                        else fillers[each].spell(columns[each.name])
                    )
            splice_into(parts, out.view(np.uint8))
            for values in columns.values() if self.nullable else ():
                out[np.isnan(values if values.ndim == 1 else values[:, 0])] = np.nan

        return Sampler(fill, 20 * len(self._pieces) + self.domain.size, self.domain, False)

"""Arrays as JSON text: whole, or cut into the stretch that each record takes."""

from collections.abc import Callable

import numpy as np
import orjson

from variates.core.arrays import Floats, Ints, Text
from variates.core.domain import Domain, Label
from variates.formats.commas import comma_places, wrap_numbers
from variates.formats.splice import Pieces, as_text, pieces_of, splice


def _after_commas(items: Pieces) -> tuple[Text, Ints]:
    """The items, each after a comma, and where each comma stands and the text ends."""
    text, ends = splice([b",", items], items.starts.size)
    return text, np.append(0, ends)


class Cells:
    """Writes the values of one domain. `null` is the text of a null one."""

    def __init__(
        self, domain: Domain, spell: Callable[[Label], bytes] = orjson.dumps, null: bytes = b"null"
    ) -> None:
        self._domain, self._null = domain, null
        # orjson writes numbers, and NaN as null. Anything else is put together item by item.
        plain_null = domain.kind == "real" and not domain.width and null == b"null"
        self._by_pieces = bool(domain.labels) or (domain.nullable and not plain_null)
        if domain.nullable:
            self._present = Cells(domain._replace(nullable=False), spell)
        elif domain.labels:
            self._labels = pieces_of([spell(label) for label in domain.labels])

    def _numbers(self, values: Floats) -> bytes:
        numbers = np.ascontiguousarray(self._domain.decode(values))
        return orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY)

    def _with_nulls(self, values: Floats) -> Pieces:
        null = np.isnan(values[:, 0] if self._domain.width else values)
        text, starts, stops = self._present.each(np.nan_to_num(values))
        starts[null], stops[null] = text.size, text.size + len(self._null)
        return Pieces(as_text(text.tobytes() + self._null), starts, stops)

    def _spelt_labels(self, codes: Floats) -> Pieces:
        text, starts, stops = self._labels
        table, width = codes.astype(np.int64).reshape(-1), self._domain.width
        if width is None:
            return Pieces(text, starts[table], stops[table])
        spelt, bounds = _after_commas(Pieces(text, starts[table], stops[table]))
        rows = Pieces(spelt, bounds[:-1:width] + 1, bounds[width::width].copy())
        spelt, ends = splice([b"[", rows, b"]"], len(codes))
        return Pieces(as_text(spelt.tobytes()), np.append(0, ends)[:-1], ends)

    def joined(self, values: Floats) -> memoryview:
        """The items with commas between them, and no brackets around."""
        if self._by_pieces:
            return _after_commas(self.each(values))[0][1:].data
        return memoryview(self._numbers(values))[1:-1]

    def grouped(self, values: Floats, offsets: Ints) -> Pieces:
        """For each i, items `offsets[i]` to `offsets[i + 1]`, as `joined` gives them."""
        if self._by_pieces:
            text, commas = _after_commas(self.each(values))
            bounds = commas[offsets]
        else:
            text = as_text(self._numbers(values))
            bounds = comma_places(text, values.size)[offsets * self._domain.size]
        return Pieces(text, np.minimum(bounds[:-1] + 1, bounds[1:]), bounds[1:])

    def wrapped(self, values: Floats, before: bytes, after: bytes) -> memoryview:
        """Each item between two short texts."""
        if self._by_pieces or self._domain.width:
            return splice([before, self.each(values), after], len(values))[0].data
        return wrap_numbers(as_text(self._numbers(values)), values.size, before, after).data

    def each(self, values: Floats) -> Pieces:
        if not self._by_pieces:
            return self.grouped(values, np.arange(len(values) + 1))
        return self._with_nulls(values) if self._domain.nullable else self._spelt_labels(values)

"""Arrays as JSON text: whole, or cut into the stretch that each record takes."""

from collections.abc import Callable

import numpy as np
import orjson

from variates.core.arrays import Floats, Ints, Text
from variates.core.domain import Domain, Label
from variates.formats.commas import comma_places, wrap_numbers
from variates.formats.splice import Pieces, as_text, pieces_of, splice


class Cells:
    """Writes the values of one domain."""

    def __init__(self, domain: Domain, spell: Callable[[Label], bytes] = orjson.dumps) -> None:
        self._domain = domain
        if domain.labels:
            self._labels = pieces_of([spell(label) for label in domain.labels])

    def _numbers(self, values: Floats) -> bytes:
        return orjson.dumps(self._domain.decode(values), option=orjson.OPT_SERIALIZE_NUMPY)

    def _spelt_labels(self, codes: Floats) -> tuple[Text, Ints]:
        """The labels, each after a comma, and where each item's comma stands."""
        text, starts, stops = self._labels
        table = codes.astype(np.int64).reshape(-1)
        spelt, ends = splice([b",", Pieces(text, starts[table], stops[table])], table.size)
        bounds = np.concatenate([[0], ends])
        if self._domain.width is None:
            return spelt, bounds
        bounds = bounds[:: self._domain.width]
        rows = Pieces(spelt, bounds[:-1] + 1, bounds[1:].copy())
        spelt, ends = splice([b",[", rows, b"]"], len(codes))
        return spelt, np.concatenate([[0], ends])

    def joined(self, values: Floats) -> memoryview:
        """The items with commas between them, and no brackets around."""
        if self._domain.kind == "label":
            return self._spelt_labels(values)[0][1:].data
        return memoryview(self._numbers(values))[1:-1]

    def grouped(self, values: Floats, offsets: Ints) -> Pieces:
        """For each i, items `offsets[i]` to `offsets[i + 1]`, as `joined` gives them."""
        if self._domain.kind == "label":
            text, commas = self._spelt_labels(values)
            bounds = commas[offsets]
        else:
            text = as_text(self._numbers(values))
            bounds = comma_places(text, values.size)[offsets * self._domain.size]
        return Pieces(text, np.minimum(bounds[:-1] + 1, bounds[1:]), bounds[1:])

    def wrapped(self, values: Floats, before: bytes, after: bytes) -> memoryview:
        """Each item between two short texts."""
        if self._domain.kind == "label" or self._domain.width:
            return splice([before, self.each(values), after], len(values))[0].data
        return wrap_numbers(as_text(self._numbers(values)), values.size, before, after).data

    def each(self, values: Floats) -> Pieces:
        return self.grouped(values, np.arange(len(values) + 1))

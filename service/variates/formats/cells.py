"""Arrays as JSON text: whole, or cut into the stretch that each record takes."""

from collections.abc import Callable

import numpy as np
import orjson

from variates.core.arrays import Floats, Ints, Text
from variates.core.compiler import kernel
from variates.core.domain import Domain, Label
from variates.formats.splice import Pieces, as_text, pieces_of, splice

_COMMA = ord(",")
_STRIDE = 64  # bytes whose commas are counted in one vector step


@kernel
def _find_commas(text: Text, numbers: Ints, out: Ints) -> None:
    """Where comma number n stands, for ascending n. The brackets count as commas 0 and last."""
    at, passed = 1, 0
    for i in range(numbers.size):
        while at + _STRIDE <= text.size:
            ahead = np.uint8(0)
            for j in range(_STRIDE):
                ahead = np.uint8(ahead + np.uint8(text[np.uint64(at + j)] == _COMMA))
            if passed + ahead >= numbers[i]:
                break
            passed += int(ahead)
            at += _STRIDE
        while passed < numbers[i] and at < text.size:
            passed += text[np.uint64(at)] == _COMMA
            at += 1
        out[i] = at - 1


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
            text, bounds = as_text(self._numbers(values)), np.empty_like(offsets)
            _find_commas(text, offsets * self._domain.size, bounds)
        return Pieces(text, np.minimum(bounds[:-1] + 1, bounds[1:]), bounds[1:])

    def each(self, values: Floats) -> Pieces:
        return self.grouped(values, np.arange(len(values) + 1))

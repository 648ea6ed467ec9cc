"""Arrays as text: whole, or cut into the stretch that each item takes."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import orjson

from variates.core import meter
from variates.core.arrays import Floats, Ints, Text
from variates.core.domain import Domain, Label
from variates.core.memo import memoized
from variates.formats.label_sizes import COST_OF_A_LABEL
from variates.formats.splice import TextRuns, as_text, splice
from variates.formats.template import Column, Parts, Template

MOST_SLOTS = 256
"""Of a vector or a series in a template, which takes a step in Python for each."""
_FEW = 256  # numbers, which orjson has written before a template has started


def column_of(domain: Domain, spell: Callable[[Label], bytes] = orjson.dumps) -> Column:
    if domain.labels:
        meter.charge(COST_OF_A_LABEL * len(domain.labels))
    # orjson's results keep the kilobytes that it first allocates, so each is copied.
    texts = [bytes(memoryview(spell(label))) for label in domain.labels]
    return Column(domain.kind == "integer", texts)


def listed(parts: Parts, times: int) -> Parts:
    """Repeated, with commas between."""
    return ([b",", *parts] * times)[1:]


def parts_of(domain: Domain) -> Parts:
    """One value's share of a template. There is none for a vector that is long or can be null."""
    if domain.width is None:
        return [column_of(domain)]
    if 0 < domain.width <= MOST_SLOTS and not domain.nullable:
        return [b"[", *listed([column_of(domain)], domain.width), b"]"]
    return []


class Cells:
    """Writes the values of one domain as JSON."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self.parts = parts_of(domain)

    @memoized
    def _with_commas(self) -> Template:
        return Template([*self.parts, b","])

    @memoized
    def _as_lines(self) -> Template:
        return Template([b'{"value":', *self.parts, b"}\n"])

    @memoized
    def _components(self) -> "Cells":
        return Cells(self._domain._replace(width=None))

    def _vectors(self, values: Floats) -> TextRuns:
        offsets = np.arange(len(values) + 1) * self._domain.size
        inner = self._components.grouped(values.reshape(-1), offsets)
        text, stops = splice([b"[", inner, b"]"], len(values))
        starts, null = np.append(0, stops)[:-1], np.isnan(values[:, :1]).any(axis=1)
        starts[null], stops[null] = text.size, text.size + len(b"null")
        return TextRuns(as_text(text.tobytes() + b"null"), starts, stops)

    def _before_commas(self, values: Floats) -> tuple[Text, Ints]:
        """The items, each before a comma, and where each begins and the text ends."""
        if not self.parts:
            text, ends = splice([self._vectors(values), b","], len(values))
        else:
            text = self._with_commas.write(values, ends=(ends := np.empty(len(values), np.int64)))
        return text, np.append(0, ends)

    def joined(self, values: Floats) -> memoryview:
        """The items with commas between them, and no brackets around."""
        if values.size <= _FEW and not (self._domain.labels or self._domain.nullable):
            numbers = np.ascontiguousarray(self._domain.decode(values))
            return memoryview(orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY))[1:-1]
        return self.continued(values)[:-1]

    def continued(self, values: Floats) -> memoryview:
        """The same, and then a comma."""
        return (
            self._with_commas.write(values) if self.parts else self._before_commas(values)[0]
        ).data

    def lines(self, values: Floats) -> memoryview:
        """Each item as a line of NDJSON."""
        if self.parts:
            return self._as_lines.write(values).data
        return splice([b'{"value":', self._vectors(values), b"}\n"], len(values))[0].data

    def grouped(self, values: Floats, offsets: Ints) -> TextRuns:
        """For each i, items `offsets[i]` to `offsets[i + 1]`, as `joined` gives them."""
        text, starts = self._before_commas(values)
        bounds = starts[offsets]
        return TextRuns(text, bounds[:-1], np.maximum(bounds[:-1], bounds[1:] - 1))

    def each(self, values: Floats) -> TextRuns:
        return self.grouped(values, np.arange(len(values) + 1))


_cells_of_numbers = lru_cache(maxsize=64)(Cells)


def cells_of(domain: Domain) -> Cells:
    """Those with no labels are kept, as a template takes longer to make than a small reply."""
    return Cells(domain) if domain.labels else _cells_of_numbers(domain)

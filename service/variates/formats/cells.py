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
from variates.spelling.splice import TextRuns, splice
from variates.spelling.template import Column, Parts, Template
from variates.spelling.texts import escaped, or_else, plain_runs, runs_ending, spelt_column

MOST_SLOTS = 256
"""Of a vector or a series in a template, which takes a step in Python for each."""
_FEW = 256  # numbers, which orjson has written before a template has started
_ESCAPES = {byte: orjson.dumps(chr(byte))[1:-1] for byte in (*range(1, 32), *b'"\\')}


def _inside_quotes(domain: Domain, values: Floats) -> TextRuns:
    runs = plain_runs(domain, values)
    return escaped(runs, _ESCAPES) if domain.spelling == "text" else runs


def column_of(domain: Domain, spell: Callable[[Label], bytes] = orjson.dumps) -> Column:
    if domain.spelling:
        return spelt_column(domain, _inside_quotes, quoted=True)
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
    if 0 < domain.width <= MOST_SLOTS and (domain.holes or not domain.nullable):
        return [b"[", *listed([column_of(domain)], domain.width), b"]"]
    return []


def in_groups(text: Text, starts: Ints, offsets: Ints) -> TextRuns:
    """From items that are each before a comma, runs of them that have no comma at the end."""
    bounds = starts[offsets]
    return TextRuns(text, bounds[:-1], np.maximum(bounds[:-1], bounds[1:] - 1))


class Cells:
    """Writes the values of one domain as JSON."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.parts = parts_of(domain)

    @memoized
    def _with_commas(self) -> Template:
        return Template([*self.parts, b","])

    @memoized
    def _as_lines(self) -> Template:
        return Template([b'{"value":', *self.parts, b"}\n"])

    @memoized
    def _components(self) -> "Cells":
        return Cells(self.domain._replace(width=None))

    def _without_a_template(self, values: Floats) -> TextRuns:
        domain, rows = self.domain, len(values)
        assert domain.width is not None
        components = values.reshape(-1, *values.shape[2:])
        inner = self._components.grouped(components, np.arange(rows + 1) * domain.width)
        null = np.isnan(values.reshape(rows, domain.size)[:, 0]) & (not domain.holes)
        return or_else(runs_ending(*splice([b"[", inner, b"]"], rows)), null, b"null")

    def _before_commas(self, values: Floats) -> tuple[Text, Ints]:
        """The items, each before a comma, and where each begins and the text ends."""
        if not self.parts:
            text, ends = splice([self._without_a_template(values), b","], len(values))
        else:
            text = self._with_commas.write(values, ends=(ends := np.empty(len(values), np.int64)))
        return text, np.append(0, ends)

    def joined(self, values: Floats) -> memoryview:
        """The items with commas between them, and no brackets around."""
        if values.size <= _FEW and self.domain.is_number and not self.domain.nullable:
            numbers = np.ascontiguousarray(self.domain.decode(values))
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
        return splice([b'{"value":', self._without_a_template(values), b"}\n"], len(values))[0].data

    def grouped(self, values: Floats, offsets: Ints) -> TextRuns:
        """For each i, items `offsets[i]` to `offsets[i + 1]`, as `joined` gives them."""
        return in_groups(*self._before_commas(values), offsets)

    def each(self, values: Floats) -> TextRuns:
        if not self.parts:
            return self._without_a_template(values)
        return self.grouped(values, np.arange(len(values) + 1))


_cells_of_numbers = lru_cache(maxsize=64)(Cells)


def cells_of(domain: Domain) -> Cells:
    """Those with no labels are kept, as a template takes longer to make than a small reply."""
    return Cells(domain) if domain.labels else _cells_of_numbers(domain)

"""Streams for tests, and drawing through them."""

import numpy as np
from scipy import special

from variates.core.limits import DEFAULT_LIMITS
from variates.specs.prepared import prepare
from variates.streams.philox import DRAW_STRIDE
from variates.streams.rows import Rows
from variates.streams.source import Source
from variates.streams.stream import CounterStream

FAR_UNIFORMS = np.array([2.0**-53, 2.0**-40, 2.0**-30, 2.0**-20, 2.0**-10, 0.1875, 0.4375])


class _OwnPlain:
    @property
    def plain(self):
        return self

    def named(self, name):
        return CounterStream("other", name)


class ScriptedStream(_OwnPlain):
    """Hands out the given uniforms in the order that they are asked for, and then 1/2.

    Give a list for the spec's own role, and keywords for other roles.
    """

    def __init__(self, uniforms=(), **roles):
        self.left = {role: list(values) for role, values in {"": uniforms, **roles}.items()}

    def fill(self, role, addresses, draw, out):
        left = self.left.get(role, [])
        given, left[:] = left[: out.size], left[out.size :]
        out[:] = 0.5
        out[: len(given)] = given


class ItemStream(_OwnPlain):
    """Gives item i the uniform `uniforms[i]`, whatever the role and place."""

    def __init__(self, uniforms):
        self.uniforms = np.asarray(uniforms)

    def fill(self, role, addresses, draw, out):
        out[:] = self.uniforms[addresses.listed().items]


class BasisStream(_OwnPlain):
    """Makes each normal of item 0 zero, and gives item i + 1 a normal of 1 at the i-th place.

    The items of a Gaussian sampler are then its mean, and its mean plus each column of its factor.
    """

    def __init__(self):
        self.places = {}

    def fill(self, role, addresses, draw, out):
        items, places = addresses.listed()
        distinct, which = np.unique(places + draw * DRAW_STRIDE, return_inverse=True)
        numbers = [self.places.setdefault((role, place), len(self.places)) for place in distinct]
        out[:] = np.where(items == 1 + np.array(numbers, int)[which], special.ndtr(1), 0.5)


class RecordingStream(_OwnPlain):
    """A Philox stream that notes every address that it is asked for."""

    def __init__(self):
        self._plain = CounterStream("recorded")
        self._asked = {}

    def fill(self, role, addresses, draw, out):
        items, places = addresses.listed()
        self._asked.setdefault(role, []).append(np.c_[items, places + draw * DRAW_STRIDE])
        self._plain.fill(role, addresses, draw, out)

    def repeats(self):
        """How many uniforms were asked for a second time."""
        tables = [np.concatenate(parts) for parts in self._asked.values()]
        return sum(len(table) - len(np.unique(table, axis=0)) for table in tables)


def draw_through(stream, spec, count=1, first=0):
    """An array of variates, or a `Block` of paths or rows, from a parsed spec."""
    rows = Rows({"index": first + np.arange(count, dtype=float)}, count)
    with np.errstate(all="ignore"):
        source = Source.of_items(stream, first, count)._replace(rows=rows)
        return prepare(spec, (), DEFAULT_LIMITS).sampler.draw(source)

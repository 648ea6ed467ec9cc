"""Universally unique identifiers, as RFC 9562 has them."""

from typing import Annotated, Literal

import numpy as np

from variates.core.arrays import Floats, IntMatrix, Matrix
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.records.graph import rows_of
from variates.distributions.tabular.base import AnyMoment, TabularLaw
from variates.distributions.tabular.moments import milliseconds
from variates.jit.compiler import inline, kernel
from variates.specs.fields import whole
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.spec import method
from variates.streams.source import Source

_DASH = ord("-")


@inline
def _hex(bits: int) -> int:
    """The eight digits of 32 bits, the first in the lowest byte."""
    bits = (bits >> 16) | (bits & 0xFFFF) << 32
    bits = (bits >> 8 & 0xFF000000FF) | (bits & 0xFF000000FF) << 16
    bits = (bits >> 4 & 0x000F000F000F000F) | (bits & 0x000F000F000F000F) << 8
    return bits + 0x3030303030303030 + 39 * ((bits + 0x0606060606060606) >> 4 & 0x0101010101010101)


@kernel
def _spell(u: Matrix, version: int, out: IntMatrix) -> None:
    """The first 48, 42 and 32 bits of a row's uniforms are the random bits, in order."""
    for i in range(len(out)):
        a, b, c = int(u[i, 0] * 2.0**48), int(u[i, 1] * 2.0**42), int(u[i, 2] * 2.0**32)
        middle = _hex((a & 0xFFFF) << 16 | version << 12 | b >> 30)
        third, last = _hex(1 << 31 | b & (2**30 - 1)), _hex(c)
        out[i, 0] = _hex(a >> 16)
        out[i, 1] = _DASH | (middle & 0xFFFFFFFF) << 8 | _DASH << 40 | (middle >> 32 & 0xFFFF) << 48
        out[i, 2] = middle >> 48 | _DASH << 16 | (third & 0xFFFFFFFF) << 24 | _DASH << 56
        out[i, 3], out[i, 4] = third >> 32 | (last & 0xFFFFFFFF) << 32, last >> 32


class Uuid(TabularLaw):
    """A UUID of version 4, with 122 random bits, or of version 7, which starts with a moment.

    Its bits are independent under any sampling, and nothing ever reads the clock.
    """

    type: Literal["uuid"] = "uuid"
    version: Annotated[int, whole(ge=4, le=7)] = 4
    """4 or 7."""
    time: AnyMoment | None = None
    """For version 7, a moment from 1970 on: in ISO 8601, or as a formula."""

    fixed = ("version",)
    listing = Listing(LawGroup.TEST_DATA)
    examples = [
        Example("Random", {}),
        Example("From a moment", {"version": 7, "time": "2026-01-05T09:00:00Z"}),
    ]

    def check(self) -> None:
        if self.version not in (4, 7):
            raise SpecError(f"must be 4 or 7, not {self.version}", "version")
        if self.version == 7 and not self.time:
            raise SpecError("is required by version 7, as nothing reads the clock", "time")
        if self.version == 4 and self.time:
            raise SpecError('applies to version 7 only; add "version": 7, or drop it', "time")

    @memoized
    def domain(self) -> Domain:
        return Domain("real", nullable=self.nullable, spelling="uuid", words=5)

    @method("bits", cost=12)
    def _by_bits(self, source: Source, out: Floats) -> None:
        """The bits come from three uniforms."""
        u, null = source._replace(stream=source.stream.plain).uniform_rows(3), None
        if self.time:
            times = milliseconds(self, "time", rows := rows_of(source))
            if (early := times < 0).any():
                where = rows.place(int(early.argmax()))
                raise self.refusal(f"is before 1970 for {where}, where version 7 starts", "time")
            u[:, 0], null = np.nan_to_num(times) / 2.0**48, np.isnan(times)
        _spell(u, self.version, out.view(np.int64))
        if null is not None and null.any():
            out[np.broadcast_to(null, len(out))] = np.nan

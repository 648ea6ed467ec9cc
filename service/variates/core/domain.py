"""What a drawn number stands for.

Samplers work in floats throughout: an integer is a whole float, and a label is its index in a
list. They take their own types only on the way out.
"""

import math
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from variates.core.arrays import Floats

Label = int | float | str
Spelling = Literal["", "date", "second", "millisecond", "text", "uuid"]

MOMENTS: tuple[Spelling, ...] = ("date", "second", "millisecond")
"""From the coarsest."""
DAY = 86_400_000
"""In milliseconds."""
_NOT_A_TIME = -(2.0**63)


class Nesting(NamedTuple):
    """What a nested column holds for each item. The column itself is a `Block`."""

    form: Literal["list", "rows", "path", "object"]
    """A list has one series, `value`. Child rows are series alone, and an object outcomes alone."""
    series: Mapping[str, "Domain"] = {}
    outcomes: Mapping[str, "Domain"] = {}
    fixed_points: int | None = None
    """The length of every series, or None if it is random."""
    expected_points: float = 0.0
    process: Any = None
    """For a path, the rules by which its series run from point to point."""
    definition: str = ""
    """For a list that holds a computed series, its formula, which formulas use in its place."""

    def __hash__(self) -> int:
        return hash((self.form, *self.series, *self.outcomes))


class Domain(NamedTuple):
    """The type of one variate, of one point of a series or of one outcome."""

    kind: Literal["real", "integer", "label"]
    width: int | None = None
    """The length of a vector, or None for a scalar."""
    labels: tuple[Label, ...] = ()
    nullable: bool = False
    """Whether a value can be null. NaN then stands for that, in every component of a vector."""
    holes: bool = False
    """Whether a nullable vector's components are null one by one instead."""
    nesting: Nesting | None = None
    spelling: Spelling = ""
    """What its floats are on the way out: days or milliseconds since 1970, or packed text."""
    words: int = 0
    """The floats of one text. They hold its UTF-8 and at least one zero byte, so never a NaN."""

    @property
    def shape(self) -> tuple[int, ...]:
        """That of the floats of one value."""
        return (*self.vector_shape, self.words) if self.words else self.vector_shape

    @property
    def vector_shape(self) -> tuple[int, ...]:
        return () if self.width is None else (self.width,)

    @property
    def is_moment(self) -> bool:
        return self.spelling in MOMENTS

    @property
    def is_number(self) -> bool:
        return not (self.kind == "label" or self.spelling or self.nesting)

    @property
    def size(self) -> int:
        """The floats that hold a value, on average if it is nested."""
        if nesting := self.nesting:
            series, outcomes = (sum(d.size for d in part.values()) for part in nesting[1:3])
            return 1 + outcomes + math.ceil(series * nesting.expected_points)
        return (self.width or 1) * (self.words or 1)

    @property
    def dtype(self) -> DTypeLike:
        if self.spelling:
            return "O" if self.words else "<M8[D]" if self.spelling == "date" else "<M8[ms]"
        whole = np.float64 if self.nullable else np.int64
        return {"real": np.float64, "integer": whole, "label": object}[self.kind]

    def decode(self, values: Floats) -> NDArray[Any]:
        """The values as users see them. A null is NaN, NaT, or None among labels and texts."""
        if self.words:
            return _texts_in(values)
        if self.spelling:
            whole = np.where(values == values, values, _NOT_A_TIME).astype(np.int64)
            return whole.view(self.dtype)
        if self.kind == "label":
            return recode(values, np.array(self.labels, dtype=object), None)
        return values.astype(self.dtype, copy=False)

    def listed(self, fixed_points: int | None = None, expected_points: float = 0.0) -> "Domain":
        """The type of a list of these."""
        nesting = Nesting("list", {"value": self}, {}, fixed_points, expected_points)
        return Domain("real", nesting=nesting)

    def with_parts(self, change: Callable[["Domain"], "Domain"], **more: Any) -> "Domain":
        """A nested one, with each of its fields' types changed, and anything `more` replaced."""
        assert self.nesting
        series, outcomes = ({n: change(d) for n, d in part.items()} for part in self.nesting[1:3])
        return self._replace(
            nesting=self.nesting._replace(series=series, outcomes=outcomes, **more)
        )

    def for_results(self) -> "Domain":
        """Without what only formulas need, so that a result holds no spec."""
        if not self.nesting:
            return self
        return self.with_parts(Domain.for_results, process=None, definition="")

    def leaves(self) -> Iterator["Domain"]:
        """Itself, or all that it holds at any depth."""
        if not self.nesting:
            yield self
            return
        for part in (*self.nesting.series.values(), *self.nesting.outcomes.values()):
            yield from part.leaves()


def bytes_of(texts: Floats) -> NDArray[np.uint8]:
    """Packed texts, with a row of bytes for each. A null's are all zero."""
    rows = np.ascontiguousarray(texts).reshape(-1, texts.shape[-1])
    if (null := np.isnan(rows[:, :1])).any():
        rows = np.where(null, 0.0, rows)
    return rows.view(np.uint8)


def _texts_in(values: Floats) -> NDArray[Any]:
    kept = (packed := bytes_of(values)) != 0
    kept[:, -1] = True
    texts = np.array(packed[kept].tobytes().decode().split("\0")[:-1], object)
    texts[np.isnan(values[..., 0]).ravel()] = None
    return texts.reshape(values.shape[:-1])


def split_name(name: str, known: Container[str]) -> tuple[str, str]:
    """The known name that a dotted one starts with, and the rest. A known name may hold dots."""
    head = name
    while head not in known and "." in head:
        head = head.rpartition(".")[0]
    return head, name[len(head) + 1 :]


def find_field(domains: Mapping[str, Domain], name: str) -> Domain | None:
    """The type of a column, or of a field within one, as `day.wait` is. A series is a list."""
    head, rest = split_name(name, domains)
    if not rest or head not in domains:
        return domains.get(head)
    outer = domains[head]
    if not (nesting := outer.nesting) or nesting.form == "list":
        return None
    if found := find_field(nesting.series, rest):
        found = found.listed(nesting.fixed_points, nesting.expected_points)
    found = found or find_field(nesting.outcomes, rest)
    return found._replace(nullable=True) if found and outer.nullable else found


def field_names(domains: Mapping[str, Domain], prefix: str = "") -> Iterator[str]:
    """Every name that `find_field` knows."""
    for name, domain in domains.items():
        yield prefix + name
        if (nesting := domain.nesting) and nesting.form != "list":
            yield from field_names({**nesting.series, **nesting.outcomes}, f"{prefix}{name}.")


def moments_in(spelling: Spelling, nullable: bool = False) -> Domain:
    return Domain("integer", nullable=nullable, spelling=spelling)


def texts_of(most_bytes: int, nullable: bool = False) -> Domain:
    return Domain("real", nullable=nullable, spelling="text", words=most_bytes // 8 + 1)


REAL = Domain("real")
INTEGER = Domain("integer")
REAL_OR_NULL = Domain("real", nullable=True)


def recode(codes: Floats, replacements: NDArray[Any], null: Any = np.nan) -> NDArray[Any]:
    """The entry of `replacements` that each code selects, and `null` for NaN."""
    places = np.where(codes == codes, codes, len(replacements)).astype(np.int64)
    return np.append(replacements, null)[places]


def encode_values(values: Sequence[Label]) -> tuple[Domain, Floats]:
    """The domain of a user's list of numbers or labels, and the float that stands for each."""
    kinds = set(map(type, values))
    if str not in kinds:
        return (INTEGER if kinds == {int} else REAL), np.array(values, dtype=np.float64)
    codes = {label: code for code, label in enumerate(dict.fromkeys(values))}
    return Domain("label", None, tuple(codes)), np.array([codes[v] for v in values], np.float64)


def label_texts(labels: Sequence[Label]) -> list[str]:
    """For Arrow, whose labels are all text. A number gets spaces after it until it is distinct."""
    taken = set(labels)

    def spell(number: Label) -> str:
        text = str(number)
        while text in taken:
            text += " "
        return text

    return [label if isinstance(label, str) else spell(label) for label in labels]

"""What a drawn number stands for.

Samplers work in floats throughout: an integer is a whole float, and a label is its index in a
list. They take their own types only on the way out.
"""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from variates.core.arrays import Floats

Label = int | float | str


class Domain(NamedTuple):
    """The type of one variate, of one point of a series or of one outcome."""

    kind: Literal["real", "integer", "label"]
    width: int | None = None
    """The length of a vector, or None for a scalar."""
    labels: tuple[Label, ...] = ()
    nullable: bool = False
    """Whether a value can be null. NaN then stands for that, in every component of a vector."""

    @property
    def shape(self) -> tuple[int, ...]:
        return () if self.width is None else (self.width,)

    @property
    def size(self) -> int:
        return 1 if self.width is None else self.width

    @property
    def dtype(self) -> DTypeLike:
        whole = np.float64 if self.nullable else np.int64
        return {"real": np.float64, "integer": whole, "label": object}[self.kind]

    def decode(self, values: Floats) -> NDArray[Any]:
        """The values as users see them. A null is NaN among numbers, and None among labels."""
        if self.kind == "label":
            return recode(values, np.array(self.labels, dtype=object), None)
        return values.astype(self.dtype, copy=False)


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

"""The static type of a step: what it will give, as far as is known before any draw."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from variates.core.domain import Domain, Label, Spelling
from variates.core.errors import SpecError
from variates.expressions.steps import Step
from variates.expressions.tokens import fault_at

_TRAITS = ("labels", "counts", "whole", "nullable", "spelling")


class Shape(NamedTuple):
    """A value for each item or, if `series`, for each point of a path. Either may be a vector."""

    series: bool = False
    width: int | None = None
    """The length of a vector, if it is the same in every row."""
    labels: tuple[Label, ...] = ()
    counts: bool = False
    """Whether it moves in steps of 1, so that values of only 0 and 1 mark an indicator."""
    whole: bool = False
    nullable: bool = False
    """Whether a value, a component or a point can be null."""
    only_null: bool = False
    """Whether it is the word null, which suits any type."""
    holes: bool = False
    """Whether a variable that holds this vector keeps its nulls one by one."""
    ragged: bool = False
    """Whether it is a vector whose length may differ from row to row."""
    absent: bool = False
    """Whether a ragged vector or a path can be null as a whole."""
    path: str = ""
    """For a series in a record, the variable whose times it follows."""
    expected: float = 0.0
    """The mean length of a ragged vector or a series, as far as it is known."""
    fewest: int = 0
    """The least that this length can be."""
    fixed: bool = False
    """Whether a series always has just that many points."""
    spelling: Spelling = ""
    """For a date, whose numbers are days since 1970, or a moment, whose are milliseconds."""

    @classmethod
    def of(cls, domain: Domain, series: bool = False) -> "Shape":
        whole, (_, width, labels, nullable, holes, *_) = domain.kind == "integer", domain
        return cls(
            series, width, labels, whole, whole, nullable, holes=holes, spelling=domain.spelling
        )

    @property
    def is_vector(self) -> bool:
        return self.ragged or self.width is not None

    @property
    def layout(self) -> tuple[Any, ...]:
        """Steps that are alike in this have arrays of one shape."""
        return self.series, self.width, self.ragged

    @property
    def size(self) -> float:
        """The numbers in one item's value, or in one point's."""
        return max(1.0, self.expected) if self.ragged else self.width or 1

    @property
    def traits(self) -> dict[str, Any]:
        """What its entries are, however they are laid out."""
        return {name: getattr(self, name) for name in _TRAITS}

    @property
    def entry(self) -> "Shape":
        """That of one component, or one point."""
        return Shape(**self.traits)

    def vector(self, width: int | None, like: "Shape") -> "Shape":
        """A vector of these entries, which is ragged if its `width` is unknown or 0."""
        if width:
            holes = like.holes or like.series
            return self._replace(width=width, nullable=self.nullable or like.absent, holes=holes)
        absent = like.absent or (like.nullable and not (like.holes or like.ragged or like.series))
        expected = like.expected if like.series else like.size
        return self._replace(ragged=True, absent=absent, expected=expected)

    @property
    def domain(self) -> Domain:
        """That of a variable which holds it. A series is held as a list."""
        kind: Any = "label" if self.labels else "integer" if self.whole else "real"
        holes = self.holes and self.nullable and self.width is not None
        domain = Domain(kind, self.width, self.labels, self.nullable, holes, spelling=self.spelling)
        if not (self.ragged or self.series):
            return domain
        lists = domain.listed(self.fewest if self.fixed else None, self.expected)
        return lists._replace(nullable=self.absent)


class Application(NamedTuple):
    """What a function's type rule is given."""

    step: Step
    operands: Sequence[Shape]
    numbers: Sequence[float | None]
    """For each operand, its value if that is written as a number."""

    def refusal(self, detail: str) -> SpecError:
        return fault_at(self.step.position, detail)

    def require_single(self, operand: int, what: str) -> None:
        if self.operands[operand].series or self.operands[operand].is_vector:
            raise self.refusal(f"{what} must be a single number")


def broadcast(operands: Sequence[Shape], position: int) -> Shape:
    """The layout of what pairs these operands' components and points."""
    if len({each.width for each in operands} - {None}) > 1:
        raise fault_at(position, "these vectors differ in length; pick components")
    width = max(each.width or 0 for each in operands) or None
    ragged = [each for each in operands if each.ragged]
    series = [each for each in operands if each.series]
    if ragged and series:
        detail = "a vector of varying length cannot be paired with a series; reduce one of them"
        raise fault_at(position, f"{detail}, or make a vector of the series, as in x[:]")
    absent = any(each.absent for each in operands)
    if ragged:
        absent |= any(each.width and each.nullable and not each.holes for each in operands)
        return Shape(ragged=True, absent=absent, expected=max(each.expected for each in ragged))
    shape = Shape(width=width, holes=any(each.holes for each in operands))
    if not series:
        return shape
    times = {name: getattr(series[0], name) for name in ("path", "expected", "fewest", "fixed")}
    return shape._replace(series=True, absent=absent, **times)

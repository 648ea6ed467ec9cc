"""The catalogue: every registered type, as a client needs to know it."""

import inspect
from typing import Any, Literal

from typing_extensions import TypedDict

from variates.distributions import DISTRIBUTIONS
from variates.processes import PROCESSES, Process
from variates.results.replies import Reproducibility
from variates.specs.listing import Equivalents, LawGroup, Listing, ProcessGroup, name_of
from variates.specs.schemas import examples_of, standalone_schema
from variates.specs.spec import Drawable, Spec


class MethodEntry(TypedDict):
    """A sampling algorithm. A nested or very large spec can weaken what `meta` reports."""

    name: str
    exact: bool
    reproducible: Reproducibility
    description: str


class Entry(TypedDict):
    """A type. The first method is the usual default, and each example runs as it is."""

    type: str
    group: str
    group_rank: int
    """The place of its group, when they are shown in order."""
    summary: str
    schema: dict[str, Any]
    methods: list[MethodEntry]
    examples: list[dict[str, Any]]
    example_names: list[str]
    """A short name for each of the examples."""


class DistributionEntry(Entry):
    """A distribution, with its names in other libraries."""

    equivalents: Equivalents


class ProcessEntry(Entry):
    """A process, with the names of the arrays and scalars that its paths can have."""

    series: list[str]
    outcomes: list[str]
    between: Literal["linear", "constant"]


class Catalog(TypedDict):
    """Everything that can be drawn."""

    distributions: list[DistributionEntry]
    processes: list[ProcessEntry]


def listing_of(cls: type[Spec]) -> Listing:
    """Its own, or a place among the others."""
    other = ProcessGroup.OTHER if issubclass(cls, Process) else LawGroup.OTHER
    return vars(cls).get("listing") or Listing(other)


def _entry(name: str, cls: type[Drawable]) -> Entry:
    group = listing_of(cls).group
    return Entry(
        type=name,
        group=group.value,
        group_rank=list(type(group)).index(group),
        summary=inspect.cleandoc(cls.__doc__ or "").partition("\n")[0],
        schema=standalone_schema(cls),
        methods=[
            MethodEntry(
                name=method.name,
                exact=method.exact,
                reproducible=method.reproducible,
                description=" ".join(method.description.split()),
            )
            for method in cls.methods.values()
        ],
        examples=examples_of(cls),
        example_names=[name_of(example) for example in cls.examples],
    )


def catalog() -> Catalog:
    return Catalog(
        distributions=[
            DistributionEntry(**_entry(name, cls), equivalents=listing_of(cls).equivalents)
            for name, cls in DISTRIBUTIONS
        ],
        processes=[
            ProcessEntry(
                **_entry(name, cls),
                series=list(cls.series),
                outcomes=list(cls.outcomes),
                between=cls.between,
            )
            for name, cls in PROCESSES
        ],
    )

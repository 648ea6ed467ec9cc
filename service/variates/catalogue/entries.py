"""The catalogue: every registered type, as a client needs to know it."""

import inspect
from collections.abc import Mapping
from typing import Any, Literal

from typing_extensions import TypedDict

from variates.catalogue.equivalents import EQUIVALENTS, Equivalents
from variates.catalogue.example_names import example_names
from variates.catalogue.groups import DISTRIBUTION_GROUPS, OTHER, PROCESS_GROUPS, group_of
from variates.distributions import DISTRIBUTIONS
from variates.processes import PROCESSES
from variates.results.replies import Reproducibility
from variates.specs.schemas import examples_of, standalone_schema
from variates.specs.spec import Drawable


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


def _entry(name: str, cls: type[Drawable], groups: Mapping[str, str]) -> Entry:
    return Entry(
        type=name,
        group=(group := group_of(name, groups)),
        group_rank=[*groups, OTHER].index(group),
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
        example_names=example_names(cls),
    )


def catalog() -> Catalog:
    return Catalog(
        distributions=[
            DistributionEntry(
                **_entry(name, cls, DISTRIBUTION_GROUPS), equivalents=EQUIVALENTS.get(name, {})
            )
            for name, cls in DISTRIBUTIONS
        ],
        processes=[
            ProcessEntry(
                **_entry(name, cls, PROCESS_GROUPS),
                series=list(cls.series),
                outcomes=list(cls.outcomes),
                between=cls.between,
            )
            for name, cls in PROCESSES
        ],
    )

"""The catalogue: every registered type, as a client needs to know it."""

import inspect
from typing import Any, Literal

from typing_extensions import TypedDict

from variates.core.results import Reproducibility
from variates.distributions import DISTRIBUTIONS
from variates.processes import PROCESSES
from variates.specs.schemas import examples_of, standalone_schema
from variates.specs.spec import Drawable


class MethodEntry(TypedDict):
    """A sampling algorithm. A nested or very large spec can weaken what `meta` reports."""

    name: str
    exact: bool
    reproducible: Reproducibility
    description: str


class DistributionEntry(TypedDict):
    """A distribution. The first method is the usual default, and each example runs as it is."""

    type: str
    summary: str
    schema: dict[str, Any]
    methods: list[MethodEntry]
    examples: list[dict[str, Any]]


class ProcessEntry(DistributionEntry):
    """A process, with the names of the arrays and scalars that its paths can have."""

    series: list[str]
    outcomes: list[str]
    between: Literal["linear", "constant"]


class Catalog(TypedDict):
    """Everything that can be drawn."""

    distributions: list[DistributionEntry]
    processes: list[ProcessEntry]


def _entry(name: str, cls: type[Drawable]) -> DistributionEntry:
    return DistributionEntry(
        type=name,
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
    )


def catalog() -> Catalog:
    return Catalog(
        distributions=[_entry(name, cls) for name, cls in DISTRIBUTIONS],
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

"""What a type says about itself in the catalogue: its group, examples and names elsewhere."""

from collections.abc import Mapping
from enum import Enum
from typing import Unpack

from typing_extensions import TypedDict


class LawGroup(Enum):
    """What people use a law for, in the order shown."""

    MODELS = "Whole models"
    JUDGEMENT = "From judgement or data"
    BELLS = "Bell shapes"
    DURATIONS = "Durations and lifetimes"
    LOSSES = "Losses and extremes"
    BOUNDED = "Between bounds"
    MAGNITUDES = "Magnitudes and angles"
    STATISTICS = "Test statistics and priors"
    COUNTS = "Counts and choices"
    VECTORS = "Vectors"
    TEST_DATA = "Dates, ids and text"
    COMBINED = "Laws made of laws"
    OTHER = "Other"


class ProcessGroup(Enum):
    """What people use a process for, in the order shown."""

    EQUATIONS = "Your own equations"
    PRICES = "Prices and rates"
    GAUSSIAN = "Gaussian paths"
    SERIES = "Time series"
    ARRIVALS = "Arrivals"
    CHAINS = "Chains and walks"
    OPERATIONS = "Queues, stock and reserves"
    OTHER = "Other"


class Equivalents(TypedDict, total=False):
    """The same law elsewhere, in terms of its parameters here. Any left out has its default."""

    scipy: str
    numpy: str
    r: str


class Listing:
    """A type's group and, for a law, its call in `scipy.stats`, on a NumPy `Generator` and in R."""

    def __init__(self, group: LawGroup | ProcessGroup, **equivalents: Unpack[Equivalents]) -> None:
        self.group = group
        self.equivalents = equivalents


class Example(dict[str, object]):
    """An example's parameters, with a name for the playground's button."""

    def __init__(self, name: str, parameters: Mapping[str, object]) -> None:
        super().__init__(parameters)
        self.name = name


def name_of(example: Mapping[str, object]) -> str:
    """One that has no name is named for the fields that it gives."""
    if isinstance(example, Example):
        return example.name
    return f"With {', '.join(example).replace('_', ' ') or 'the defaults'}"

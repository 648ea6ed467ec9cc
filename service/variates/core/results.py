"""What the library and the client return. Importing this does not load Numba."""

import operator
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NotRequired, overload

import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypedDict

from variates.core.arrays import Ints

Sampling = Literal["independent", "antithetic", "sobol", "latin_hypercube"]
Reproducibility = Literal["bytes", "rounding"]
Numbers = list[float | None]


class Meta(TypedDict):
    """What is needed to repeat a response, and how far to trust it."""

    seed: int | str
    stream: int | str
    offset: int
    count: int
    exact: bool
    reproducible: Reproducibility
    warnings: list[str]
    replicates: NotRequired[int]
    strata: NotRequired[int]
    converged: NotRequired[bool]


class Interval(TypedDict):
    """An estimated number, with its error. What is unknown is null."""

    mean: float | None
    standard_error: float | None
    ci_low: float | None
    ci_high: float | None


class Estimate(Interval):
    """A measure's mean over the `n` items for which it is not null. What is unknown is null."""

    relative_error: float | None
    sd: float | None
    min: float | None
    max: float | None
    n: int
    variance_ratio: NotRequired[float | None]
    quantiles: NotRequired[Numbers]
    quantile_low: NotRequired[Numbers]
    quantile_high: NotRequired[Numbers]
    mean_above: NotRequired[Numbers]
    mean_below: NotRequired[Numbers]


class FanInterval(TypedDict):
    """An `Interval` at each point of a series."""

    t: list[float]
    mean: Numbers
    standard_error: Numbers
    ci_low: Numbers
    ci_high: Numbers


class FanEstimate(FanInterval):
    """An `Estimate` at each point of a series. `quantiles[k]` is the list for probability k."""

    relative_error: Numbers
    sd: Numbers
    min: Numbers
    max: Numbers
    n: list[int]
    variance_ratio: NotRequired[Numbers]
    quantiles: NotRequired[list[Numbers]]
    quantile_low: NotRequired[list[Numbers]]
    quantile_high: NotRequired[list[Numbers]]
    mean_above: NotRequired[list[Numbers]]
    mean_below: NotRequired[list[Numbers]]


class Scenario(TypedDict):
    """A scenario's own estimates, and each one's mean less the base's."""

    estimates: dict[str, Estimate | FanEstimate]
    difference: dict[str, Interval | FanInterval]


class Estimates(TypedDict):
    """An estimate for each measure, by its name."""

    meta: Meta
    estimates: dict[str, Estimate | FanEstimate]
    scenarios: NotRequired[dict[str, Scenario]]


class Indices(TypedDict):
    """The share of a variance that an input accounts for alone, and with all its interactions."""

    first_order: Interval
    total: Interval


class VarianceShares(TypedDict):
    """A measure's variance, and the indices of each input."""

    variance: float
    inputs: dict[str, Indices]


class Sensitivities(TypedDict):
    """Sobol's indices for each measure, by its name."""

    meta: Meta
    sensitivity: dict[str, VarianceShares]


@dataclass(frozen=True, eq=False)
class Ragged:
    """A series of paths that differ in length. Path i is `values[offsets[i] : offsets[i + 1]]`."""

    offsets: Ints
    values: NDArray[Any]

    def __len__(self) -> int:
        return self.offsets.size - 1

    def __getitem__(self, path: int) -> NDArray[Any]:
        path = range(len(self))[operator.index(path)]
        return self.values[self.offsets[path] : self.offsets[path + 1]]

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return (self[path] for path in range(len(self)))


class Columns:
    """Items held as one array for each field, and readable by name or by position."""

    _noun: ClassVar[str]

    def __init__(
        self, meta: Meta, columns: dict[str, NDArray[Any] | Ragged], indices: Ints | None = None
    ) -> None:
        self.meta = meta
        self._columns, self._indices = columns, indices

    @property
    def by_key(self) -> bool:
        """Whether the items were asked for by a list, and not as a range."""
        return self._indices is not None

    @property
    def fields(self) -> tuple[str, ...]:
        return ("index", *self._columns)

    def __len__(self) -> int:
        return self.meta["count"]

    @overload
    def __getitem__(self, key: str) -> Any: ...
    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, key: slice) -> list[dict[str, Any]]: ...
    def __getitem__(self, key: str | int | slice) -> Any:
        if isinstance(key, slice):
            return [self[item] for item in range(len(self))[key]]
        if not isinstance(key, str):
            return self._record(range(len(self))[key])
        if key == "index":
            listed = self._indices
            return self.meta["offset"] + np.arange(len(self)) if listed is None else listed
        if key not in self._columns:
            raise KeyError(f"no field {key!r}; these {self._noun} have {', '.join(self.fields)}")
        return self._columns[key]

    def _record(self, item: int) -> dict[str, Any]:
        index = self.meta["offset"] + item if self._indices is None else int(self._indices[item])
        record: dict[str, Any] = {"index": index}
        for name, column in self._columns.items():
            value = column[item]
            if isinstance(value, np.generic):
                value = None if np.isnan(value) else value.item()
            elif isinstance(self, Table) and isinstance(value, np.ndarray):  # a vector
                value = None if value[0] is None or value[0] != value[0] else value
            record[name] = value
        return record

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return map(self._record, range(len(self)))

    def __repr__(self) -> str:
        return (
            f"<{len(self):,} {self._noun} of {', '.join(self.fields)}; seed {self.meta['seed']!r}>"
        )


class Paths(Columns):
    """Paths held as one array for each field.

    `paths["x"]` is a field of every path: an array with a row for each, or a `Ragged` where their
    lengths are random. `paths[i]` is one path, as a dict like the service's record. An undefined
    outcome is NaN in an array, and None in a dict.
    """

    _noun = "paths"


class Table(Columns):
    """A record's rows, held as one array for each variable.

    `table["spend"]` is an array with an entry for each row, and `table[i]` is one row as a dict. In
    an array a null is NaN, or None among labels, so integers that can be null are held as floats.
    """

    _noun = "rows"

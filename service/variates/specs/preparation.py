"""The account that is kept while specs are prepared: limits, warnings and guarantees."""

from collections import ChainMap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Protocol, TypeVar, cast

from variates.core import meter
from variates.core.errors import Fault, Path, SpecError
from variates.core.limits import Limits
from variates.numerics import covariance
from variates.results.replies import Reproducibility
from variates.streams.rows import Rows

Owner = TypeVar("Owner")
Table = TypeVar("Table")
Made = TypeVar("Made", covariant=True)

_MAX_WARNINGS = 10
_BYTES_PER_POINT = 80
_REPAIR_IN_FACTORS = 100


class Preparable(Protocol[Made]):
    def prepare(self, preparation: "Preparation") -> Made: ...


class Preparation:
    """The build context of one pass over a tree of specs, which turns each into its sampler.

    It enforces the limits on set-up, builds each table once, and gathers what `meta` will say: the
    warnings, and whether the draws are exact and portable. Unless it is for `drawing`, only the
    theory is wanted. It belongs to one thread, and no sampler keeps it.
    """

    def __init__(self, limits: Limits, drawing: bool = True) -> None:
        self.limits, self.drawing = limits, drawing
        self.path: Path = ()
        """Where the spec that is being prepared stands in the request."""
        self.exact = True
        """False once any part has chosen an approximate method."""
        self.reproducible: Reproducibility = "bytes"
        """`rounding` once any part's last bits may differ between machines."""
        self.cost = 0.0
        """The work done to build tables, in uniforms that would take as long."""
        self.memory = 0.0
        """The bytes that tables and one item take at their peak, roughly."""
        self.search_cost = 0.0
        """The work of one draw from each law whose quantiles are searched for."""
        self._warnings: list[Fault] = []
        self._built: dict[tuple[int, object], tuple[object, object]] = {}

    def once(self, owner: Owner, build: Callable[[Owner, "Preparation"], Table]) -> Table:
        """Memoization for this pass: what `build` makes of `owner`."""
        key = id(owner), build
        if key not in self._built:
            self._built[key] = (
                owner,
                build(owner, self),
            )  # the owner is kept, so its id stays its own
        return cast(Table, self._built[key][1])

    def of_the_whole(self, owner: object, name: str, build: Callable[[], Table]) -> Table:
        """Something that no row plays a part in. A `BlockPreparation` builds it only once."""
        return build()

    def sampler_of(self, spec: Preparable[Made]) -> Made:
        """What a spec's `prepare` gives. Those nested in the current one are ready already."""
        return self.once(spec, type(spec).prepare)

    def charge(self, cost: float, *path: str | int) -> None:
        """Account for set-up work before doing it."""
        self.cost += cost
        self.limits.enforce("max_draws", self.cost, "the set-up alone is too large", *path)
        meter.charge(cost)

    def reserve(self, size: float) -> None:
        """Account for bytes of memory before taking them."""
        self.memory += size
        meter.reserve(size)

    def make_room(self, numbers: float, remedy: str, *path: str | int) -> None:
        """Account for a path or vector this long, with its tables and temporary arrays."""
        self.limits.enforce("max_points", numbers, remedy, *path)
        self.reserve(numbers * _BYTES_PER_POINT)

    def make_room_for_factor(self, size: int, *path: str | int, repair: bool = False) -> None:
        """Account for factoring a covariance matrix: its work, memory and reproducibility."""
        self.charge(covariance.factor_cost(size) * (_REPAIR_IN_FACTORS if repair else 1), *path)
        self.reserve(64.0 * size * size)
        if size > covariance.PORTABLE_DIMENSION:
            self.reproducible = "rounding"

    def warn(self, detail: str, *path: str | int) -> None:
        """Tell the user of something done on their behalf, at a field of the current spec."""
        self._warnings.append(Fault((*self.path, *path), detail))

    @contextmanager
    def within(self, *path: str | int) -> Iterator[None]:
        """Make the warnings that are given here point into a part of the current spec."""
        outer, self.path = self.path, (*self.path, *path)
        try:
            yield
        finally:
            self.path = outer

    @contextmanager
    def only_for_drawing(self) -> Iterator[None]:
        """Around checks that theory does not need. For `describe`, a refusal becomes a warning."""
        try:
            yield
        except SpecError as error:
            if self.drawing:
                raise
            for fault in error.faults:
                self.warn(f"it cannot be drawn: {fault.detail}", *fault.path)

    @property
    def warnings(self) -> list[Fault]:
        """The first few, and a count of the rest."""
        shown = self._warnings[:_MAX_WARNINGS]
        hidden = len(self._warnings) - len(shown)
        return [*shown, Fault((), f"and {hidden:,} more warnings")] if hidden else shown


class BlockPreparation(Preparation):
    """For a process whose parameters vary: it is prepared anew for the `rows` of each block.

    It reads the tables of the whole spec's preparation. Its guarantees and warnings go there too,
    where they count while that one is still drawing its trial rows.
    """

    def __init__(self, whole: Preparation, path: Path, rows: Rows) -> None:
        super().__init__(whole.limits)
        self.rows, self.path, self._whole = rows, path, whole
        self._built = ChainMap({}, whole._built)  # type: ignore[assignment]

    def reserve(self, size: float) -> None:
        """The record reserves for the paths that its trial rows show."""

    def warn(self, detail: str, *path: str | int) -> None:
        place = (*self.path, *path)
        if all(each.path != place for each in self._whole._warnings):
            self._whole._warnings.append(Fault(place, detail))

    def of_the_whole(self, owner: object, name: str, build: Callable[[], Table]) -> Table:
        if (key := (id(owner), name)) not in self._whole._built:
            self._whole._built[key] = owner, build()
        return cast(Table, self._whole._built[key][1])

    def close(self) -> None:
        self._whole.exact &= self.exact
        if self.reproducible == "rounding":
            self._whole.reproducible = "rounding"


def table(build: Callable[[Owner, Preparation], Table]) -> Callable[[Owner, Preparation], Table]:
    """Mark a spec's method as building something costly, so that one preparation calls it once."""

    @wraps(build)
    def built(owner: Owner, preparation: Preparation) -> Table:
        return preparation.once(owner, build)

    return built

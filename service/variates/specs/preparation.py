"""Getting a validated spec ready to draw: its limits, tables, warnings and guarantees."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from variates.core import meter
from variates.core.errors import Fault, Path, SpecError
from variates.core.limits import Limits
from variates.core.results import Reproducibility
from variates.numerics import covariance
from variates.specs.spec import Drawable, Spec

_MAX_WARNINGS = 10
_BYTES_PER_POINT = 80


def enforce_nesting(request: Any, limits: Limits) -> None:
    """Refuse a tree of specs that is too deep, large or wordy, before validation works on it."""
    pending: list[tuple[Any, Path, int]] = [(request, (), 0)]
    total = 0
    while pending:
        node, path, depth = pending.pop()
        if isinstance(node, list | tuple):
            entries: Any = enumerate(node)
        else:
            if isinstance(node, Spec):
                if (
                    len(path) == 1
                    and getattr(node.__dict__.get("_prepared"), "limits", 0) is limits
                ):
                    continue  # it has passed before
                node = {name: getattr(node, name) for name in node.__pydantic_fields__}
            if path and ("type" not in node or path == ("measures",)):
                continue
            entries = node.items()
            total += bool(path)
            limits.enforce("max_depth", depth, "flatten the spec", *path)
            limits.enforce("max_specs", total, "use fewer parts", *path[:1])
            depth += 1
        for step, part in entries:
            if path and isinstance(part, str) and step not in ("type", "method"):
                limits.enforce("max_expression", len(part), "shorten it", *path, step)
            holds_specs = isinstance(part, list | tuple) and part and _is_spec(part[0])
            if _is_spec(part) or holds_specs:
                pending.append((part, (*path, step), depth))


def _is_spec(node: Any) -> bool:
    return type(node) not in (float, int, str) and isinstance(node, Mapping | Spec)


class working_on:
    """A context in which errors are made to point from the request, where `root` is at `path`.

    NumPy's floating-point warnings are off meanwhile, as results are checked instead.
    """

    def __init__(self, root: Spec, path: Path) -> None:
        self._root, self._path, self._quiet = root, path, np.errstate(all="ignore")

    def __enter__(self) -> None:
        self._quiet.__enter__()

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        self._quiet.__exit__(None, None, None)
        if isinstance(error, SpecError):
            parts = self._root.walk(self._path)
            path = next((where for where, part in parts if part is error.origin), self._path)
            error.faults = [fault.under(path) for fault in error.faults]
            error.origin = None


class Preparation:
    """One pass over a spec's tree, parts first, which gathers what a response's `meta` reports."""

    def __init__(self, root: Spec, path: Path, limits: Limits) -> None:
        self.limits = limits
        self.exact = True
        self.reproducible: Reproducibility = "bytes"
        self.cost = 0.0
        """The work done to build tables, in uniforms that would take as long."""
        self.memory = 0.0
        """The bytes that tables and one item take at their peak, roughly."""
        self._warnings: list[Fault] = []
        with working_on(root, path):
            for self._path, part in root.walk(path):
                self._prepare(part)

    def _prepare(self, part: Spec) -> None:
        if isinstance(part, Drawable):
            self.exact &= part.chosen.exact
            if part.chosen.reproducible == "rounding":
                self.reproducible = "rounding"
        with part.errors_at():
            part.prepare(self)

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

    def make_room_for_factor(self, size: int, *path: str | int) -> None:
        """Account for factoring a covariance matrix: its work, memory and reproducibility."""
        self.charge(covariance.factor_cost(size), *path)
        self.reserve(64.0 * size * size)
        if size > covariance.PORTABLE_DIMENSION:
            self.reproducible = "rounding"

    def warn(self, detail: str, *path: str | int) -> None:
        """Tell the user of something done on their behalf, at a field of the current spec."""
        self._warnings.append(Fault((*self._path, *path), detail))

    @property
    def warnings(self) -> list[str]:
        shown = [str(warning) for warning in self._warnings[:_MAX_WARNINGS]]
        hidden = len(self._warnings) - len(shown)
        return [*shown, f"and {hidden:,} more warnings"] if hidden else shown


class Prepared(NamedTuple):
    """What a `Preparation` found, for the limits and the place in a request that it was given."""

    limits: Limits
    path: Path
    exact: bool
    reproducible: Reproducibility
    warnings: tuple[str, ...]
    cost: float
    item_cost: float
    memory: float


def prepare(spec: Drawable, path: Path, limits: Limits) -> Prepared:
    """Prepare a spec for drawing. It remembers the result, so drawing from it again is cheap."""
    found: Prepared | None = spec.__dict__.get("_prepared")
    if found and found.limits is limits and found.path == path:
        meter.reserve(found.memory)
        return found
    work = Preparation(spec, path, limits)
    with working_on(spec, path):
        each = spec.cost()
        remedy = "that is for a single item, so use a cheaper method or smaller parameters"
        limits.enforce("max_draws", work.cost + each, remedy)
    guarantees = work.exact, work.reproducible, tuple(work.warnings)
    found = Prepared(limits, path, *guarantees, work.cost, each, work.memory)
    spec.settle(_prepared=found)
    return found

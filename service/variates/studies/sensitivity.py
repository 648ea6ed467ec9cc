"""Sobol's indices: the share of a measure's variance that each input of a record accounts for.

Each base row is drawn twice, as A and as B, and once more for each input, as A with that input's
uniforms from B. With d the change that this makes in a measure f, and g = f(B) - f(A), the variance
is the mean of g² / 2, the total effect that of d² / 2, and the first-order effect that of
d (g - d / 2). These are Jansen's estimators. They hold only differences, so a measure's level
plays no part, and each index is a ratio with the usual error.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby, islice
from typing import Any, NamedTuple

import numpy as np

from variates.core import meter
from variates.core.arrays import Floats, Matrix
from variates.core.block import Block
from variates.core.errors import Fault, Path, SpecError, errors_under, quote
from variates.core.limits import Limits
from variates.distributions import Constant, Distribution
from variates.distributions.parameters.redraws import holds_unique
from variates.distributions.records.graph import Graph
from variates.drawing import samplings
from variates.expressions.evaluation import Notes
from variates.results.replies import Sensitivities
from variates.specs.preparation import Preparation
from variates.specs.prepared import prepare_tree, working_on
from variates.streams.rows import Rows
from variates.streams.source import Source
from variates.streams.stream import Stream
from variates.studies import couplings
from variates.studies.measures.measured import Measured
from variates.studies.plain_numbers import as_json
from variates.studies.requests import SensitivityRequest
from variates.studies.statistics.doubts import ROUNDING, Doubt, Traits
from variates.studies.statistics.intervals import estimate_of, interval
from variates.studies.statistics.summaries import Means, Sample
from variates.studies.tallying import Tallying

_ROOT = ("distribution",)
_SIDES = ("A", "B")
_KINDS = ("first_order", "total")
_COST_OF_AN_INDEX = 8
_MOST_WARNED_OF = 10
_SALES = {
    "type": "record",
    "variables": {
        "price": {"type": "normal", "mean": 10, "sd": 1},
        "units": {"type": "poisson", "mean": 50},
    },
}

Columns = dict[str, Floats]


class _Effects(NamedTuple):
    """A tally. Each of its means has a row for each measure."""

    notes: dict[Path, Notes]
    means: dict[str | tuple[str, str], Means]
    """Of the level and the variance, and then of each input's effect of each kind."""


def _inputs_of(record: Any) -> dict[str, Sequence[str]]:
    """The variables of each, by its name, in the order written."""
    groups = {name: group for group in record.dependence for name in group.variables}
    inputs: dict[str, Sequence[str]] = {}
    for name, entry in record.variables.items():
        if name in groups:
            inputs[groups[name].name] = groups[name].variables
        elif isinstance(entry, Distribution) and entry.is_drawn and not isinstance(entry, Constant):
            inputs[name] = (name,)
    return inputs


def _with_even_draws(node: object) -> object:
    """A `unique` number has no uniform to swap, so an even draw from its range stands for it."""
    if isinstance(node, list):
        return list(map(_with_even_draws, node))
    if not isinstance(node, dict) or node.get("type") == "row":
        return node
    if node.get("type") == "unique":
        return {"type": "discrete_uniform", "low": node["low"], "high": node["high"]}
    return {key: _with_even_draws(each) for key, each in node.items()}


class Sensitivity(Tallying[SensitivityRequest, _Effects, Sensitivities]):
    """Sobol's indices: the share of a measure's variance that each input of a record explains."""

    request_type = SensitivityRequest
    examples = {
        "sales": {"distribution": _SALES, "measures": {"sales": "price * units"}, "seed": 42}
    }

    def __init__(self, request: SensitivityRequest, limits: Limits) -> None:
        if holds_unique(request.distribution):
            even = _with_even_draws(as_json(request.distribution))
            request = request.model_copy(update={"distribution": even})
        super().__init__(request, limits)
        job = self.job
        traced = job.model.trace() if request.spreads_evenly else None
        self._prepare(job.spec, Preparation(limits))
        texts: dict[Path, str] = {("measures", n): str(t) for n, t in request.measures.items()}
        self._measured = Measured(job, texts)
        self.job = job = self._measured.job
        self._by_rounding = False
        self._names = self._graph.needed_for(job.layout.domains)
        meter.charge(200.0 * len(self._graph.order) * len(self._names))
        self._uses = {name: self._behind([name]) for name in self._names}
        used = self._behind(set().union(*(m.names for m in self._measured.measures.values())))
        self._inputs = _inputs_of(self._record) | ({"index": ["index"]} if "index" in used else {})
        self._moved = {
            key: [name for name in self._names if not self._uses[name].isdisjoint(members)]
            for key, members in self._inputs.items()
            if not used.isdisjoint(members)
        }
        """For each input that a measure uses, the variables that change with it."""
        self._overhead = max(0.0, job.sampler.cost - self._graph.cost(self._names))
        self._invert_within_limits()
        self._account()
        self._stream = self._stream_of_both(traced)

    def _prepare(self, record: Any, preparation: Preparation) -> None:
        self._record = prepare_tree(record, _ROOT, preparation)[0]
        self._graph: Graph = self._record.graph(preparation)

    def _behind(self, names: Collection[str]) -> set[str]:
        """These names and all that they use, `index` included."""
        needed = self._graph.needed_for(names)
        return self._graph.outer_names(needed).union(needed, names)

    def _invert_within_limits(self) -> None:
        job, preparation = self.job, Preparation(self.job.limits)
        plain = self._record, self._graph
        try:
            record = couplings.inverted(
                self._record, job.model.given, self._names, preparation, job.model.fastest
            )
            if record is not self._record:
                self._prepare(record, preparation)
                job.enforce_cost(self._cost_of_a_row() - job.sampler.cost)
                self._by_rounding = preparation.reproducible == "rounding"
        except SpecError:  # as a rule, a limit
            self._record, self._graph = plain
        found = islice(couplings.jumps(self._record, self._names), _MOST_WARNED_OF)
        self.job = job.warned(fault.under(_ROOT) for fault in found)

    @property
    def _index_count(self) -> int:
        return len(_KINDS) * len(self._inputs) * len(self.request.measures)

    def _cost_of_a_row(self) -> float:
        each = self._measured.cost + self._overhead
        draws = [self._names, self._names, *self._moved.values()]
        drawing = sum(self._graph.cost(names) + each for names in draws)
        return drawing + _COST_OF_AN_INDEX * self._index_count

    def _account(self) -> None:
        job, self.item_cost = self.job, self._cost_of_a_row()
        job.enforce_cost(self.item_cost - job.sampler.cost)
        columns = int(job.sampler.layout.numbers(0))
        self._make_room(self._index_count, 3 * columns + 8 * len(self.request.measures))
        self.run_memory += self._measured.memory
        meter.reserve(self._measured.memory)

    def _stream_of_both(self, traced: samplings.Trace | None) -> Stream:
        """A and B take different dimensions of one point."""
        if traced:
            traced = traced._replace(plan=traced.plan.under(*_SIDES))
            found = samplings.warnings_of(self.request, traced)
            self.job = self.job.warned(each for each in found if each not in self.job.warnings)
        return samplings.stream_of(self.request, self.job.seed, traced)

    def _sides(self, items: range) -> list[Source]:
        rows = Rows({"index": np.arange(items.start, items.stop).astype(float)}, len(items))
        source = Source.of_items(self._stream, items.start, len(items))._replace(rows=rows)
        sides = list(map(source.role, _SIDES))
        return list(map(self._at_any_index, sides)) if "index" in self._inputs else sides

    def _at_any_index(self, side: Source) -> Source:
        """As an input, `index` is any of the request's, whatever the row's other uniforms."""
        index = self.job.first + np.floor(self.job.count * side.role("index").uniforms())
        return side._replace(rows=Rows({"index": index}, side.size))

    def _draw(self, side: Source, known: Columns, names: Sequence[str]) -> Columns:
        assert side.rows
        meter.checkpoint()
        rows = Rows({**side.rows.columns, **known}, side.size)
        with working_on(self._record, _ROOT):
            return dict(self._graph.draw(side._replace(rows=rows), names).columns)

    def _mixed(self, key: str, sides: list[Source], a: Columns, b: Columns) -> Columns:
        """A, with one input's uniforms from B. Only what changes is drawn."""
        members, moved = self._inputs[key], self._moved[key]
        alone = (name for name in members if name in b and self._uses.get(name, {name}) == {name})
        taken = {name: b[name] for name in alone}
        columns = a | taken
        for from_b, names in groupby((n for n in moved if n not in taken), members.__contains__):
            columns = self._draw(sides[from_b], columns, list(names))
        return columns

    def _values(self, items: range, columns: Columns, notes: dict[Path, Notes]) -> Matrix:
        """A row for each measure."""
        block = Block.of_rows(len(items), columns)
        values = self._measured.values(items, notes, [(items.start, block)])
        for path, row in values.items():
            if np.isnan(row).any():
                item = items[int(np.isnan(row).argmax())]
                detail = f"is null for item {item}, and an index needs a number for every row"
                raise SpecError(f"{detail}; give it one with where(is_null(...), ...)", *path)
        return np.concatenate(list(values.values()))

    def _tally(self, items: range) -> _Effects:
        sides, notes = self._sides(items), self._measured.new_notes()
        a, b = (self._draw(side, {}, self._names) for side in sides)
        level = self._values(items, a, notes)
        with np.errstate(all="ignore"):
            gap = self._values(items, b, notes) - level
            variance = 0.5 * gap * gap
            tally = _Effects(notes, {"level": Means.of(level, None, self.grouping)})
            tally.means["variance"] = Means.of(variance, None, self.grouping)
            for key in self._moved:
                change = self._values(items, self._mixed(key, sides, a, b), notes) - level
                effects = change * (gap - 0.5 * change), 0.5 * change * change
                for kind, effect in zip(_KINDS, effects, strict=True):
                    tally.means[key, kind] = Means.of(effect, variance, self.grouping)
        return tally

    def _variance(self, level: Sample, variance: Sample) -> float:
        """It is 0 if the measure varies by no more than rounding."""
        _, mean = (estimate_of(each, Traits(), 0.5).numbers["mean"] for each in (level, variance))
        noise = ROUNDING * max(-level.items.least, level.items.most)
        if not mean and level.items.least < level.items.most and noise < 1e-150:
            raise SpecError("is so small that its square underflows; multiply it by a constant")
        return float(mean) if variance.items.most > noise * noise / 2 else 0.0

    def _indices(
        self, path: Path, samples: dict[Any, Sample], varies: bool
    ) -> Iterator[tuple[str, str, dict[str, Any], Doubt]]:
        measure = self._measured.measures[path]
        needed = self._behind(measure.names)
        used = {key for key, members in self._inputs.items() if not needed.isdisjoint(members)}
        traits = Traits(ratio=True, can_jump=measure.can_jump)
        for key in self._inputs:
            meter.checkpoint()
            for kind in _KINDS:
                if not varies:
                    yield key, kind, interval(None), Doubt()
                elif key not in used or len(used) == 1:
                    yield key, kind, interval(float(key in used), 0.0, 0.0), Doubt()
                else:
                    found = estimate_of(samples[key, kind], traits, self.request.confidence)
                    yield key, kind, {k: found.numbers[k] for k in interval(None)}, found.doubt

    def report(self) -> Sensitivities:
        notes, total = self._tree.total()
        warnings = self._measured.warnings(notes)
        every, measures = Means.stacked(list(total.values())).samples(), self.request.measures
        found: dict[str, Any] = {}
        for row, name in enumerate(measures):
            path = "measures", name
            samples = dict(zip(total, every[row :: len(measures)], strict=True))
            inputs: dict[str, Any] = {key: {} for key in self._inputs}
            doubted: dict[str, dict[str, None]] = {}
            with errors_under(*path), np.errstate(all="ignore"):
                variance = self._variance(samples["level"], samples["variance"])
                for key, kind, numbers, doubt in self._indices(path, samples, variance > 0):
                    inputs[key][kind] = numbers
                    doubted.setdefault(doubt.warning, {})[quote(key)] = None
            found[name] = {"variance": variance, "inputs": inputs}
            details = [] if variance else ["does not vary with the inputs, so it has no indices"]
            for warning, keys in doubted.items():
                named = ", ".join(list(keys)[:5]) + " and others" * (len(keys) > 5)
                details += [f"an index of {named}: {warning}"] if warning else []
            warnings += [Fault(path, detail) for detail in details]
        meta = self._meta(self._warnings() + warnings)
        if self._by_rounding:
            meta["reproducible"] = "rounding"
        return Sensitivities(meta=meta, sensitivity=found)

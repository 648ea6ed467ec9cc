"""The record: a row of variables."""

from collections.abc import Collection
from typing import Any, Literal

from variates.core.block import Block, Layout
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.base import Distribution
from variates.distributions.records.base import RowModel
from variates.distributions.records.entries import domain_of
from variates.specs.listing import Example, LawGroup, Listing
from variates.specs.preparation import Preparation
from variates.specs.samplers import NO_PLACES, BlockSampler, Places
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_VARIABLES_PER_STAGE = 4


def _with_lengths(narrowed: Domain, measured: Domain) -> Domain:
    assert narrowed.nesting
    assert measured.nesting
    series, outcomes = (
        {n: part[n] for n in kept}
        for kept, part in zip(narrowed.nesting[1:3], measured.nesting[1:3], strict=True)
    )
    return measured._replace(nesting=measured.nesting._replace(series=series, outcomes=outcomes))


class Record(RowModel):
    """A row of named variables that may depend on each other.

    A variable's draws depend on its own name and on what it uses, so adding, removing or changing
    another leaves them as they were, except under `sobol` sampling. A parameter that comes out of
    range is an error that names the item, and a null one gives a null. A record may be repeated,
    or be the `marks` of `poisson`.
    """

    type: Literal["record"] = "record"

    listing = Listing(LawGroup.MODELS)
    examples = [
        Example(
            "Project cost",
            {
                "variables": {
                    "design": {"type": "pert", "low": 20, "mode": 30, "high": 60},
                    "build": {
                        "type": "lognormal",
                        "match": {"quantiles": {"0.05": 80, "0.95": 200}},
                    },
                    "testing": {"type": "triangular", "low": 15, "mode": 25, "high": 70},
                    "total": "design + build + testing",
                },
                "dependence": [
                    {
                        "type": "gaussian",
                        "variables": ["design", "build", "testing"],
                        "spearman": [[1, 0.5, 0.3], [0.5, 1, 0.6], [0.3, 0.6, 1]],
                    }
                ],
            },
        ),
        Example(
            "Customer margin",
            {
                "variables": {
                    "segment": {
                        "type": "categorical",
                        "values": ["retail", "trade"],
                        "weights": [3, 1],
                    },
                    "orders": {"type": "poisson", "mean": "where(segment == 'trade', 12, 2)"},
                    "spend": {
                        "type": "sum",
                        "of": {"type": "lognormal", "mean": 40, "sd": 25},
                        "n": "orders",
                    },
                    "margin": "0.3 * spend - 15",
                }
            },
        ),
    ]

    def check_can_nest(self) -> None:
        raise SpecError(
            "a record gives rows, and cannot stand here; for one value, use formula, and for "
            "child rows, repeat"
        )

    @memoized
    def layout(self) -> Layout:
        return Layout({}, {name: domain_of(entry) for name, entry in self.variables.items()})

    def known_laws(self, preparation: Preparation) -> dict[str, Distribution]:
        """The variables whose law is just the one stated: fixed, and untouched by the condition."""
        changed = self.graph(preparation).tied_to(self.filtered_names(preparation))
        return {
            name: entry
            for name, entry in self.variables.items()
            if isinstance(entry, Distribution) and not entry.varies and name not in changed
        }

    @prepared_method("rows")
    def _by_rows(self, preparation: Preparation) -> Any:
        """Each variable is drawn by its own method, after those that it uses."""
        narrow = self.row_samplers(preparation)
        stated = narrow(self.variables)
        everything = self.measured(stated, preparation)

        def sampler(wanted: Collection[str]) -> BlockSampler:
            rows = narrow(wanted)
            lengths = everything.domains

            def draw(source: Source, places: Places = NO_PLACES) -> Block:
                columns = rows.draw(source, places).columns
                return Block.of_rows(source.size, {name: columns[name] for name in rows.names})

            random = self.condition or any(self.variables[n].has_random_cost for n in rows.names)
            domains = {
                name: _with_lengths(rows.domains[name], lengths[name]) if domain.nesting else domain
                for name, domain in self.layout.outcomes.items()
                if name in rows.domains
            }
            return BlockSampler(
                draw,
                rows.cost + (everything.cost - stated.cost) * bool(random),
                Layout({}, domains),
                can_overflow=False,
                stages=max(1, len(rows.names) // _VARIABLES_PER_STAGE),
                draw_into=draw,
                narrowed=sampler,
            )

        return sampler(self.variables)

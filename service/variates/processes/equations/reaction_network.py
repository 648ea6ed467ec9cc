"""Reaction networks: epidemics, chemistry and populations, one event at a time."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from variates.core.arrays import Matrix
from variates.core.block import Block
from variates.core.domain import INTEGER, REAL, Domain
from variates.core.errors import SpecError, errors_under, quote
from variates.core.memo import memoized
from variates.distributions.records.entries import MOST_ENTRIES
from variates.processes.equations.base import plain_number, resolved_formula
from variates.processes.equations.gillespie import COUNTS, MAY_EXPLODE, Gillespie
from variates.processes.equations.interventions import Intervened
from variates.processes.equations.reactions import Reaction
from variates.processes.gaussian.grid import ContinuousTime
from variates.reading.hints import unknown_name
from variates.specs.fields import SomeItems
from variates.specs.listing import Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.specs.varying import Context
from variates.streams.source import Source


class ReactionNetwork(Intervened, ContinuousTime):
    """Counts that change by your own reactions, each at a random time.

    A reaction fires at the rate of its propensity, and never without its reactants. The grid only
    reports the path, and does not change it. A network that dies out holds its state, and a path
    may have as many firings as `max_points`.
    """

    type: Literal["reaction_network"] = "reaction_network"
    reactions: Annotated[SomeItems[Reaction], Field(max_length=MOST_ENTRIES)]
    """Each has an `equation`, and a `rate` or a `propensity`."""

    series = {"t": "The times of the grid. Each state is a series too, under its own name."}
    outcomes = {"events": "The number of firings, up to the last time."}
    listing = Listing(ProcessGroup.EQUATIONS)
    examples = [
        {
            "initial": {"S": 990, "I": 10, "R": 0},
            "reactions": [
                {"equation": "S + I -> 2 I", "rate": 0.0003},
                {"equation": "I -> R", "rate": 0.1},
            ],
            "horizon": 160,
            "steps": 160,
        }
    ]

    def _resolved_reaction(self, reaction: Reaction, scope: dict[str, Domain]) -> Reaction:
        for name in (name for side in reaction.sides for name in side if name not in self.initial):
            detail = unknown_name("state", name, self.initial)
            raise SpecError(f"{detail}; each state needs a count in initial", "equation")
        field, text = (
            ("rate", reaction.rate) if reaction.rate else ("propensity", reaction.propensity)
        )
        assert text
        with errors_under(field):
            if reaction.rate and "t" in text.names:
                detail = "uses t, and a rate is fixed for a path"
                raise SpecError(f"{detail}; give the whole propensity in its place")
            if reaction.rate and (states := sorted(text.names.intersection(self.initial))):
                detail = f"uses the state {quote(states[0])}, and a rate is fixed for a path"
                raise SpecError(f"{detail}; give the whole propensity in its place")
            if (number := plain_number(text := resolved_formula(text, scope)) or 0) < 0:
                raise SpecError(f"must be at least 0, not {number:g}")
        changed: dict[str, Any] = {"equation": reaction.equation, field: text}
        return Reaction.model_construct(**changed)

    def resolved_fields(self, context: Context) -> dict[str, Any]:
        fields, scope = self.resolved_start(context)
        fields["interventions"] = self.resolved_interventions(scope, context)
        scope |= dict.fromkeys(("t", *self.initial), REAL)  # a product of counts may pass 2^53
        for name, entry in fields["initial"].items():
            with errors_under("initial", name):
                COUNTS.read(plain_number(entry) or 0)
        reactions = []
        for index, reaction in enumerate(self.reactions):
            with errors_under("reactions", index):
                reactions.append(self._resolved_reaction(reaction, scope))
        return fields | {"reactions": tuple(reactions)}

    @property
    def state_domains(self) -> dict[str, Domain]:
        return dict.fromkeys(self.initial, INTEGER)

    @property
    def own_outcomes(self) -> dict[str, Domain]:
        return {"events": INTEGER}

    @memoized
    def has_noise(self) -> bool:
        return True

    @memoized
    def stoichiometry(self) -> Matrix:
        """What each reaction adds to each state."""
        places = {name: place for place, name in enumerate(self.initial)}
        changes = np.zeros((len(self.reactions), len(places)))
        for row, reaction in zip(changes, self.reactions, strict=True):
            for sign, side in zip((-1, 1), reaction.sides, strict=True):
                for name, count in side.items():
                    row[places[name]] += sign * count
        return changes

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        return {**super().theory(preparation), "stoichiometry": self.stoichiometry.astype(np.int64)}

    @prepared_method("gillespie")
    def _by_gillespie(self, preparation: Preparation) -> BlockSampler:
        """Gillespie's direct method: wait an exponential time at the total propensity, and then
        choose a reaction in proportion to its own. A firing costs O(reactions). Propensities
        that use `t` are thinned under interval bounds."""
        start, cost = self.starter(preparation)
        network = Gillespie(self, start, preparation)

        def draw(source: Source) -> Block:
            x, columns, events = network.run(source)
            return self.block(x, columns, events=events)

        sampler = self.paths(draw, cost + network.cost + self.fixed_points * len(self.initial))
        remedy = MAY_EXPLODE if network.may_explode else None
        return replace(sampler, cost_remedy=remedy, block_cost=network.interventions.block_cost)

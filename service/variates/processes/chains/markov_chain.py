"""The discrete-time Markov chain."""

from typing import Any, Literal

import numpy as np

from variates.core.arrays import Floats, IntMatrix, Ints, Matrix
from variates.core.block import Block, Layout
from variates.core.domain import Domain
from variates.core.errors import Fault, SpecError
from variates.core.memo import memoized
from variates.distributions.base import AnyDistribution
from variates.distributions.sampling.branches import common_domain
from variates.jit.compiler import kernel
from variates.numerics import probabilities
from variates.numerics.covariance import check_square
from variates.numerics.probabilities import ChoiceTable, choose
from variates.processes.chains.emissions import Emissions, check_emissions, emission_moments
from variates.processes.chains.states import FiniteChain
from variates.processes.chains.transient import evolve, matrix_power
from variates.processes.stepped import Stepped
from variates.specs.fields import NonNegative, SomeItems
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_DESCRIBED_STEPS = 1000


@kernel
def _take_steps(
    cumulative: Matrix,
    guide: IntMatrix,
    values: Floats,
    uniforms: Matrix,
    current: Ints,
    first: int,
    x: Matrix,
) -> None:
    for path in range(len(x)):
        state, ahead = current[path], x[path, first + 1 :]
        for step in range(uniforms.shape[1]):
            state = choose(cumulative, guide, state, uniforms[path, step])
            ahead[step] = values[np.uint64(state)]
        current[path] = state


class MarkovChain(FiniteChain, Stepped):
    """A walk among finitely many states, whose next step depends on the current state alone.

    P(x(t+1) = j | x(t) = i) is entry [i][j] of the transition matrix, resolved to 2^-52. More steps
    extend the same path.
    """

    type: Literal["markov_chain"] = "markov_chain"
    transition_matrix: SomeItems[SomeItems[NonNegative]]
    """Row i holds the probabilities of moving from state i. A sum within 0.01 of 1 is rescaled."""
    emissions: SomeItems[AnyDistribution] | None = None
    """A law for each state, in order, which makes a hidden Markov or regime-switching model."""

    between = "constant"  # there is no state between two states
    series = {
        **Stepped.series,
        "x": "The state at each step.",
        "y": "With `emissions`, a draw from that state's law.",
    }
    varying = ()
    listing = Listing(ProcessGroup.CHAINS)
    examples = [
        Example(
            "Weather",
            {"transition_matrix": [[0.7, 0.3], [0.4, 0.6]], "states": ["rain", "sun"], "steps": 30},
        ),
        Example(
            "From its steady state",
            {
                "transition_matrix": [[0.9, 0.1, 0], [0.2, 0.7, 0.1], [0, 0.5, 0.5]],
                "initial": "stationary",
                "steps": 50,
            },
        ),
        Example(
            "Hidden regimes",
            {
                "transition_matrix": [[0.95, 0.05], [0.1, 0.9]],
                "states": ["calm", "wild"],
                "emissions": [
                    {"type": "normal", "sd": 0.5},
                    {"type": "normal", "mean": -1, "sd": 3},
                ],
                "steps": 100,
            },
        ),
    ]

    def check(self) -> None:
        check_square(self.transition_matrix, "transition_matrix")
        wrong = {row: s for row, s in enumerate(self._sums) if not probabilities.can_rescale(s)}
        if wrong:
            columns = map(probabilities.total, zip(*self.transition_matrix, strict=True))
            remedy = (
                "the columns sum to 1, so transpose the matrix: a row is the state moved from"
                if all(map(probabilities.can_rescale, columns))
                else "a row holds the probabilities of every move from one state"
            )
            raise SpecError.of(
                Fault(("transition_matrix", row), f"row sums to {total:.10g}, not 1; {remedy}")
                for row, total in wrong.items()
            )
        self.check_states(len(self.transition_matrix))
        if self.emissions:
            check_emissions(self.emissions, len(self.states))

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        self.review_states(preparation, "transition_matrix")
        if emitted := self.layout.series.get("y"):
            preparation.make_room(self.fixed_points * emitted.size, "take fewer steps", "steps")
        for row, total in enumerate(self._sums):
            if probabilities.needs_warning(total):
                detail = f"row sums to {total:.10g}, and was rescaled to 1"
                preparation.warn(detail, "transition_matrix", row)

    @memoized
    def _sums(self) -> list[float]:
        return [probabilities.total(row) for row in self.transition_matrix]

    @memoized
    def rates(self) -> Matrix:
        return np.asarray(np.array(self.transition_matrix) / np.array(self._sums)[:, None])

    @property
    def domain(self) -> Domain:
        return self.encoded_states[0]

    @property
    def layout(self) -> Layout:
        domains = [law.domain for law in self.emissions or ()]
        return Layout(
            {**super().layout.series, **({"y": common_domain(domains)} if domains else {})}
        )

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        stride = max(1, -(-self.steps // _DESCRIBED_STEPS))
        strides, rest = divmod(self.steps, stride)
        step = matrix_power(self.rates, stride, preparation)
        t, laws = self.grid[::stride], evolve(self.initial_law, step, strides, preparation)
        if rest:
            final = laws[-1] @ matrix_power(self.rates, rest, preparation)
            t, laws = np.append(t, self.steps), np.vstack([laws, final])
        emitted = emission_moments(self.emissions, laws, preparation) if self.emissions else {}
        return {**self.theory_of(t, laws, preparation), **emitted}

    @prepared_method("inversion")
    def _by_inversion(self, preparation: Preparation) -> BlockSampler:
        """Move to the first state whose cumulative probability, in the current row, reaches U."""
        table, values, start = ChoiceTable(self.rates), self.encoded_states[1], self.starter()
        emissions = Emissions(self.emissions, preparation) if self.emissions else None
        written = np.arange(float(values.size)) if emissions else values

        def draw(source: Source) -> Block:
            current = start(source)
            x = np.empty((source.size, self.fixed_points))
            x[:, 0] = written[current]
            for first, width in source.spans(self.steps):
                uniforms = source.positions(first, width).uniforms().reshape(-1, width)
                _take_steps(table.cumulative, table.guide, written, uniforms, current, first, x)
            if not emissions:
                return Block.on_grid(self.grid, x)
            return Block.on_grid(self.grid, values[x.astype(np.int64)], y=emissions.draw(source, x))

        return self.paths(draw, (3.0 + (emissions.cost if emissions else 0)) * self.fixed_points)

"""The continuous-time Markov chain."""

import math
from typing import Any, Literal

import numpy as np

from variates.core.arrays import Bools, Floats, IntMatrix, Ints, Matrix
from variates.core.block import Block, Layout
from variates.core.domain import REAL
from variates.core.errors import SpecError
from variates.core.memo import memoized
from variates.distributions.continuous.positive.exponential import exponentials
from variates.jit.compiler import kernel
from variates.numerics import probabilities
from variates.numerics.covariance import check_square
from variates.numerics.probabilities import ChoiceTable, choose
from variates.processes.by_row import for_each
from variates.processes.chains.states import FiniteChain
from variates.processes.chains.transient import evolve, transition_over
from variates.processes.ragged import Growth, grow_paths, offsets_with_ends, with_ends
from variates.specs.fields import Positive, RealMatrix
from variates.specs.listing import Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import BlockSampler
from variates.specs.spec import prepared_method
from variates.streams.source import Source

_FIELD = "generator_matrix"
_FEW_JUMPS = 200  # up to here, a bound on the jumps serves as well as their expectation
_DESCRIBED_STEPS = 100


@kernel
def _take_jumps(
    table: tuple[Matrix, IntMatrix, Floats],
    horizons: Floats,
    draws: tuple[Matrix, Matrix],
    state: tuple[Ints, Ints, Floats],
    out: tuple[Ints, Bools, Floats, Floats],
) -> None:
    (cumulative, guide, exits), (holds, picks), (rows, states, clocks) = table, draws, state
    counts, finished, times, visited = out
    written = 0
    for i in range(rows.size):
        current, clock, before = states[rows[i]], clocks[rows[i]], written
        horizon = horizons[rows[i]]
        for j in range(holds.shape[1]):
            clock += holds[i, j] / exits[current]
            if not clock <= horizon:
                break
            current = choose(cumulative, guide, current, picks[i, j])
            times[written], visited[written] = clock, current
            written += 1
        states[rows[i]], clocks[rows[i]] = current, clock
        counts[i], finished[i] = written - before, not clock <= horizon


def _imbalance(entries: tuple[float, ...], diagonal: int) -> float:
    """The sum of a row or column, as a share of its diagonal entry."""
    total = probabilities.total(entries)
    return total / max(abs(entries[diagonal]), abs(total - entries[diagonal]), 5e-324)


class ContinuousMarkovChain(FiniteChain):
    """A walk among finitely many states, which stays in each for an exponential time.

    It moves from state i to state j at the rate in entry [i][j] of the generator. An absorbed path
    just stays, and a longer horizon extends the same path.
    """

    type: Literal["continuous_markov_chain"] = "continuous_markov_chain"
    generator_matrix: RealMatrix
    """The rates of moving, with each row summing to 0. A diagonal within 1% is corrected."""
    horizon: Positive
    """The end of the window, which starts at 0."""

    series = {"t": "0, the time of each jump, and the horizon.", "x": "The state from then on."}
    varying = ("horizon",)
    kept_with_paths = ("horizon",)
    listing = Listing(ProcessGroup.CHAINS)
    examples = [
        {"generator_matrix": [[-0.5, 0.5], [2, -2]], "states": ["up", "down"], "horizon": 20}
    ]

    def check(self) -> None:
        matrix = self.generator_matrix
        check_square(matrix, _FIELD)
        negative = np.array(matrix) < 0
        np.fill_diagonal(negative, False)
        for i, j in np.argwhere(negative).tolist()[:1]:
            detail = f"a rate off the diagonal cannot be negative, as {matrix[i][j]:g} is"
            raise SpecError(detail, _FIELD, i, j)
        for i, row in enumerate(matrix):
            if not probabilities.can_rescale(1 + _imbalance(row, i)):
                total = probabilities.total(row)
                raise SpecError(f"row sums to {total:.10g}, not 0; {self._remedy()}", _FIELD, i)
        self.check_states(len(matrix))

    def _remedy(self) -> str:
        columns = enumerate(zip(*self.generator_matrix, strict=True))
        if all(probabilities.can_rescale(1 + _imbalance(column, j)) for j, column in columns):
            return "the columns sum to 0, so transpose the matrix: a row is the state moved from"
        if all(probabilities.can_rescale(probabilities.total(r)) for r in self.generator_matrix):
            return "these are probabilities, so use markov_chain"
        return "a diagonal entry is minus the sum of the other rates in its row"

    def review(self, preparation: Preparation) -> None:
        self.review_states(preparation, _FIELD)
        for i, row in enumerate(self.generator_matrix):
            if probabilities.needs_warning(1 + _imbalance(row, i)):
                total = probabilities.total(row)
                preparation.warn(f"row sums to {total:.10g}; its diagonal was corrected", _FIELD, i)

    def _expected_jumps(self, preparation: Preparation) -> float:
        horizon = float(np.max(self.horizon))
        jumps = float(self.stated._exits.max() * horizon)
        if _FEW_JUMPS < jumps < math.inf:
            by_state = transition_over(self.rates, horizon, preparation)[1]
            jumps = float(np.sum(self.initial_law * by_state))
        remedy = "that is the expected number of jumps, so shorten the horizon"
        preparation.make_room(jumps + 2, remedy, "horizon")
        return jumps

    @memoized
    def rates(self) -> Matrix:
        rates = np.array(self.generator_matrix) + 0.0
        np.fill_diagonal(rates, 0.0)
        return np.asarray(rates)

    @memoized
    def _exits(self) -> Floats:
        return np.cumsum(self.rates, axis=1)[:, -1].copy()

    @property
    def layout(self) -> Layout:
        return Layout({"t": REAL, "x": self.encoded_states[0]})

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        step, jumps = transition_over(self.rates, self.horizon / _DESCRIBED_STEPS, preparation)
        laws = evolve(self.initial_law, step, _DESCRIBED_STEPS, preparation)
        t = np.linspace(0, self.horizon, _DESCRIBED_STEPS + 1)
        return {"expected_count": np.sum(laws[:-1] @ jumps), **self.theory_of(t, laws, preparation)}

    @prepared_method("jump_chain")
    def _by_jump_chain(self, preparation: Preparation) -> BlockSampler:
        """Wait an exponential time at the state's total rate, then move in proportion to each."""
        jumps, start, limits = self._expected_jumps(preparation), self.starter(), preparation.limits
        moves = ChoiceTable(self.rates + np.diag(self._exits == 0))
        law = moves.cumulative, moves.guide, self._exits

        def draw(source: Source) -> Block:
            first = start(source)
            states, clocks = first.copy(), np.zeros(source.size)
            horizons = for_each(source.size, self.horizon)

            def advance(window: Source, rows: Ints) -> Growth:
                holds, picks = exponentials(window), window.uniforms(1)
                counts, finished = np.empty(rows.size, np.int64), np.empty(rows.size, np.bool_)
                draws = holds.reshape(rows.size, -1), picks.reshape(rows.size, -1)
                columns = np.empty(window.size), np.empty(window.size)
                out = counts, finished, *columns
                _take_jumps(law, horizons, draws, (rows, states, clocks), out)
                return Growth(counts, finished, columns)

            inner, (times, visited) = grow_paths(source, jumps, limits, advance)
            codes = with_ends(inner, visited, first.astype(np.float64), states.astype(np.float64))
            x = self.encoded_states[1][codes.astype(np.int64)]
            t = with_ends(inner, times, 0.0, self.horizon)
            return Block(offsets_with_ends(inner), {"t": t, "x": x})

        return self.paths(draw, 6 * (jumps + 2), jumps + 2)

"""The stationary law of a finite chain."""

import numpy as np

from variates.core.arrays import Floats, Ints, Matrix
from variates.jit.compiler import kernel


def closed_classes(rates: Matrix) -> list[Ints]:
    """The sets of states that the chain never leaves, and within which it reaches every state."""
    from scipy.sparse import csgraph, csr_array

    moves = csr_array(rates > 0)
    count, classes = csgraph.connected_components(moves, connection="strong")
    origins, targets = moves.nonzero()
    leaky = classes[origins[classes[origins] != classes[targets]]]
    return [np.flatnonzero(classes == each) for each in np.setdiff1d(np.arange(count), leaky)]


@kernel
def _reduce_states(rates: Matrix, law: Floats) -> None:
    """The algorithm of Grassmann, Taksar and Heyman (1985), which subtracts nothing.

    So it keeps its relative accuracy for nearly decoupled chains. The diagonal is ignored, and
    `rates` may be transition probabilities or a generator.
    """
    size = len(rates)
    exits = np.zeros(size)
    for last in range(size - 1, 0, -1):
        for j in range(last):
            exits[last] += rates[last, j]
        onward = rates[last, :last] / max(exits[last], 5e-324)
        for i in range(last):
            row, share = rates[i], rates[i, last]
            for j in range(last):
                row[j] += share * onward[j]
    law[0] = 1.0
    for state in range(1, size):
        inflow = 0.0
        for i in range(state):
            inflow += law[i] * rates[i, state]
        # Normalised at each step, since the ratios can run far past the range of a float.
        for i in range(state):
            law[i] *= exits[state] / (exits[state] + inflow)
        law[state] = inflow / (exits[state] + inflow)


def stationary_law(rates: Matrix, closed: Ints) -> Floats:
    """The stationary probabilities of a chain whose only closed class is `closed`."""
    within = np.empty(closed.size)
    _reduce_states(np.ascontiguousarray(rates[np.ix_(closed, closed)]), within)
    law = np.zeros(len(rates))
    law[closed] = within
    return law

"""The steady state of a queue that loses customers, where all times are exponential.

The number present is a birth-and-death chain. That covers Erlang's A and B formulas, and M/M/c/K.
"""

import math
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Floats
from variates.specs.preparation import Preparation

_MOST_STATES = 2**21
_NEGLIGIBLE = 750.0  # the log of a ratio that no float holds


class SteadyState(NamedTuple):
    """Chances are shares of all who arrive, and means are of those who are served."""

    utilisation: float = math.nan
    blocking_probability: float = math.nan
    abandonment_probability: float = math.nan
    wait_probability: float = math.nan
    mean_wait: float = math.nan
    mean_sojourn: float = math.nan


def _occupancy(
    load: float, servers: int, capacity: float, impatience: float, work: Preparation
) -> Floats | None:
    """The chance of each number present, or None if they reach too far to list."""
    size = 256
    while size <= _MOST_STATES:
        work.charge(50 * size)
        work.reserve(40 * size)
        present = np.arange(1.0, min(size, capacity) + 1)
        leaving = np.minimum(present, servers) + np.maximum(present - servers, 0) * impatience
        logs = np.append(0.0, np.cumsum(np.log(load / leaving)))
        if size >= capacity or logs[-1] < logs.max() - _NEGLIGIBLE:
            weights = np.exp(logs - logs.max())
            return np.asarray(weights / weights.sum())
        size *= 2
    return None


def steady_state(
    rate: float, service: float, servers: int, capacity: float, patience: float, work: Preparation
) -> SteadyState:
    """`service` and `patience` are means. Within, the unit of time is the mean service."""
    load, impatience = rate * service, service / patience
    if (chances := _occupancy(load, servers, capacity, impatience, work)) is None:
        return SteadyState()
    present = np.arange(chances.size)
    admitted = np.where(present < capacity, chances, 0.0)
    place = np.maximum(present + 1.0 - servers, 0)  # in the line, of one who arrives
    pace = servers + place * impatience  # at which that place is left, one way or another
    served = admitted * (servers / pace)
    wait = service * np.sum(served * np.cumsum((place > 0) / pace)) / served.sum()
    return SteadyState(
        utilisation=load * served.sum() / servers,
        blocking_probability=chances[present >= capacity].sum(),
        abandonment_probability=np.sum(admitted * (place * impatience / pace)),
        wait_probability=admitted[place > 0].sum(),
        mean_wait=wait,
        mean_sojourn=wait + service,
    )

"""A model in tenths beside the same in whole units, on one core: the time for a step or event."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import variates
from benchmarks.measuring import Row, one_core, race

PATHS, STEPS = 4000, 250


def _models(parts: int) -> dict[str, dict[str, Any]]:
    def law(*values: int) -> dict[str, Any]:
        return {"type": "categorical", "values": [value / parts for value in values]}

    gaps, rule = law(1, 2, 3, 4), f"where(x - d < {2 / parts}, x - d + {10 / parts}, x - d)"
    queue = {"type": "queue", "interarrival": gaps, "customers": STEPS}
    return {
        "`queue`, one server": queue | {"service": law(1, 2, 3)},
        "`queue`, three servers": queue | {"service": law(4, 6, 9), "servers": 3},
        "`renewal`": {"type": "renewal", "interarrival": gaps, "horizon": 2.5 * STEPS / parts},
        "`compound_poisson`": {
            "type": "compound_poisson",
            "rate": 1,
            "jump": gaps,
            "horizon": STEPS,
        },
        "`random_walk`": {"type": "random_walk", "increment": law(-1, 2, 3), "steps": STEPS},
        "`recurrence`": {
            "type": "recurrence",
            "initial": {"x": 10 / parts},
            "variables": {"d": gaps},
            "next": {"x": rule},
            "steps": STEPS,
        },
    }


def rows() -> Iterator[Row]:
    with one_core():
        for name in _models(1):
            tenths, whole = (
                partial(variates.simulate, _models(parts)[name], PATHS, seed=1) for parts in (10, 1)
            )
            yield race(f"{name}, in tenths", PATHS * STEPS, tenths, {"In whole units": whole}, 0.7)

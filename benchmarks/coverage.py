"""How often a rare event's 95% interval misses the true chance: 400 seeds, of 10^5 evaluations."""

import warnings
from collections.abc import Iterator
from functools import partial

import variates
from benchmarks.measuring import Row
from benchmarks.rare import PROBLEMS


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore", variates.SpecWarning)
    for name, (model, event, exact) in PROBLEMS.items():
        run = partial(variates.rare_events, model, event, 100_000, threads=1)
        found = (run(seed=seed)["probability"] for seed in range(400))
        missed = sum(not each["ci_low"] <= exact <= each["ci_high"] for each in found)
        yield Row(f"{name}, at {exact:.1e}", missed / 4, "At most", 10, "%", 1)

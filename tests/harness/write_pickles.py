"""Store what a release pickles, for `test_stored.py`. Run it once with that release's Python:

    python tests/harness/write_pickles.py tests/pins/pickles/NAME.xz

The file is a pickled list of (label, pickle, expected), which itself holds builtins alone.
"""

import lzma
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np

import variates

EXPONENTIAL = {"type": "exponential"}
TABLE = {"times": [0, 1], "rates": [1, 3]}
PAIR = {"a": {"type": "normal"}, "b": EXPONENTIAL}
COPULAS = [
    {"type": "gaussian", "spearman": 0.5},
    {"type": "student_t", "df": 4, "kendall": 0.3},
    *({"type": name, "kendall": 0.3} for name in ("clayton", "frank", "gumbel")),
]
KERNELS = ("squared_exponential", "exponential", "matern", "periodic")
MORE_LAWS = [
    {"type": "gamma", "match": {"mean": 2, "sd": 1}},
    {"type": "lognormal", "match": {"quantiles": {"0.05": 80, "0.95": 200}}},
    {"type": "normal", "mean": "2 * pi"},
    *(
        {"type": "record", "variables": PAIR, "dependence": [{**each, "variables": list(PAIR)}]}
        for each in COPULAS
    ),
]
MORE_PROCESSES = [
    *(
        {"type": "poisson", "rate": {"type": f"piecewise_{k}", **TABLE}, "horizon": 3}
        for k in ("constant", "linear")
    ),
    *({"type": "gaussian_process", "covariance": {"type": name}, "steps": 4} for name in KERNELS),
]


def contents(value):
    """As builtins: a result's values, an error's faults, or a part's fields."""
    if isinstance(value, BaseException):
        return type(value).__name__, str(value), [tuple(f) for f in getattr(value, "faults", ())]
    if isinstance(value, np.ndarray | np.generic):
        return contents(value.tolist())
    if isinstance(value, dict):
        return {str(name): contents(each) for name, each in value.items()}
    if hasattr(value, "model_fields_set"):
        return contents({name: getattr(value, name) for name in value.model_fields_set - {"type"}})
    if isinstance(value, str | int | float | None):
        return str(value) if isinstance(value, str) else None if value != value else value
    return [contents(each) for each in value]


def draws(spec):
    is_process = isinstance(spec, variates.processes.Process)
    drawn = contents((variates.simulate if is_process else variates.sample)(spec, 2, seed=1))
    return (
        [{n: v[-3:] if type(v) is list else v for n, v in path.items()} for path in drawn]
        if is_process
        else drawn
    )


def parts_of(value):
    """Nested models that cannot be drawn, such as copulas, kernels, schedules and reactions."""
    if hasattr(value, "model_fields_set"):
        if not hasattr(value, "methods"):
            yield value
        value = [getattr(value, name) for name in type(value).model_fields]
    if isinstance(value, dict | tuple | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from parts_of(each)


def specs():
    """Every example, and what they leave out, as far as this release knows it."""
    families = variates.distributions.DISTRIBUTIONS, variates.processes.PROCESSES
    for family, more in zip(families, (MORE_LAWS, MORE_PROCESSES), strict=True):
        for name, cls in family:
            yield from (family.parse({"type": name, **example}) for example in cls.examples)
        for fields in more:
            try:
                yield family.parse(fields)
            except variates.SpecError as error:
                print("left out:", fields["type"], error)


def results():
    queue = {"type": "queue", "rate": 1, "service": EXPONENTIAL, "horizon": 3}
    yield (paths := variates.simulate(queue, 2, seed=1))
    yield paths["wait"]
    yield variates.simulate({"type": "brownian", "steps": 2}, 2, seed=1)
    yield variates.Limits(max_depth=3)
    yield variates.SpecWarning("a warning")
    yield variates.ServiceError("503: busy", {"status": 503})
    for law in ({"type": "normal", "sd": -1}, {"type": "permutation", "n": 10**9}):
        try:
            variates.sample(law)
        except variates.SpecError as error:
            yield error
    if hasattr(variates, "Table"):
        label = {"type": "categorical", "values": ["x", "y"]}
        yield variates.sample({"type": "record", "variables": PAIR | {"c": label}}, 2, seed=1)


def entries():
    for spec in specs():
        draws(spec)  # whatever drawing leaves on a spec must not get in the way
        yield type(spec).__name__, pickle.dumps(spec), draws(spec)
        yield from ((type(p).__name__, pickle.dumps(p), contents(p)) for p in parts_of(spec))
    yield from ((type(each).__name__, pickle.dumps(each), contents(each)) for each in results())


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    Path(sys.argv[1]).write_bytes(lzma.compress(pickle.dumps(list(entries()), 4)))

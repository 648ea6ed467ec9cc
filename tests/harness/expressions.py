"""Generated expressions and measures, and what the library makes of each.

`python -m tests.harness.expressions FILE [COUNT]` writes their values, warnings and errors, so that
two versions of the engine can be compared line by line.
"""

import json
import random
import sys
import warnings

import variates
from tests.harness import spec

EXP, NORMAL = spec("exponential"), spec("normal")
TENTHS = spec("categorical", values=[-0.1, 0.2, 0.3])
VARIABLES = {
    "a": NORMAL,
    "k": spec("poisson", mean=2),
    "d": TENTHS,
    "p": spec("dirichlet", alpha=[1, 2, 3]),
    "q": spec("multinomial", trials=4, probabilities=[0.2, 0.3, 0.5]),
    "c": spec("categorical", values=["u", "v", "w"]),
    "m": "where(a > 0.5, null, a)",
    "v": "where(k == 0, null, p)",
    "n": 10,
}
_ROW = ["a", "k", "d", "m", "n", "index", "(c == 'u')", "(where(k > 1, c, 'z') != 'z')"]
_VECTORS = ["p", "q", "v"]

# A spec, its single numbers, its series, and its series of vectors.
_PROCESSES = [
    (spec("brownian", steps=6), [], ["x", "t"], []),
    (spec("brownian", steps=4, extremes=True), [], ["x", "high", "low", "t"], []),
    (spec("geometric_brownian", dimension=3, volatility=0.2, steps=4), [], ["t", "x[1]"], ["x"]),
    (spec("random_walk", steps=8, increment=TENTHS), [], ["x", "t"], []),
    (spec("poisson", rate=1, horizon=2, marks=TENTHS), ["count"], ["t", "mark"], []),
    (spec("compound_poisson", rate=2, horizon=1, jump=EXP), ["total"], ["x", "t", "jump"], []),
    (
        spec("insurance_risk", reserve=1, premium_rate=1, rate=1, claim=EXP, horizon=3),
        ["ruin_time", "ruined", "deficit"],
        ["x", "t"],
        [],
    ),
    (spec("queue", rate=1, service=EXP, horizon=3), ["mean_wait"], ["wait", "t"], []),
    (
        spec(
            "continuous_markov_chain",
            generator_matrix=[[-1, 1], [2, -2]],
            states=["a", "b"],
            horizon=2,
        ),
        [],
        ["(x == 'a')", "t"],
        [],
    ),
]
_NUMBERS = ["0", "1", "2", "3", "0.1", "0.3", "0.5", "2.5"]
_BINARY = ["+", "+", "-", "-", "*", "*", "/", "%", "<", ">", "<=", ">=", "==", "!=", "and", "or"]
_UNARY = ["abs", "floor", "ceil", "round", "tanh", "exp", "sqrt", "sign", "is_null", "-", "not "]
_SUMMARIES = ["first", "last", "sum", "product", "mean", "sd", "min", "max"]


def _pointwise(rng, leaf, depth):
    def part():
        return _pointwise(rng, leaf, depth - 1)

    choice = rng.random()
    if depth <= 0 or choice < 0.15:
        return leaf()
    if choice < 0.6:
        return f"({part()} {rng.choice(_BINARY)} {rng.choice([part(), rng.choice(_NUMBERS)])})"
    if choice < 0.75:
        return f"({rng.choice(_UNARY)}({part()}))"
    if choice < 0.8:
        return f"({part()} ^ {rng.choice(['2', '3', '(1 + 1)'])})"
    if choice < 0.9:
        return f"where({part()}, {part()}, {rng.choice([part(), '0', 'null'])})"
    return f"{rng.choice(['min', 'max'])}({part()}, {rng.choice([part(), rng.choice(_NUMBERS)])})"


def _of_vectors(rng, vector):
    return rng.choice([f"{rng.choice(_SUMMARIES)}({vector})", f"({vector})[{rng.randrange(3)}]"])


def _in_a_row(rng):
    def vector():
        return _pointwise(rng, lambda: rng.choice([*_VECTORS * 3, *_ROW[:4]]), 1)

    def leaf():
        return _of_vectors(rng, vector()) if rng.random() < 0.25 else rng.choice(_ROW)

    return vector() if rng.random() < 0.08 else _pointwise(rng, leaf, 3)


def _along_a_path(rng, singles, series, vectors):
    def point():
        return rng.choice([*series * 4, *singles, f"last({series[0]})"])

    def reduced():
        if vectors and rng.random() < 0.5:
            inner = _pointwise(rng, lambda: rng.choice([*vectors * 3, *series]), 1)
            return _of_vectors(rng, f"{rng.choice([*_SUMMARIES, 'integral'])}({inner})")
        inner = _pointwise(rng, point, 2)
        return rng.choice(
            [
                *(f"{name}({inner})" for name in (*_SUMMARIES, "integral")),
                f"first_time({inner} > {rng.choice(_NUMBERS)})",
                f"at({inner}, {rng.choice([*_NUMBERS[:2], '0.3', *singles])})",
                f"{series[-1]}[{rng.randrange(3)}]",
                *singles,
            ]
        )

    return _pointwise(rng, point, 2) if rng.random() < 0.08 else _pointwise(rng, reduced, 2)


def generated(number):
    """A function of the library, and its arguments."""
    rng = random.Random(number)
    if number % 4 == 0:
        return "sample", spec("record", variables={**VARIABLES, "y": _in_a_row(rng)}), None
    count = rng.choice([1, 1, 3])
    if number % 4 == 1:
        measures = [_in_a_row(rng) for _ in range(count)]
        return "estimate", spec("record", variables=VARIABLES), measures
    process, *names = rng.choice(_PROCESSES)
    return "estimate", process, [_along_a_path(rng, *names) for _ in range(count)]


def outcome(function, subject, measures):
    """Its `values` and `warnings`, or its `error`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", variates.SpecWarning)
        try:
            if function == "sample":
                table = variates.sample(subject, 24, seed=1, fields=["y"])
                return {"values": repr(table["y"].tolist()), "warnings": table.meta["warnings"]}
            named = {f"m{i}": text for i, text in enumerate(measures)}
            reply = variates.estimate(subject, named, 48, seed=1)
        except variates.SpecError as error:
            return {"error": str(error)}
    kept = ("mean", "min", "max", "n")
    values = [[each[key] for key in kept] for each in reply["estimates"].values()]
    return {"values": repr(values), "warnings": reply["meta"]["warnings"]}


if __name__ == "__main__":
    with open(sys.argv[1], "w") as file:
        for number in range(int(sys.argv[2]) if sys.argv[2:] else 6000):
            function, subject, measures = case = generated(number)
            texts = measures or subject["variables"]["y"]
            print(json.dumps([number, subject["type"], texts, outcome(*case)]), file=file)

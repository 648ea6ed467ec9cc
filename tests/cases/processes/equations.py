import numpy as np
from scipy import linalg, stats

from tests.harness import Case, spec

NORMAL = spec("normal")


def end(name):
    return lambda paths: paths[name][:, -1]


def network(initial, *reactions, **more):
    listed = [r if isinstance(r, dict) else {"equation": r[0], "rate": r[1]} for r in reactions]
    return spec("reaction_network", initial=initial, reactions=listed, **more)


def chain_law(rates, start, time):
    """The law of a chain on 0, 1, ... at a time, by the master equation."""
    generator = rates - np.diag(rates.sum(axis=1))
    chances = np.maximum(linalg.expm(generator * time)[start], 0)
    return stats.rv_discrete(values=(np.arange(len(rates)), chances / chances.sum()))()


def dimers(monomers, binding, parting, time):
    n = np.arange(monomers // 2 + 1)
    free = monomers - 2 * n
    rates = np.diag(binding * (free * (free - 1) / 2)[:-1], 1) + np.diag(parting * n[1:], -1)
    return chain_law(rates, 0, time)


def infected(people, contact, recovery, start, time):
    i = np.arange(people + 1)
    rates = np.diag((contact * i * (people - i))[:-1], 1) + np.diag(recovery * i[1:], -1)
    return chain_law(rates, start, time)


RECURRENCES = [
    Case(  # an autoregression, with its noise as a variable and as a law in the state
        spec(
            "recurrence",
            steps=12,
            initial={"x": 4, "y": 4},
            variables={"z": NORMAL},
            next={"x": "0.8 * x + z", "y": spec("normal", mean="0.8 * y")},
        ),
        laws=[(end(n), stats.norm(4 * 0.8**12, np.sqrt((1 - 0.64**12) / 0.36))) for n in "xy"],
        means=[(lambda p: p["x"][:, 1] * p["y"][:, 1], 3.2**2)],
    ),
    Case(  # the gambler's ruin, which all but surely ends in time
        spec(
            "recurrence",
            steps=150,
            initial={"x": 2},
            variables={"win": spec("bernoulli", p=0.5)},
            next={"x": "x + 2 * win - 1"},
            stop="x == 0 or x == 5",
        ),
        means=[(lambda p: p["x"][:, -1] == 5, 0.4), (lambda p: p["stop_time"], 6)],
    ),
    Case(  # thinning, with a chance for each path: the count stays Poisson
        spec(
            "recurrence",
            steps=3,
            constants={"p": spec("uniform", low=0.5, high=1), "size": 40},
            initial={"n": spec("poisson", mean="size / p ^ 3")},
            next={"n": spec("binomial", trials="n", p="p")},
        ),
        laws=[(end("n"), stats.poisson(40)), (lambda p: p["p"], stats.uniform(0.5, 0.5))],
    ),
    Case(
        spec(
            "recurrence",
            steps=4,
            initial={"x": 0},
            variables={"a": spec("normal", mean="t"), "b": NORMAL},
            dependence=[spec("gaussian", variables=["a", "b"], correlation=-0.6)],
            next={"x": "x + a + b"},
        ),
        laws=[(end("x"), stats.norm(6, np.sqrt(4 * 0.8)))],
    ),
]

# A scheme's own law is known for a linear equation: with h = 1/8, Euler's step is an
# autoregression, and Milstein's adds s^4 h^2 / 2 to the second moment of each factor.
SDES = [
    Case(
        spec("sde", initial={"x": 3}, drift={"x": "2 * (1 - x)"}, diffusion={"x": 1}, steps=8),
        laws=[(end("x"), stats.norm(1 + 2 * 0.75**8, np.sqrt((1 - 0.75**16) / 8 / 0.4375)))],
    ),
    Case(
        spec(
            "sde",
            initial={"a": 0, "b": 0},
            diffusion={"a": {"u": 1, "v": 2}, "b": {"w": 1}},
            noises=["w", "u", "v"],
            correlation=[[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]],
            times=[0.5, 2],
            substeps=3,
        ),
        laws=[
            (lambda p: p["a"][:, 0], stats.norm(0, 2.5**0.5)),
            (lambda p: p["a"][:, 1] - p["b"][:, 1], stats.norm(0, 10**0.5)),
        ],
    ),
    Case(
        spec(
            "sde",
            initial={"x": 1},
            drift={"x": "0.4 * x"},
            diffusion={"x": "0.6 * x"},
            steps=2,
            substeps=4,
            method="milstein",
        ),
        means=[
            (end("x"), 1.05**8),
            (lambda p: p["x"][:, -1] ** 2, (1.05**2 + 0.36 / 8 + 0.36**2 / 128) ** 8),
        ],
    ),
    Case(
        spec(
            "sde", initial={"x": 1}, drift={"x": 2}, diffusion={"x": 3}, steps=4, method="ziggurat"
        ),
        laws=[(end("x"), stats.norm(3, 3))],
    ),
]

NETWORKS = [
    Case(
        network({"P": 30, "D": 0}, ("2P -> D", 0.02), ("D -> P + P", 0.3), times=[0.4, 3]),
        laws=[
            (lambda p: p["D"][:, 0], dimers(30, 0.02, 0.3, 0.4)),
            (end("D"), dimers(30, 0.02, 0.3, 3)),
        ],
    ),
    Case(
        network({"S": 18, "I": 2}, ("S + I -> 2 I", 0.1), ("I -> S", 1), horizon=3, steps=3),
        laws=[(end("I"), infected(20, 0.1, 1, 2, 3))],
    ),
    Case(
        network(
            {"X": 0},
            ("-> X", "8 * k"),
            {"equation": "X ->", "propensity": "k * X"},
            constants={"k": 0.5},
            horizon=2,
            steps=1,
        ),
        laws=[
            (end("X"), stats.poisson(8 * (1 - np.exp(-1)))),
            (lambda p: (p["events"] + p["X"][:, -1]) / 2, stats.poisson(8)),
        ],
    ),
    Case(  # a Poisson process with a gamma rate
        network({"X": 0}, ("-> X", "r"), constants={"r": spec("gamma", shape=3)}, times=[4]),
        laws=[(lambda p: p["events"], stats.nbinom(3, 0.2))],
    ),
]

CASES = [*RECURRENCES, *SDES, *NETWORKS]

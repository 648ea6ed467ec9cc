"""A request of each further kind, by the name of its route, long enough to take several runs."""

from tests.harness import spec

_SALES = spec("record", variables={"price": spec("lognormal"), "units": spec("poisson", mean=9)})
_CONTROLLED = {"mean": "exp(last(x))", "controls": [{"of": "last(x)", "mean": 0}]}
_WALK = {
    "process": spec("brownian", steps=3),
    "measures": {"fan": "x", "price": _CONTROLLED, "ratio": {"ratio": ["max(x)", "2 + min(x)"]}},
    "scenarios": {"drifting": {"drift": 0.5, "volatility": 1.1}},
    "quantiles": [0.9],
    "seed": 1,
}
_FAN_AND_PRICE = {**_WALK, "measures": {"fan": "x", "price": _CONTROLLED}}

QUESTIONS = {
    "pairs": ("estimates", {**_WALK, "sampling": "antithetic", "count": 100_002}),
    "sobol": ("estimates", {**_WALK, "sampling": "sobol", "replicates": 12, "count": 100_008}),
    "strata": ("estimates", {**_WALK, "sampling": "latin_hypercube", "count": 100_000}),
    "tolerance": ("estimates", {**_FAN_AND_PRICE, "tolerance": {"absolute": 0.006}}),
    "pools and slopes": (
        "estimates",
        {
            "process": spec(
                "recurrence",
                constants={"c": 0.5},
                initial={"x": 0},
                variables={"e": spec("normal")},
                next={"x": "c * x + e"},
                steps=4,
            ),
            "measures": {"pool": {"pool": "x", "where": "x > -1"}},
            "derivatives": ["c"],
            "quantiles": [0.9],
            "count": 100_000,
            "seed": 1,
        },
    ),
    "a rare event": (
        "rare-events",
        {
            "distribution": _SALES,
            "event": "price * units > 900 or units > 25",
            "measures": {"p": "price"},
            "examples": 2,
            "count": 300_000,
            "seed": 1,
        },
    ),
    "a decision": (
        "optimize",
        {
            "distribution": spec("record", variables={**_SALES["variables"], "stock": 5}),
            "decisions": {"stock": {"low": 0, "high": 30}},
            "measures": {"gain": "price * min(units, stock) - stock"},
            "maximize": "mean(gain)",
            "subject_to": ["mean_below(gain, 0.1) > -5"],
            "seed": 1,
        },
    ),
    "indices": (
        "sensitivity",
        {"distribution": _SALES, "measures": {"y": "price * units"}, "count": 2**19, "seed": 1},
    ),
}


def ask(of, route, body, **more):
    """`of` is the library or a client."""
    options = {**body, **more}
    subject = options.pop("distribution", None) or options.pop("process")
    return getattr(of, {"estimates": "estimate"}.get(route, route.replace("-", "_")))(
        subject, **options
    )

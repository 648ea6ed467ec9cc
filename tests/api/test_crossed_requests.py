"""Generated requests that cross every law's parameters with records, samplings and studies.

Each must give finite numbers, or a refusal that points into the request.
"""

import copy
import json
import random
from functools import reduce
from operator import getitem

import numpy as np
import pytest

import variates
from tests.harness import spec
from tests.harness.registry import CASES
from variates.distributions import DISTRIBUTIONS
from variates.specs.schemas import examples_of

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

ROUNDS = 8
# Low enough that whatever is accepted is quick.
LIMITS = variates.Limits(max_points=20_000, max_draws=5 * 10**8)
SAMPLINGS = [
    {"sampling": "independent"},
    {"sampling": "antithetic"},
    {"sampling": "sobol", "replicates": 2},
    {"sampling": "latin_hypercube", "replicates": 2},
]
INPUTS = {
    "u": spec("uniform"),
    "k": spec("bernoulli", p=0.5),
    "pair": spec("dirichlet", alpha=[1, 1]),
    "label": spec("categorical", values=["a", "b"]),
}
IN_RANGE = ["{} + 0 * k", "{} * (1 + u / 100)", "{} + k", "{} + index % 2", "{} * pi / pi"]
AWKWARD = ["{} * k", "-{} * u", "{} * 1e300 * u", "{} * 1e-300 * u", "pair", "label", "nothing"]


def places(node, path=()):
    """Of every number and every list, at any depth. The ends stand for a long list's entries."""
    if isinstance(node, dict):
        for key, part in node.items():
            yield from places(part, (*path, key))
    elif isinstance(node, list):
        yield path
        for index in sorted({0, len(node) - 1}) if node else ():
            yield from places(node[index], (*path, index))
    elif type(node) in (int, float):
        yield path


def with_expression(law, place, template):
    law = copy.deepcopy(law)
    holder = reduce(getitem, place[:-1], law)
    old = holder[place[-1]]
    holder[place[-1]] = "pair" if isinstance(old, list) else template.format(f"({old!r})")
    return law


def with_a_misfit(law, choose):
    """With one list an entry short, or one of its parts of another kind, if it has either."""
    law = copy.deepcopy(law)
    options = [name for name, part in law.items() if isinstance(part, list) or name == "of"]
    if options:
        name, other = choose(options), choose(list(INPUTS.values()))
        law[name] = other if name == "of" else law[name][:-1] + choose([[], [other]])
    return law


def record(law, **more):
    return spec("record", variables={**INPUTS, "y": law, "z": spec("normal")}, **more)


SETTINGS = [
    record,
    lambda law: record(law, dependence=[spec("gaussian", variables=["y", "z"], spearman=0.5)]),
    lambda law: record(law, dependence=[spec("clayton", variables=["y", "z"], kendall="1 / pi")]),
    lambda law: record(spec("switch", on="label", cases={"a": law, "b": law})),
    lambda law: record(spec("formula", variables={"inner": law}, value="inner")),
    lambda law: record(law, condition="u > 0.2"),
    lambda law: record(spec("mixture", components=[law, law])),
    lambda law: record(spec("mixture", components=[law, 1], weights=["u", 1])),
    lambda law: record(spec("truncated", of=law, low="-u")),
    lambda law: record(spec("truncated", of=law, high=5)),
    lambda law: record(spec("affine", of=law, scale="1 + u")),
    lambda law: record(spec("sum", of=law, n="1 + k")),
    lambda law: record(spec("sum", terms=[law, 1])),
    lambda law: record(spec("order_statistic", of=law, n=3, rank=2)),
    lambda law: record(spec("zero_inflated", of=law, p="u")),
]


def measure_of(model):
    """A number from `y`, whether it is a number, a vector of any length or a label."""
    y = variates.sample(model, 1, seed=1, limits=LIMITS)["y"]
    if not isinstance(y, np.ndarray):
        return {"m": "length(y)"}
    return {"m": "y == y" if y.dtype == object else "y" if y.ndim == 1 else "y[0]"}


def sample(model, **drawing):
    y = variates.sample(model, 8, **drawing)["y"]
    assert len(y) == 8
    y = y.values if isinstance(y, variates.Ragged) else y
    assert not isinstance(y, np.ndarray) or y.dtype == object or np.isfinite(y).all()


def estimate(model, **drawing):
    return variates.estimate(model, measure_of(model), 8, quantiles=[0.5], **drawing)


def scenarios(model, **drawing):
    patches = {"fixed": {"variables": {"u": 0.5}}, "rare": {"variables": {"k": {"p": 0.1}}}}
    return variates.estimate(model, measure_of(model), 8, scenarios=patches, **drawing)


def sensitivity(model, **drawing):
    return variates.sensitivity(model, measure_of(model), 8, **drawing)


def describe(model, limits, **_):
    return variates.describe(model, limits=limits)


def recur(model, **drawing):
    variables = model["variables"] | {"u": spec("uniform", low="x / 2")}
    steps = spec("recurrence", steps=2, initial={"x": 0}, variables=variables, next={"x": "u"})
    steps["next"]["w"], steps["initial"]["w"] = measure_of(model)["m"], 0
    assert np.isfinite(variates.simulate(steps, 4, **drawing)["w"]).all()


STUDIES = [sample, estimate, scenarios, sensitivity, describe, recur]


def is_answered(study, model, sampling):
    try:
        json.dumps(study(model, seed=1, limits=LIMITS, **sampling), allow_nan=False)
    except variates.SpecError as error:
        refusal = error
    except Exception as error:
        error.add_note(f"{study.__name__} of {json.dumps(model)} with {sampling}")
        raise
    else:
        return True
    assert refusal.faults[0].path[0] in (
        "distribution",
        "process",
        "measures",
        "scenarios",
        "count",
    )
    return False


def laws_of(cls):
    """Its examples and cases, and one with every default written out."""
    specs = [*examples_of(cls), *(case.spec for case in CASES if type(case.parsed) is cls)]
    filled_in = variates.describe(specs[0])["spec"]
    specs.append({name: value for name, value in filled_in.items() if name != "method"})
    return [json.loads(text) for each in specs if len(text := json.dumps(each)) < 1000]


def crossed_requests(cls, rounds, seed):
    choose = random.Random(f"{cls.__name__} {seed}").choice
    laws = laws_of(cls)
    for _ in range(rounds):
        law = choose(laws)
        for _ in range(choose([1, 1, 2])):
            if found := list(places(law)):
                law = with_expression(law, choose(found), choose(3 * IN_RANGE + AWKWARD))
        if not choose(range(6)):
            law = with_a_misfit(law, choose)
        setting = choose([record, choose(SETTINGS)])
        yield choose(STUDIES), setting(law), choose(SAMPLINGS)


every_law = pytest.mark.parametrize("cls", [cls for _, cls in DISTRIBUTIONS])


@every_law
def test_any_parameter_may_be_an_expression_or_is_refused(cls):
    """Each place once, under the sampling that changes the default methods."""
    laws = {place: law for law in reversed(laws_of(cls)) for place in places(law)}
    for place, law in laws.items():
        is_answered(sample, record(with_expression(law, place, IN_RANGE[0])), SAMPLINGS[2])


@every_law
def test_crossed_requests_give_numbers_or_a_refusal(cls):
    for request in crossed_requests(cls, ROUNDS, seed=1):
        is_answered(*request)


@pytest.mark.parametrize("study", STUDIES)
def test_every_study_and_setting_answers_for_an_ordinary_law(study):
    """So that the tests above cannot pass on refusals of their own scaffolding."""
    law = spec("exponential", mean="1 + u")
    for number, setting in enumerate(SETTINGS):
        sampling = SAMPLINGS[(number + STUDIES.index(study)) % len(SAMPLINGS)]
        model = setting(law)
        has_an_answer = not (study is sensitivity and "condition" in model)
        assert is_answered(study, model, sampling) == has_an_answer, (model, sampling)

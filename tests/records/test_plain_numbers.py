"""A variable that is a plain number may stand in any numeric parameter of any type."""

import json
import pickle

import pytest

import variates
from tests.harness import spec
from tests.records.test_processes_by_row import changed
from variates.distributions import DISTRIBUTIONS, Record
from variates.drawing.collecting import as_json
from variates.drawing.jobs import Job
from variates.processes import PROCESSES
from variates.specs.schemas import examples_of

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

LABELS = ("values", "states", "stream", "cases", "of_row")


def numbers_in(node, path=()):
    """Every number, and every list of them, that is no label. Of a long list, only its ends."""
    if isinstance(node, list) and all(isinstance(x, int | float) for x in node):
        yield from [(path, node), ((*path, len(node) - 1), node[-1])]
    elif isinstance(node, dict | list):
        for key, each in node.items() if isinstance(node, dict) else enumerate(node):
            yield from numbers_in(each, (*path, key)) if key not in LABELS else ()
    elif isinstance(node, int | float) and not isinstance(node, bool):
        yield path, node


def drawn(**variables):
    body = {"distribution": spec("record", variables=variables), "count": 2, "seed": 1}
    return as_json(Job.read("distribution", {**body, "fields": ["y"]}, variates.Limits()))


def numbers_of(items):
    found = []
    json.loads(json.dumps(items), parse_float=found.append, parse_int=found.append)
    return list(map(float, found))


@pytest.mark.parametrize(
    "cls", [cls for family in (DISTRIBUTIONS, PROCESSES) for _, cls in family if cls is not Record]
)
def test_each_number_of_each_example_may_be_a_variable(cls):
    for example in json.loads(json.dumps(examples_of(cls))):
        stated = numbers_of(drawn(y=example))
        for path, number in numbers_in(example):
            named = numbers_of(drawn(y=changed(example, path, "plain_"), plain_=number))
            if "constants" in path:  # one that is an expression is listed among the outcomes
                assert set(stated) <= set(named), path
                continue
            # A law that can vary goes on drawing as a varying one, by other methods.
            assert len(named) == len(stated), path
            if issubclass(cls, variates.processes.Process):
                assert named == pytest.approx(stated, rel=1e-9), path


def test_a_formula_of_plain_numbers_is_plain():
    walk = spec("brownian", horizon="years", steps="months")
    assert len(drawn(y=walk, months="12 * sum(plan)", plan=[1, 1], years=2)[0]["y"]["x"]) == 25


def test_an_inner_name_hides_a_plain_number():
    inner = spec(
        "formula",
        variables={"m": spec("uniform"), "z": spec("normal", match={"mean": "m", "sd": 1})},
        value="z",
    )
    with pytest.raises(variates.SpecError, match=r"z/match/mean: .*cannot vary"):
        drawn(y=inner, m=3)


def test_text_among_values_stays_a_label():
    assert drawn(y=spec("categorical", values=["a"]), a=3)[0]["y"] == "a"


def test_scenarios_and_pickles_follow_the_variable():
    law = spec("normal", match={"quantiles": {"0.5": "middle", "0.9": "middle + 1"}})
    model = Record(variables={"middle": 5, "levels": [1, 2], "y": law})
    assert pickle.loads(pickle.dumps(model)) == model
    patch = {"more": {"variables": {"middle": 7}}}
    found = variates.estimate(model, {"y": "y"}, 99, seed=1, scenarios=patch)
    assert found["scenarios"]["more"]["difference"]["y"]["mean"] == pytest.approx(2)
    assert variates.describe(model)["spec"]["variables"]["levels"] == [1, 2]


def tied(copula, **numbers):
    variables = {"a": spec("normal"), "y": spec("exponential"), **numbers}
    return {"variables": variables, "dependence": [{**copula, "variables": ["a", "y"]}]}


@pytest.mark.parametrize(
    ("kind", "named", "stated"),
    [
        ("gaussian", {"correlation": "k"}, {"correlation": 0.5}),
        ("gaussian", {"spearman": [[1, "-k"], ["-k", 1]]}, {"spearman": -0.5}),
        ("student_t", {"kendall": "k", "df": "8 * k"}, {"kendall": 0.5, "df": 4}),
        ("clayton", {"theta": "1 / k"}, {"theta": 2}),
    ],
)
def test_it_may_stand_in_a_copula(kind, named, stated):
    def placings(copula):
        yield {"y": spec("formula", value="a * y", **tied(copula, k=0.5))}
        yield {"k": 0.5, "y": spec("repeat", n=2, of=spec("record", **tied(copula)))}
        steps = {"steps": 2, "initial": {"x": 0}, "next": {"x": "a * y"}, **tied(copula)}
        yield {"k": 0.5, "y": spec("recurrence", **steps)}
        yield {"y": spec("recurrence", constants={"k": 0.5}, **steps)}

    for ours, theirs in zip(
        *(placings(spec(kind, **each)) for each in (named, stated)), strict=True
    ):
        assert drawn(**ours) == drawn(**theirs)


def test_a_copula_cannot_vary_by_row():
    model = spec("record", **tied(spec("gaussian", correlation="k"), k=spec("uniform")))
    with pytest.raises(variates.SpecError, match="dependence/0/correlation: fixes a shape"):
        variates.sample(model)


def test_a_recurrences_constant_may_fix_a_size():
    def model(n):
        step = {"variables": {"v": spec("repeat", of=spec("normal"), n=n)}, "next": {"x": "sum(v)"}}
        return spec("recurrence", steps=2, constants={"k": 3}, initial={"x": 0}, **step)

    assert drawn(y=model("k")) == drawn(y=model(3))

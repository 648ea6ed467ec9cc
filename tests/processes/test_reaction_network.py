import math

import numpy as np
import pytest
from scipy import stats

import variates
from tests.cases.processes.equations import network
from tests.harness import spec
from tests.harness.refusals import refuses_process
from tests.harness.statistics import assert_law
from variates.core.limits import Limits

SIR = network({"S": 990, "I": 10, "R": 0}, ("S + I -> 2 I", 0.0003), ("I -> R", 0.1), horizon=160)


def test_the_grid_does_not_change_the_path():
    fine = variates.simulate(SIR | {"steps": 160}, 50, seed=1)
    listed = variates.simulate(SIR | {"horizon": None, "times": [7, 30]}, 50, seed=1)
    assert (listed["I"] == fine["I"][:, [7, 30]]).all()
    assert (listed["events"] == 990 - fine["S"][:, 30] + fine["R"][:, 30]).all()
    assert (fine["S"] + fine["I"] + fine["R"] == 1000).all()


def test_the_ways_of_writing_a_pair_are_the_same():
    models = [network({"A": 50, "B": 0}, (f"{pair} -> B", 0.1)) for pair in ("2A", "2 A", "A + A")]
    given = {"equation": "2 A -> B", "propensity": "0.05 * A * (A - 1)"}
    first, *others = (
        variates.simulate(model, 20, seed=1)["A"]
        for model in (*models, network({"A": 50, "B": 0}, given))
    )
    assert all((each == first).all() for each in others)


def test_a_rate_is_for_each_way_to_choose_the_reactants():
    model = network({"A": 7, "B": 4}, ("3 A + 2 B -> 3 A + 2 B", 0.1))
    ways = math.comb(7, 3) * math.comb(4, 2)
    assert_law(variates.simulate(model, 20_000, seed=1)["events"], stats.poisson(0.1 * ways))


def test_nothing_fires_without_its_reactants_and_a_dead_network_holds_its_state():
    model = network({"A": 5}, {"equation": "2 A ->", "propensity": "99 / (A - 1)"}, horizon=1e300)
    paths = variates.simulate(model, 20, seed=1)
    assert (paths["A"][:, 1:] == 1).all()
    assert (paths["events"] == 2).all()


def test_the_final_size_of_an_epidemic_has_its_exact_law():
    chances, sizes = {(12, 1): 1.0}, np.zeros(13)
    for s in range(12, -1, -1):  # the chain of jumps, in which an infection has odds 0.15 s
        for i in range(13 - s, 0, -1):
            chance, infecting = chances.pop((s, i), 0), 0.15 * s / (0.15 * s + 1)
            chances[s - 1, i + 1] = chances.get((s - 1, i + 1), 0) + chance * infecting
            chances[s, i - 1] = chances.get((s, i - 1), 0) + chance * (1 - infecting)
        sizes[s] = chances[s, 0]
    model = network({"S": 12, "I": 1}, ("S + I -> 2 I", 0.15), ("I ->", 1), times=[1000])
    left = variates.simulate(model, 100_000, seed=1)["S"][:, 0]
    assert_law(left, stats.rv_discrete(values=(np.arange(13), sizes))())


def test_a_long_path_is_the_same_alone_as_among_others():
    model = network({"X": 0}, ("-> X", "r"), ("X ->", 1), constants={"r": "10 ^ (1 + index)"})
    together = variates.simulate(model, 5, seed=1)
    for index in (0, 4):
        alone = variates.simulate(model, 1, offset=index, seed=1)
        assert (alone["X"][0] == together["X"][index]).all()
    assert together["events"][4] > 10**5


def test_a_path_may_have_exactly_as_many_firings_as_points():
    model, limits = network({"X": 500}, ("X ->", 1), times=[99]), Limits(max_points=500)
    assert variates.simulate(model, seed=1, limits=limits)["events"] == [500]
    refuses_process(model | {"initial": {"X": 501}}, "/reactions", "500 firings", limits=limits)


def test_too_much_work_is_put_down_to_an_explosion():
    with pytest.raises(variates.SpecError, match=r"max_draws.*may explode"):
        variates.simulate(network({"A": 2}, ("2 A -> 3 A", 1), horizon=50), 10_000, seed=1)


def test_describe_gives_what_each_reaction_changes():
    told = variates.describe(SIR)
    assert list(told["states"]) == ["S", "I", "R"]
    assert np.array_equal(told["stoichiometry"], [[-1, 1, 0], [0, -1, 1]])


def given(equation, propensity):
    return {"equation": equation, "propensity": propensity}


@pytest.mark.parametrize(
    ("reaction", "changes", "pointer", "words"),
    [
        (("2 A -> 3 A", 1), {"horizon": 50}, "/reactions", "10,000,000 firings"),
        (("2 A ->", 1e308), {"initial": {"A": 9}}, "/reactions", "overflow"),
        (given("-> A", "4.5 - A"), {"horizon": 99}, "/reactions/0/propensity", "with A = 5"),
        (given("A ->", "1 / (A - 1)"), {"horizon": 99}, "/reactions/0/propensity", "infinite"),
        (given("A ->", "-t"), {}, "/reactions/0/propensity", "at 0 or above"),
        (("A ->", "A"), {}, "/reactions/0/rate", "give the whole propensity"),
        (("A ->", -1), {}, "/reactions/0/rate", "at least 0"),
        (("A ->", "k"), {"constants": {"k": -1}}, "/reactions/0/rate", "0 or above"),
        ({"equation": "A ->"}, {}, "/reactions/0/rate", "is required"),
        (given("A ->", 1) | {"rate": 1}, {}, "/reactions/0/propensity", "not both"),
        (("A -> B", 1), {}, "/reactions/0/equation", "unknown state 'B'"),
        (("A <-> A", 1), {}, "/reactions/0/equation", "one way only"),
        (("A = A", 1), {}, "/reactions/0/equation", "one arrow"),
        (("1.5 A ->", 1), {}, "/reactions/0/equation", "whole number"),
        (("101 A ->", 1), {}, "/reactions/0/equation", "over the limit"),
        (("A ->", 1), {"initial": {"A": 1.5}}, "/initial/A", "whole number"),
        (("A ->", 1), {"initial": {"A": spec("normal")}}, "/initial/A", "for path 0"),
        (("A ->", 1), {"constants": {"events": 1}}, "/constants/events", "another name"),
    ],
)
def test_refusals(reaction, changes, pointer, words):
    refuses_process(network({"A": 3}, reaction) | changes, pointer, words)

"""The catalogue's groups, and its claims about other libraries, which are run."""

import re

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness.case import spec
from variates.catalogue.entries import catalog, listing_of
from variates.distributions import DISTRIBUTIONS
from variates.processes import PROCESSES
from variates.specs.listing import LawGroup, ProcessGroup, name_of

COUNT = 20_000
ENTRIES = {entry["type"]: entry for entry in catalog()["distributions"]}
EQUIVALENTS = {name: entry["equivalents"] for name, entry in ENTRIES.items()}
# No location is 0 and no scale is 1, so that one which is left out or misplaced shows.
MOVED = {"location": 0.7, "scale": 2.3, "spread": 2.3}
PARAMETERS = {
    "beta": {"alpha": 2, "beta": 5, "low": 1, "high": 4},
    "categorical": {"values": [-1, 2, 4], "probabilities": [0.6, 0.3, 0.1]},
    "von_mises": {"mean": 1, "concentration": 20},  # SciPy wraps its draws into [-π, π]
    "zipf": {"exponent": 1.2, "n": 40},  # SciPy sums over the ranks for each draw
    "erlang": {"shape": 3},
    "kernel_density": {"data": [1, 2, 2.5, 4, 9], "weights": [1, 1, 3, 1, 2]},
}


def parameters_of(name):
    entry = ENTRIES[name]
    moved = {key: value for key, value in MOVED.items() if key in entry["schema"]["properties"]}
    given = PARAMETERS.get(name) or entry["examples"][0]
    law = variates.describe({**moved, **given, "type": name})["spec"]
    return {key: value for key, value in law.items() if key not in ("type", "method")}


def assert_same_law(name, parameters, theirs):
    ours = variates.sample(spec(name, **parameters), COUNT, seed=1)
    for each in zip(*(np.reshape(x, (COUNT, -1)).T for x in (ours, theirs)), strict=True):
        assert stats.ks_2samp(*each, method="asymp").pvalue > 1e-7


def compiled(call, owner):
    """With each function taken from `owner`, as a parameter may share its name."""
    return compile(re.sub(r"\b(?!abs|exp\(|sqrt)(\w+)\(", rf"{owner}.\1(", call), call, "eval")


@pytest.mark.parametrize("name", [name for name, calls in EQUIVALENTS.items() if "scipy" in calls])
def test_scipys_law_is_the_same(name):
    parameters, rng = parameters_of(name), np.random.default_rng(1)
    names = {**parameters, "stats": stats, "exp": np.exp, "sqrt": np.sqrt}
    law = eval(compiled(EQUIVALENTS[name]["scipy"], "stats"), names)
    theirs = (
        law.rvs(size=COUNT, random_state=rng) if hasattr(law, "rvs") else law.resample(COUNT, rng)
    )
    assert_same_law(name, parameters, theirs)


class Bulk:
    """A `Generator` whose every method gives `COUNT` draws."""

    def __init__(self):
        self.rng = np.random.default_rng(1)

    def __getattr__(self, name):
        draw = getattr(self.rng, name)
        if name == "permutation":
            return lambda n: [draw(n) for _ in range(COUNT)]
        return lambda *given, **named: draw(*given, **named, size=COUNT)


@pytest.mark.parametrize("name", [name for name, calls in EQUIVALENTS.items() if "numpy" in calls])
def test_numpys_law_is_the_same(name):
    parameters, bulk = parameters_of(name), Bulk()
    theirs = eval(compiled(EQUIVALENTS[name]["numpy"], "bulk"), {**parameters, "bulk": bulk})
    assert_same_law(name, parameters, theirs)


@pytest.mark.parametrize(
    ("family", "groups"), [(DISTRIBUTIONS, LawGroup), (PROCESSES, ProcessGroup)]
)
def test_each_type_has_a_group_of_its_own_kind(family, groups):
    assert {listing_of(cls).group for _, cls in family} == set(groups) - {groups.OTHER}


def test_a_subclass_does_not_claim_its_parents_names_elsewhere():
    class Tilted(variates.distributions.Normal):
        examples = [{"mean": 1}]

    assert (listing_of(Tilted).group, listing_of(Tilted).equivalents) == (LawGroup.OTHER, {})
    assert [name_of(example) for example in Tilted.examples] == ["With mean"]


def test_each_example_has_a_name_of_its_own():
    for entry in (entry for entries in catalog().values() for entry in entries):
        assert len(set(entry["example_names"])) == len(entry["examples"]), entry["type"]

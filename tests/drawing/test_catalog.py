"""The catalogue's groups, and its claims about other libraries, which are run."""

import re

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness.case import spec
from variates.catalogue.entries import catalog
from variates.catalogue.equivalents import EQUIVALENTS
from variates.catalogue.example_names import EXAMPLE_NAMES
from variates.catalogue.groups import DISTRIBUTION_GROUPS, PROCESS_GROUPS
from variates.distributions import DISTRIBUTIONS
from variates.processes import PROCESSES

COUNT = 20_000
ENTRIES = {entry["type"]: entry for entry in catalog()["distributions"]}
# No location is 0 and no scale is 1, so that one which is left out or misplaced shows.
MOVED = {"location": 0.7, "scale": 2.3, "spread": 2.3}
PARAMETERS = {
    "beta": {"alpha": 2, "beta": 5, "low": 1, "high": 4},
    "categorical": {"values": [-1, 2, 4], "probabilities": [0.6, 0.3, 0.1]},
    "von_mises": {"mean": 1, "concentration": 20},  # SciPy wraps its draws into [-π, π]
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
    ("kind", "groups"), [("distributions", DISTRIBUTION_GROUPS), ("processes", PROCESS_GROUPS)]
)
def test_no_type_is_in_two_groups(kind, groups):
    names = " ".join(groups.values()).split()
    assert len(names) == len(set(names))
    ranked = sorted(catalog()[kind], key=lambda entry: entry["group_rank"])
    assert ranked[0]["group"] == next(iter(groups))


def test_each_example_has_a_name_of_its_own():
    for entry in (entry for entries in catalog().values() for entry in entries):
        assert len(set(entry["example_names"])) == len(entry["examples"]), entry["type"]
    assert set(EXAMPLE_NAMES) <= {cls.__name__ for _, cls in (*DISTRIBUTIONS, *PROCESSES)}

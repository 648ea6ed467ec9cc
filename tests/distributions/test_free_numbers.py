"""Any vector gives values that keep a spec's constraints, and the map can be undone."""

import numpy as np
import pytest

import variates
from tests.harness.case import spec
from variates.distributions.base import DISTRIBUTIONS
from variates.specs.free_numbers import FreeNumbers, with_values

PERT = spec("pert", low=1, mode=2, high=9)
MIXTURE = spec("mixture", components=[PERT, spec("bernoulli", p=0.5)], weights=[1, 2])
POINTERS = ["/components/0/mode", "/components/0/high", "/components/1/p", "/weights/1"]


def test_every_point_makes_a_valid_spec_and_comes_back():
    free = FreeNumbers.of(DISTRIBUTIONS.parse(MIXTURE), POINTERS)
    for point in np.random.default_rng(1).normal(0, 3, (50, 4)):
        values = free.values_at(point)
        law = DISTRIBUTIONS.parse(with_values(MIXTURE, values))
        assert [law.components[0].mode, law.weights[1]] == list(values.values())[::3]
        assert free.point_of(values) == pytest.approx(point, abs=1e-6)
    assert MIXTURE["weights"] == [1, 2]


def test_an_infinite_coordinate_is_an_end_that_a_held_number_sets():
    free = FreeNumbers.of(DISTRIBUTIONS.parse(PERT), ["/mode"])
    assert [free.values_at(np.array([t]))["mode",] for t in (-np.inf, 0, np.inf)] == [1, 5, 9]


@pytest.mark.parametrize("pointer", ["/components/2/p", "/weights", "/type", "/mean"])
def test_a_pointer_to_no_number_is_refused(pointer):
    with pytest.raises(variates.SpecError, match=pointer):
        FreeNumbers.of(DISTRIBUTIONS.parse(MIXTURE), [pointer])

"""Many paths abreast give the very values that each gives alone, where no short cut is taken."""

import numpy as np
import pytest

import variates
from tests.harness import spec
from variates.processes.equations import abreast

PATHS = 70


def model(law, start=6, **more):
    return spec("recurrence", initial={"x": start}, next={"x": law}, steps=12) | more


MODELS = {
    "small and large means": model(spec("poisson", mean="3 + 0.7 * x")),
    "a mean in time and by path": model(
        spec("poisson", mean="k * t + x / 2"), constants={"k": spec("uniform", high=30)}
    ),
    "dying out": model(spec("poisson", mean="0.9 * x"), 2, stop="x == 0"),
    "small and large shapes": model(spec("gamma", shape="0.2 + x / 2", rate=0.7), 1),
    "a shape that a stop guards": model(
        spec("gamma", shape="x - 1", scale="1 + t / 9"), 3, stop="x <= 1"
    ),
    "a chain of laws, in decimals": spec(
        "recurrence",
        initial={"x": 0.3, "y": 1},
        variables={
            "shock": spec("lognormal", log_sd=0.2),
            "pair": spec("multivariate_normal", mean=[0, 1], covariance=[[1, 0], [0, 1]]),
            "level": "floor(10 * x) / 3 + shock + abs(pair[1])",
            "noisy": spec("normal", mean="level"),
            "rate": spec("gamma", shape="abs(noisy) + 0.1"),
            "n": spec("poisson", mean="rate"),
        },
        next={
            "x": "min(x + 0.1 * n, 2) - 0.2 * (x >= 0.6)",
            "y": spec("poisson", mean="n + y / 2"),
        },
        steps=12,
    ),
}


@pytest.fixture
def loops(monkeypatch):
    """Each window that the short cut has finished."""
    run, finished = abreast._StepperAbreast.run, []

    def counted(*arguments):
        finished.append(run(*arguments))
        return finished[-1]

    monkeypatch.setattr(abreast._StepperAbreast, "run", counted)
    return finished


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("generator", ["philox", "aes"])
@pytest.mark.parametrize("process", MODELS.values(), ids=MODELS)
def test_paths_abreast_are_those_drawn_in_small_blocks(process, generator, loops):
    how = {"seed": 3, "generator": generator}
    few = [variates.simulate(process, 14, offset=at, **how) for at in range(5, 5 + PATHS, 14)]
    loops.clear()
    many = variates.simulate(process, PATHS, offset=5, **how)
    assert loops
    for name in process["initial"]:
        assert np.array_equal(many[name], np.concatenate([each[name] for each in few]))


def test_a_later_window_goes_on_from_the_one_before(loops):
    process = MODELS["small and large means"] | {"steps": 300}
    many = variates.simulate(process, 2000, seed=3)["x"]
    assert len(loops) > 1
    assert np.array_equal(many[-2:], variates.simulate(process, 2, seed=3, offset=1998)["x"])


@pytest.mark.parametrize(
    "law", [spec("poisson", mean="5 - t + 0 * x"), spec("gamma", shape="5 - t + 0 * x")]
)
def test_a_parameter_out_of_range_is_refused_though_nothing_keeps_its_draw(law):
    process = model("where(n > 2, 1, 0)", variables={"n": law})
    with pytest.raises(variates.SpecError, match=r"/process/variables/n/(mean|shape)"):
        variates.simulate(process, PATHS, seed=1)

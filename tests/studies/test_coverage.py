"""Each kind of interval, over hundreds of seeds: it covers as it says, or there is a warning."""

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.statistics import FALSE_ALARM
from variates.studies.measures import measured

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

SEEDS = 400
SAMPLINGS = ["independent", "sobol", "latin_hypercube"]
CUBE = variates.distributions.Record(variables=dict.fromkeys("abc", spec("uniform")))


@pytest.fixture(autouse=True)
def _compile_each_measure_once(monkeypatch):
    """No seed plays a part in that, and it took half of the time."""
    compile_measure, compiled = measured.Measure, {}

    def once(text, subject, *more):
        key = text, repr(subject._job.spec), *more
        if key not in compiled:
            compiled[key] = compile_measure(text, subject, *more)
        return compiled[key]

    monkeypatch.setattr(measured, "Measure", once)


def corner(p):
    """The chance that a product of two uniforms is below p."""
    return p * (1 - np.log(p))


MEANS = {
    "smooth": ("exp(a + b + c)", (np.e - 1) ** 3),
    "discontinuous": ("a + b + c < 1", 1 / 6),
    "step": ("where(a < 0.3, 5, 2)", 2.9),
    "step at an edge": ("b + 3 * (a < 0.2505)", 0.5 + 3 * 0.2505),
    "rare": ("a * b < 0.0002", corner(0.0002)),
    "rare excess": ("max(a + b - 1.94, 0)", 0.06**3 / 6),
    "heavy": ("a^(-0.4)", 1 / 0.6),
}
REGULAR = ("smooth", "discontinuous")


def covers(found, exact):
    return found["ci_low"] <= exact <= found["ci_high"]


def is_doubted(result, name):
    return any(f"/measures/{name}:" in each for each in result["meta"]["warnings"])


def assert_honest(name, trials):
    """A trial is whether it covered and whether it warned. A regular measure needs no excuse."""
    covered, warned = np.array(list(trials)).T
    misled = int((~covered & ~warned).sum())
    assert stats.binom.sf(misled - 1, SEEDS, 0.05) > FALSE_ALARM, f"{name}: {misled / SEEDS:.0%}"
    if name in REGULAR:
        assert warned.mean() < 0.02, name
        assert stats.binomtest(covered.sum(), SEEDS, 0.95).pvalue > FALSE_ALARM, name


def runs(measures, count, study=variates.estimate, **options):
    return [study(CUBE, measures, count, seed=seed, **options) for seed in range(SEEDS)]


def assert_means(results, exact):
    for name, value in exact.items():
        trials = ((covers(r["estimates"][name], value), is_doubted(r, name)) for r in results)
        assert_honest(name, trials)


@pytest.mark.parametrize("sampling", SAMPLINGS[1:])
def test_replicates(sampling):
    cases = MEANS | {"ratio": ({"ratio": ["a * b", "a + c"]}, 0.25), "wild": ("a^(-0.7)", 1 / 0.3)}
    results = runs({name: text for name, (text, _) in cases.items()}, 1024, sampling=sampling)
    assert_means(results, {name: exact for name, (_, exact) in cases.items()})


@pytest.mark.parametrize("sampling", [*SAMPLINGS, "antithetic"])
def test_controls(sampling):
    controls = [{"of": "a", "mean": 0.5}, {"of": "b^2", "mean": 1 / 3}]
    measures = {name: {"mean": text, "controls": controls} for name, (text, _) in MEANS.items()}
    if sampling == "antithetic":  # a is the same for every pair, which would be a warning
        del controls[0]
    results = runs(measures, 2048, sampling=sampling)
    assert_means(results, {name: exact for name, (_, exact) in MEANS.items()})


@pytest.mark.parametrize("sampling", SAMPLINGS)
@pytest.mark.parametrize(
    ("name", "relative"),
    [("smooth", 0.01), ("discontinuous", 0.05), ("rare", 0.5), ("heavy", 0.03), ("wild", 0.1)],
)
def test_tolerances(sampling, name, relative):
    text, exact = MEANS.get(name, ("a^(-0.7)", 1 / 0.3))
    options = {"sampling": sampling, "strata": 64 if sampling == "latin_hypercube" else None}
    results = runs({name: text}, 2**15, tolerance={"relative": relative}, **options)
    assert_means(results, {name: exact})


@pytest.mark.parametrize("sampling", SAMPLINGS)
@pytest.mark.parametrize("high", [0.95, 0.999])
def test_differences(sampling, high):
    cases = {
        "smooth": ("exp(a + b)", lambda h: np.expm1(h) / h * (np.e - 1)),
        "discontinuous" if high < 0.99 else "seldom": ("a + b < 1", lambda h: 1 - h / 2),
        "mostly smooth": ("a + 9 * (a + b < 1)", lambda h: h / 2 + 9 * (1 - h / 2)),
        "rare": ("a * b < 0.0002", lambda h: corner(0.0002 / h)),
        "heavy": ("(a * b)^(-0.4)", lambda h: h**-0.4 / 0.36),
    }
    measures = {name: text for name, (text, _) in cases.items()}
    scenarios = {"s": {"variables": {"a": {"high": high}}}}
    results = runs(measures, 2048, sampling=sampling, scenarios=scenarios)
    for name, (_, mean) in cases.items():
        found = (r["scenarios"]["s"]["difference"][name] for r in results)
        covered = (covers(each, mean(high) - mean(1)) for each in found)
        warned = (f"/{name}: the difference" in str(r["meta"]["warnings"]) for r in results)
        assert_honest(name, zip(covered, warned, strict=True))


@pytest.mark.parametrize("sampling", [*SAMPLINGS, "antithetic"])
def test_quantiles(sampling):
    """These never warn, and may cover more often than they say."""
    cases = {
        "a + b": stats.triang(0.5, 0, 2).ppf,
        "floor(7 * a)": lambda p: np.floor(7 * p),
        "(1 - a)^(-2)": lambda p: (1 - p) ** -2.0,
    }
    wanted = [0.01, 0.5, 0.99]
    results = runs({text: text for text in cases}, 2048, sampling=sampling, quantiles=wanted)
    for text, quantile in cases.items():
        found = [r["estimates"][text] for r in results]
        for k, p in enumerate(wanted):
            covered = (e["quantile_low"][k] <= quantile(p) <= e["quantile_high"][k] for e in found)
            assert_honest(f"{text} at {p}", ((each, False) for each in covered))


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_fans(sampling):
    walk, t = variates.processes.Brownian(steps=4), np.arange(1, 5) / 4
    cases = {
        "smooth": ("x^2", t),
        "discontinuous": ("x > 0.4", stats.norm.sf(0.4 / t**0.5)),
        "rare": ("x > 3", stats.norm.sf(3 / t**0.5)),
        "heavy": ("exp(2 * x)", np.exp(2 * t)),
    }
    measures = {name: text for name, (text, _) in cases.items()}
    results = [
        variates.estimate(walk, measures, 1024, seed=seed, sampling=sampling)
        for seed in range(SEEDS)
    ]
    for name, (_, exact) in cases.items():
        for point in (1, 3):
            ends = (
                [r["estimates"][name][k][point] for k in ("ci_low", "ci_high")] for r in results
            )
            covered = (low <= exact[point - 1] <= high for low, high in ends)
            warned = (is_doubted(r, name) for r in results)
            assert_honest(f"{name} at point {point}", zip(covered, warned, strict=True))


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_indices(sampling):
    """Each measure is f(a) f(b), given with the mean of f and of its square."""
    cases = {
        "smooth": ("exp(a + b)", np.e - 1, (np.e**2 - 1) / 2),
        "discontinuous": ("a < 0.3 and b < 0.3", 0.3, 0.3),
        "rare": ("a < 0.04 and b < 0.04", 0.04, 0.04),
        "heavy": ("(a * b)^(-0.4)", 1 / 0.6, 1 / 0.2),
    }
    measures = {name: text for name, (text, *_) in cases.items()}
    results = runs(measures, 4096, variates.sensitivity, sampling=sampling)
    for name, (_, mean, square) in cases.items():
        share = (square - mean**2) / (square**2 - mean**4)
        for kind, exact in (("first_order", share * mean**2), ("total", share * square)):
            found = (r["sensitivity"][name]["inputs"]["a"][kind] for r in results)
            warned = (is_doubted(r, name) for r in results)
            assert_honest(name, zip((covers(e, exact) for e in found), warned, strict=True))


def test_the_check_rejects_an_interval_that_is_too_narrow():
    results = runs({"smooth": "a"}, 100, confidence=0.8)
    with pytest.raises(AssertionError, match="smooth"):
        assert_means(results, {"smooth": 0.5})

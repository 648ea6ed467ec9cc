"""Set-up stays in proportion to the job, and its short cuts give what the long way does."""

import numpy as np
import pytest
from scipy import linalg, special, stats

import variates
from tests.harness import spec
from tests.harness.work import calls_of
from variates.distributions.base import Distribution
from variates.distributions.continuous.tables import kernel_density
from variates.distributions.counting.panjer import Panjer
from variates.distributions.counting.poisson import Poisson
from variates.distributions.matching.solver import Solver
from variates.distributions.records.copulas import pearson
from variates.studies.statistics.summaries import Means
from variates.studies.statistics.tails import KEYS

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

UNIFORM = spec("uniform")


def test_a_sobol_path_of_counts_takes_few_passes_over_the_cdf(monkeypatch):
    passes = calls_of(monkeypatch, Poisson, "tails_at")
    counts = {"y": spec("poisson", mean="1 + y / 2")}
    process = spec("recurrence", steps=100, initial={"y": 0}, next=counts)
    variates.simulate(process, seed=1, sampling="sobol")
    assert 100 <= len(passes) < 15 * 100


@pytest.mark.parametrize(
    "law",
    [
        spec("poisson", mean="10^(20 * u - 6)"),
        spec("poisson", mean="floor(3 * u)"),
        spec("binomial", trials="floor(10^(12 * u)) - 1", p="clip(2 * w - 0.5, 0, 1)^9"),
        spec("negative_binomial", mean="10^(8 * u - 2)", dispersion="10^(6 * w - 4)"),
        spec("negative_binomial", successes="ceil(9 * u)", p="min(1, w + 0.1)", counts="trials"),
        spec("truncated", of=spec("poisson", mean="0.01 + 9 * u"), low=40),
    ],
)
def test_a_guessed_quantile_is_the_one_that_a_search_finds(law, monkeypatch):
    model = spec("record", variables={"u": UNIFORM, "w": UNIFORM, "y": law})
    guessed = variates.sample(model, 2048, seed=1, sampling="sobol")["y"]
    monkeypatch.setattr(Panjer, "invert_rows", Distribution.invert_rows)
    assert np.array_equal(guessed, variates.sample(model, 2048, seed=1, sampling="sobol")["y"])


@pytest.mark.parametrize("unevenness", [0, 20])
def test_a_large_kernel_density_skips_terms_and_keeps_every_bit(unevenness, monkeypatch):
    random = np.random.default_rng(1)
    data, weights = random.lognormal(size=3000), random.random(3000) ** unevenness
    law = kernel_density.KernelDensity(data=data.tolist(), weights=weights.tolist(), bandwidth=0.05)
    x = np.array([-np.inf, -1e300, -1e17, *np.linspace(-3, 60, 400), *data[:50], 1e300, np.inf])
    with np.errstate(all="ignore"):
        terms = calls_of(monkeypatch, kernel_density.standard_normal.special, "log_ndtr")
        quick = law.tails(x)
        assert 0 < sum(z.size for (z,) in terms) < x.size * data.size / 4
        monkeypatch.setattr(kernel_density, "_MANY_DATA", np.inf)
        assert np.array_equal(quick, law.tails(x))
    cdf = special.ndtr((x[:, None] - data) / 0.05) @ weights / weights.sum()
    assert quick.p == pytest.approx(cdf, rel=1e-11, abs=1e-300)


@pytest.mark.parametrize("sampling", ["independent", "antithetic", "sobol"])
def test_a_fans_quantiles_are_found_together_and_are_those_of_each_point(sampling, monkeypatch):
    process, wanted = spec("brownian", steps=200), [0.05, 0.5, 0.9]
    drawing = {"seed": 1, "sampling": sampling, "replicates": 8 if sampling == "sobol" else None}
    sortings, tallies = calls_of(monkeypatch, np, "quantile"), calls_of(monkeypatch, Means, "of")
    measures = {"all": "x", "some": "where(x < 1.5, x, null)"}
    fans = variates.estimate(process, measures, 256, quantiles=wanted, **drawing)["estimates"]
    assert 0 < len(sortings) < 50
    assert len(tallies) < 200
    x = variates.simulate(process, 256, **drawing)["x"]
    assert np.array_equal(fans["all"]["quantiles"], np.quantile(x, wanted, axis=0))
    assert fans["all"]["mean_below"][1] == pytest.approx(np.sort(x, axis=0)[:128].mean(axis=0))
    last = {"some": "where(last(x) < 1.5, last(x), null)"}
    alone = variates.estimate(process, last, 256, quantiles=wanted, **drawing)["estimates"]["some"]
    assert 200 < alone["n"] < 256
    for key in KEYS:
        assert [each[-1] for each in fans["some"][key]] == alone[key]


@pytest.mark.parametrize(("ratio", "decay"), [(0.8, 2), (0.8, 1e9), (1.5, 1)])
def test_hawkes_of_many_kinds_needs_no_dense_exponential(ratio, decay, monkeypatch):
    """Every kind causes `ratio` events in all, so the total is a process of one kind."""
    shares = np.random.default_rng(1).random((260, 260))
    branching = (ratio * shares / shares.sum(axis=0)).tolist()
    process = spec("hawkes", rate=[0.01] * 260, branching=branching, decay=decay, horizon=3)
    monkeypatch.setattr("variates.processes.arrivals.excitation.linalg", None)
    spectra = calls_of(monkeypatch, np.linalg, "eigvals")
    variates.simulate(process, seed=1)
    assert len(spectra) == (ratio > 1)
    theory = variates.describe(process)
    t, fading = np.array(theory["t"]), decay * (1 - ratio)
    mean = 2.6 * (t + ratio * np.expm1(-fading * t) / fading) / (1 - ratio)
    assert theory["mean"] == pytest.approx(mean, rel=1e-11)
    assert theory["branching_ratio"] == pytest.approx(ratio)
    drift = decay * (np.array(branching) - np.eye(260))
    level = np.linalg.solve(np.eye(260) - branching, np.full(260, 0.01))
    lag = np.linalg.solve(drift, (linalg.expm(3 * drift) - np.eye(260)) @ (0.01 - level))
    assert theory["expected_counts"] == pytest.approx(3 * level + lag, rel=1e-11)


def lognormals(sds, correlation):
    variables = {f"v{i}": spec("lognormal", log_sd=sd) for i, sd in enumerate(sds)}
    matrix = np.where(np.eye(len(sds)), 1, correlation).tolist()
    tied = spec("gaussian", variables=list(variables), pearson=matrix)
    return spec("record", variables=variables | {"k": 1}, dependence=[tied])


def test_pearson_works_out_each_laws_chances_once_for_all_its_pairs(monkeypatch):
    sds = np.linspace(0.31, 0.93, 12)
    chances = calls_of(monkeypatch, pearson.special, "ndtr")
    (found,) = variates.describe(lognormals(sds.tolist(), 0.3))["dependence"]
    assert 0 < len(chances) <= 2 * sds.size
    spreads = np.sqrt(np.expm1(sds**2))
    latent = np.log1p(0.3 * np.outer(spreads, spreads)) / np.outer(sds, sds)
    assert found["correlation"] == pytest.approx(np.where(np.eye(12), 1, latent), abs=1e-5)


def test_scenarios_solve_only_the_correlations_that_they_change(monkeypatch):
    solved = calls_of(monkeypatch, pearson, "_solve")
    changes = [{"k": 2}, {"k": 3}, {"v0": {"log_sd": 0.5123}}]
    scenarios = {f"s{i}": {"variables": change} for i, change in enumerate(changes)}
    model = lognormals([0.4123, 0.6123], 0.3)
    variates.estimate(model, {"m": "k * v0"}, 64, seed=1, scenarios=scenarios)
    assert len(solved) == 2


def test_scenarios_solve_only_the_matches_that_they_change(monkeypatch):
    solved = calls_of(monkeypatch, Solver, "solve")
    law = spec("gamma", match={"mean": 10.123, "sd": 4})
    changes = [{"k": 2}, {"y": law}, {"y": {"match": {"mean": 20.123}}}]
    scenarios = {f"s{i}": {"variables": change} for i, change in enumerate(changes)}
    model = spec("record", variables={"y": law, "k": 1})
    found = variates.estimate(model, {"m": "y"}, seed=1, scenarios=scenarios)["scenarios"]
    assert len(solved) == 2
    means = [each["estimates"]["m"]["mean"] for each in found.values()]
    assert means == pytest.approx([10.123, 10.123, 20.123], abs=stats.norm.isf(5e-8) * 4 / 100)


def test_a_kept_solution_counts_against_the_limits_as_a_new_one_would():
    law = spec("gamma", match={"mean": 7.123, "sd": 4})
    variates.sample(law, seed=1)
    with pytest.raises(variates.SpecError, match="set-up alone"):
        variates.sample(law, seed=1, limits=variates.Limits(max_draws=150_000))

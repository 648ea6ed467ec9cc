"""Replicates, tolerances, controls, tails, fans and scenarios, against sums over the same items."""

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.refusals import assert_refused

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

NORMAL, UNIFORM, EXPONENTIAL = spec("normal"), spec("uniform"), spec("exponential")
WALK = spec("brownian", steps=4)
QUEUE = spec("queue", rate=0.8, service=EXPONENTIAL, customers=20)
EVEN = ["sobol", "latin_hypercube"]


def ask(subject, measure, count=None, **options):
    result = variates.estimate(subject, {"m": measure}, count, **{"seed": 1, **options})
    told = {**result["meta"], "warnings": " ".join(result["meta"]["warnings"])}
    return {**told, **result["estimates"]["m"], "scenarios": result.get("scenarios")}


def assert_students(found, units):
    ends = stats.ttest_1samp(units, 0).confidence_interval()
    got = [found[key] for key in ("mean", "standard_error", "ci_low", "ci_high")]
    assert got == pytest.approx([units.mean(), stats.sem(units), *ends], rel=1e-8)


def record(**variables):
    return spec("record", variables=variables)


@pytest.mark.parametrize("sampling", EVEN)
def test_the_error_is_that_of_the_replicates_means(sampling):
    drawing = {"sampling": sampling, "replicates": 5, "offset": 35}
    drawing["strata"] = 100 if sampling == "latin_hypercube" else None
    x, got = variates.sample(NORMAL, 1005, seed=1, **drawing), ask(NORMAL, "x", 1001, **drawing)
    assert_students(got, x.reshape(-1, 5).mean(axis=0))
    assert (got["count"], got["n"], got["sd"]) == (1005, 1005, pytest.approx(x.std(ddof=1)))
    assert "rounded up to 1,005" in got["warnings"]


@pytest.mark.parametrize("sampling", EVEN)
def test_replicates_that_agree_on_a_share_get_wilsons_interval(sampling):
    got = ask(UNIFORM, "x < 0.25", sampling=sampling)
    assert (got["count"], got["replicates"]) == (16_384, 16)
    exact = stats.binomtest(4096, 16_384).proportion_ci(method="wilson")
    assert (got["ci_low"], got["ci_high"]) == pytest.approx(exact)


@pytest.mark.parametrize(
    ("variables", "doubted"),
    [
        ({"y": "a + b"}, False),
        ({"y": "max(a - 0.3, 0) + b", "other": spec("bernoulli", p=0.3)}, False),
        ({"y": "(a < 0.25001) + b"}, True),
        ({"y": "c + b", "c": spec("bernoulli", p=0.25001)}, True),
        ({"y": spec("uniform", low="a < 0.25001", high="1 + (a < 0.25001)")}, True),
    ],
)
def test_a_step_that_every_replicate_may_have_missed_gets_a_warning(variables, doubted):
    got = ask(record(a=UNIFORM, b=UNIFORM, **variables), "y", 1024, sampling="sobol")
    assert ("can jump" in got["warnings"]) == doubted


def test_a_tolerance_allows_for_a_step_that_was_missed():
    cube, wanted = record(a=UNIFORM, b=UNIFORM), {"absolute": 3e-4}
    got = ask(cube, "b + 3 * (a < 0.2505)", sampling="sobol", tolerance=wanted)
    assert got["converged"]
    assert got["mean"] == pytest.approx(0.5 + 3 * 0.2505, abs=6e-4)


@pytest.mark.parametrize(
    "drawing",
    [
        {},
        {"sampling": "antithetic"},
        {"sampling": "sobol", "replicates": 12},
        {"sampling": "latin_hypercube", "strata": 50},
    ],
)
def test_a_tolerance_stops_at_the_first_plain_answer_that_meets_it(drawing):
    either = {"absolute": 1e-9, "relative": 0.0008 if "replicates" in drawing else 0.004}
    got = ask(EXPONENTIAL, "x", tolerance=either, quantiles=[0.9], **drawing)
    plain, before = (
        ask(EXPONENTIAL, "x", got["count"] // k, quantiles=[0.9], **drawing) for k in (1, 2)
    )
    assert not got["warnings"] or got["warnings"].startswith("/measures/m: the tolerance applies")
    assert got | {"warnings": ""} == {**plain, "converged": True}
    widths = [each["ci_high"] / each["mean"] - 1 for each in (got, before)]
    assert widths[0] <= either["relative"] < widths[1]


def test_a_tolerance_names_the_measures_that_fall_short():
    measures = {"easy": "x / 1e6", "hard": "x", "never": "x > 9"}
    meta = variates.estimate(NORMAL, measures, 5000, seed=1, tolerance={"absolute": 0.01})["meta"]
    assert (meta["converged"], meta["count"]) == (False, 5000)
    assert "by 'hard' (its interval is too wide), 'never' (it has not" in meta["warnings"][-1]


@pytest.mark.parametrize(
    ("limit", "quantiles"), [({"max_draws": 10**7}, []), ({"max_quantile_values": 10**5}, [0.5])]
)
def test_a_tolerance_draws_what_the_limits_allow(limit, quantiles):
    options = {"limits": variates.Limits(**limit), "quantiles": quantiles}
    got = ask(NORMAL, "x", tolerance={"absolute": 1e-9}, **options)
    assert got["converged"] is False
    with pytest.raises(variates.LimitError):
        ask(NORMAL, "x", got["count"] + 100, **options)


def test_what_cannot_vary_does_not_hold_up_a_tolerance():
    wanted = {"absolute": 0.1}
    assert ask(WALK, "x", tolerance=wanted)["count"] == 1024
    same = ask(EXPONENTIAL, "1000 * x", tolerance=wanted, scenarios={"same": {}})
    assert (same["count"], same["converged"]) == (1024, True)
    assert not ask(NORMAL, "x > 9", 4096, tolerance=wanted, scenarios={"same": {}})["converged"]


@pytest.mark.parametrize(
    ("sampling", "unit"), [("independent", 1), ("antithetic", 2), ("sobol", 0)]
)
def test_controls_give_the_intercept_of_a_regression(sampling, unit):
    x = variates.sample(
        EXPONENTIAL, 4096, seed=1, sampling=sampling, replicates=None if unit else 16
    )
    y, *controls = (
        each.reshape(-1, unit).mean(axis=1) if unit else each.reshape(-1, 16).mean(axis=0)
        for each in (np.sqrt(x), x - 1, x * x - 2)
    )
    design = np.column_stack([np.ones_like(y), *controls])
    (mean, *_), (squares,), *_ = np.linalg.lstsq(design, y)
    error = np.sqrt(squares / (y.size - 3) * np.linalg.inv(design.T @ design)[0, 0])
    known = [{"of": "x", "mean": 1}, {"of": "x^2", "mean": 2}]
    got = ask(EXPONENTIAL, {"mean": "sqrt(x)", "controls": known}, 4096, sampling=sampling)
    assert got["mean"] == pytest.approx(mean, rel=1e-10)
    assert got["ci_high"] - got["mean"] == pytest.approx(stats.t.ppf(0.975, y.size - 3) * error)
    assert got["variance_ratio"] == pytest.approx((stats.sem(y) / error) ** 2)


@pytest.mark.parametrize(
    ("control", "words"),
    [
        ({"of": "3", "mean": 3}, "control 1 is the same for every item"),
        ({"of": "2 * x + 1", "mean": 1}, "control 1 is collinear"),
        ({"of": "x^2", "mean": 1e30}, "standard errors from the stated 1e+30"),
    ],
)
def test_a_useless_control_is_dropped(control, words):
    good = {"of": "x", "mean": 0}
    got, alone = (ask(NORMAL, {"mean": "exp(x)", "controls": c}) for c in ([good, control], [good]))
    assert words in got["warnings"]
    assert got["mean"] == pytest.approx(alone["mean"], rel=1e-12)


def test_a_control_with_a_wrong_mean_gets_a_warning():
    x = variates.sample(NORMAL, 10_000, seed=1)
    for errors in (4.9, 5.1):
        controls = [{"of": "x", "mean": x.mean() + errors * stats.sem(x)}]
        got = ask(NORMAL, {"mean": "sin(x)", "controls": controls})
        assert ("control 0 has a sample mean" in got["warnings"]) == (errors > 5)


@pytest.mark.parametrize("count", [5, 40, 1000])
def test_a_quantiles_interval_is_from_order_statistics(count):
    x, wanted = variates.sample(NORMAL, count, seed=1), [0.05, 0.5, 0.99]
    got = ask(NORMAL, "x", count, quantiles=wanted)
    ends = np.array([got["quantile_low"], got["quantile_high"]], float).T
    exact = [stats.quantile_test(x, p=p).confidence_interval() for p in wanted]
    np.testing.assert_array_equal(ends, exact)


@pytest.mark.parametrize("sampling", EVEN)
def test_a_constant_has_bounded_quantiles_under_few_replicates(sampling):
    got = ask(NORMAL, "0 * x + 3", 1024, quantiles=[0.05], sampling=sampling, replicates=8)
    assert got["quantile_low"] == got["quantile_high"] == [3]


def test_a_shortfall_splits_an_atom():
    law = spec("poisson", mean=2)
    tenths = np.sort(variates.sample(law, 101, seed=1)).repeat(10)
    got = ask(law, "x", 101, quantiles=[0.3, 0.9])
    assert got["mean_below"] == pytest.approx([tenths[:303].mean(), tenths[:909].mean()])
    assert got["mean_above"] == pytest.approx([tenths[303:].mean(), tenths[909:].mean()])


@pytest.mark.parametrize("sampling", ["independent", "antithetic", *EVEN])
@pytest.mark.parametrize("text", ["exp({})", "{} > 0.3"])
def test_each_point_of_a_fan_is_a_measure_of_its_own(sampling, text):
    options = {"sampling": sampling, "quantiles": [0.1, 0.8]}
    fan = ask(WALK, text.format("x"), 512, **options)
    assert fan["t"] == [0, 0.25, 0.5, 0.75, 1]
    assert fan["ci_low"][0] == fan["ci_high"][0]
    assert "t = 0:" not in fan["warnings"]
    point = variates.estimate(WALK, {"m": text.format("x[3]")}, 512, seed=1, **options)
    for key, value in point["estimates"]["m"].items():
        assert np.array(fan[key])[..., 3].tolist() == value, key


@pytest.mark.parametrize(("sampling", "replicates"), [("independent", None), ("sobol", 16)])
@pytest.mark.parametrize(
    ("patch", "change"),
    [
        ({"service": {"rate": 2}}, {"service": spec("exponential", rate=2)}),
        ({"service": spec("gamma", shape=2)}, {"service": spec("gamma", shape=2)}),
        ({"customers": None, "horizon": 30}, {"customers": None, "horizon": 30}),
    ],
)
def test_a_difference_has_the_error_of_its_pairs(sampling, replicates, patch, change):
    drawing, other = {"sampling": sampling, "replicates": replicates}, {**QUEUE, **change}
    found = ask(QUEUE, "mean_wait", 512, scenarios={"s": patch}, **drawing)["scenarios"]["s"]
    alone = variates.estimate(other, {"m": "mean_wait"}, 512, seed=1, **drawing)
    assert found["estimates"] == alone["estimates"]
    a, b = (variates.simulate(each, 512, seed=1, **drawing)["mean_wait"] for each in (QUEUE, other))
    assert_students(found["difference"]["m"], (b - a).reshape(-1, replicates or 512).mean(axis=0))


def test_a_variable_called_type_is_patched_like_any_other():
    patch = {"variables": {"type": "a + 2"}}
    found = ask(record(a=UNIFORM, type="a"), "type", scenarios={"s": patch})["scenarios"]["s"]
    assert found["difference"]["m"]["mean"] == pytest.approx(2)


def test_unseeded_scenarios_share_one_seed():
    found = ask(NORMAL, "x", seed=None, scenarios={"s": {"mean": 1}})["scenarios"]["s"]
    assert found["difference"]["m"]["standard_error"] < 1e-15


@pytest.mark.parametrize(
    ("subject", "options", "pointer", "words"),
    [
        (NORMAL, {"sampling": "sobol", "replicates": 1}, "/replicates", "at least 2"),
        (NORMAL, {"sampling": "sobol", "offset": 8}, "/offset", "multiple"),
        (NORMAL, {"tolerance": {}}, "/tolerance", "needs a bound"),
        (NORMAL, {"tolerance": {"absolute": 1}, "sampling": EVEN[1]}, "/strata", "required"),
        (NORMAL, {"scenarios": {"a/b": {"sd": -1}}}, "/scenarios/a~1b/sd", "greater than 0"),
        (NORMAL, {"scenarios": {"s": 3}}, "/scenarios/s", "an object"),
        (NORMAL, {"scenarios": {str(i): {} for i in range(65)}}, "/scenarios", "limit of 64"),
        (
            NORMAL,
            {"count": 4 * 10**9, "scenarios": {name: {} for name in "abcde"}},
            "/count",
            "max_draws",
        ),
        (WALK, {"scenarios": {"s": {"steps": 5}}}, "/scenarios/s", "other times"),
        (WALK, {"limits": variates.Limits(max_estimates=4)}, "/measures", "max_estimates"),
        (WALK, {"count": 3 * 10**6, "quantiles": [0.5]}, "/quantiles", "max_quantile_values"),
        (QUEUE, {"measures": {"m": "wait"}}, "/measures/m", "reduce it"),
        (
            WALK,
            {"measures": {"m": {"mean": "x", "controls": [{"of": "x", "mean": 0}]}}},
            "/measures/m/controls/0/of",
            "one mean",
        ),
    ],
)
def test_refusals(subject, options, pointer, words):
    assert_refused(
        variates.estimate, subject, pointer, words, **{"measures": {"m": "x"}, **options}
    )


@pytest.mark.parametrize("key", ["0.10", "1e-1", 0.1])
def test_a_scenario_changes_a_quantile_however_its_probability_is_spelt(key):
    law = spec("normal", match={"quantiles": {key: -1, "0.9": 1}})
    patches = {"wider": {"match": {"quantiles": {key: -3}}}}
    difference = ask(law, "x", scenarios=patches)["scenarios"]["wider"]["difference"]["m"]
    assert abs(difference["mean"] + 1) < 5 * difference["standard_error"]

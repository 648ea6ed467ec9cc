"""Interventions in an `sde` and a `reaction_network`, and propensities that use `t`."""

import numpy as np
import pytest
from scipy import integrate, stats

import variates
from tests.harness import spec
from tests.harness.refusals import refuses_process
from tests.harness.statistics import assert_law, assert_mean, assert_uncorrelated

BIRTH_AND_DEATH = [{"equation": "-> X", "rate": 1}, {"equation": "X ->", "rate": 0.1}]


def network(reactions=BIRTH_AND_DEATH, initial=0, **more):
    return spec("reaction_network", initial={"X": initial}, reactions=reactions, **more)


def births(propensity, **more):
    return network([{"equation": "-> X", "propensity": propensity}], **more)


def sde(drift=0, diffusion=0, **more):
    return spec("sde", initial={"X": 1}, drift={"X": drift}, diffusion={"X": diffusion}, **more)


def setting(value, at):
    return {"interventions": [{"at": at, "set": {"X": value}}]}


def x_of(model, count=20_000, **drawing):
    return variates.simulate(model, count, seed=1, **drawing)["X"]


@pytest.mark.parametrize(("at", "level"), [(25, 50), (22.5, 20)])
def test_a_reset_count_relaxes_as_in_the_discrete_stochastic_test_suite(at, level):
    x = x_of(network(horizon=30, steps=30, **setting(level, at)))
    assert_law(x[:, 22], stats.poisson(10 * (1 - np.exp(-2.2))))
    kept = np.exp(-0.1 * (30 - at))
    assert_mean(x[:, 30], mean := level * kept + 10 * (1 - kept))
    assert_mean((x[:, 30] - mean) ** 2, level * kept * (1 - kept) + 10 * (1 - kept))
    assert (x[:, 25] == level).all() == (at == 25)
    np.testing.assert_array_equal(x[:, :23], x_of(network(horizon=30, steps=30))[:, :23])


@pytest.mark.parametrize(
    "kind",
    [{"type": "sde"}, {"type": "reaction_network", "reactions": [{"equation": "-> a", "rate": 0}]}],
)
@pytest.mark.parametrize("grid", [{"horizon": 0.3, "steps": 3}, {"times": [0.1, 0.2, 0.3]}])
def test_entries_see_the_old_states_and_interventions_go_in_order(kind, grid):
    interventions = [
        {"at": [0.3, 0.1], "set": {"a": "b", "b": "a"}},
        {"at": 0.1, "set": {"a": "a * k"}},
        {"at": 0, "set": {"b": "b + 1"}},
        {"at": 0.25, "set": {"a": "a + 100 * t"}},
    ]
    model = {**kind, **grid, "initial": {"a": 1, "b": 2}, "constants": {"k": 10}}
    paths = variates.simulate(model | {"interventions": interventions}, 2, seed=1)
    points = len(paths["t"][0] if paths["t"].ndim > 1 else paths["t"])
    assert paths["a"][1].tolist() == [1, 30, 30, 1][-points:]
    assert paths["b"][1].tolist() == [3, 1, 1, 55][-points:]


def test_a_law_draws_afresh_at_each_time():
    halving = spec("binomial", trials="X", p=0.5)
    model = births("0", initial=400, horizon=3, steps=3, **setting(halving, [0.5, 1.5, 2.5]))
    assert_law(x_of(model)[:, 3], stats.binom(400, 1 / 8))
    x = x_of(sde(steps=2, **setting(spec("normal", mean="t"), [0.5, 1])))
    assert_law(x[:, 2], stats.norm(1))
    assert_uncorrelated(x[:, 1], x[:, 2])


@pytest.mark.parametrize("substeps", [1, 3])
@pytest.mark.parametrize("grid", [{"horizon": 2, "steps": 2}, {"times": [0.7, 2]}])
def test_an_sde_splits_its_step_and_keeps_its_noise(grid, substeps):
    model = sde(0.5, 2, substeps=substeps, **grid)
    idle = x_of(model | setting("X", [0.2, 0.25, 1, 4 / 3, 1.9]))
    np.testing.assert_allclose(idle, x_of(model), 0, 1e-12)
    assert_law(x_of(model | setting(0, [1.7, 1.75]))[:, -1], stats.norm(0.125, 1))
    assert_law(x_of(model | setting("3 * X", 1.75))[:, -1], stats.norm(5.75, 2 * 16**0.5))


def test_each_part_of_a_step_has_its_own_time_and_state():
    x = x_of(sde("X * (t >= 0.25) + 1", steps=1, **setting("2 * X", 0.25)), 1)
    assert x[0, 1] == 2.5 + 3.5 * 0.75


def test_a_split_step_keeps_the_noises_correlated():
    model = spec(
        "sde", initial={"X": 0, "Y": 0}, diffusion={"X": 1, "Y": 1}, correlation=0.6, steps=1
    )
    model["interventions"] = [{"at": 0.4, "set": {"X": 0, "Y": 0}}]
    paths = variates.simulate(model, 20_000, seed=1)
    assert_law(paths["X"][:, 1] - paths["Y"][:, 1], stats.norm(0, (0.6 * 0.8) ** 0.5))


def test_dividends_lower_a_price_by_their_future_value():
    model = sde("0.1 * X", "0.2 * X", steps=4, substeps=100, method="milstein")
    x = x_of(model | setting("X - 0.1", [0.301, 0.8]))
    assert_mean(x[:, -1], np.exp(0.1) - 0.1 * np.exp([0.0699, 0.02]).sum())


@pytest.mark.parametrize(
    ("propensity", "total"),
    [
        ("where(t >= 25, t, 0)", 25.5),
        ("1 + sin(t)", 27 - np.cos(26)),
        ("1e6 * exp(-((t - 3.14159) / 1e-6)^2)", np.pi**0.5),
        ("(t % 2 < 0.5) * k", 13),
        ("(k - 3) * (t - 26) / 26", 13),
        ("2.6 - 0.1 * t - 1e-16", 33.8),
        ("exp(-u * t)", None),
    ],
)
def test_births_at_a_rate_in_t_are_poisson(propensity, total):
    model = births(
        propensity,
        horizon=26,
        steps=2,
        constants={
            "k": spec("uniform", low=2, high=2 + 1e-9),
            "u": spec("uniform", low=0.1, high=0.3),
        },
    )
    paths = variates.simulate(model, 20_000, seed=1)
    if total:
        assert_law(paths["X"][:, 2], stats.poisson(total))
    else:
        assert_mean(paths["X"][:, 2] - (1 - np.exp(-26 * paths["u"])) / paths["u"], 0)
    np.testing.assert_array_equal(paths["events"], paths["X"][:, 2])


MIXED = [
    ("0.3 * t * X", lambda x, t: 0.3 * t * x),
    ("where(t < 2, 0.05 * X^2, 0.1 * X)", lambda x, t: 0.05 * x**2 if t < 2 else 0.1 * x),
    ("2 + 2 * sin(t * X)", lambda x, t: (2 + 2 * np.sin(t * x)) * (x > 0)),
    ("1 / abs(X - 4.5 + t / 100)", lambda x, t: (x > 0) / np.abs(x - 4.5 + t / 100)),
]


def dying(propensity, **more):
    reactions = [{"equation": "-> X", "rate": 2}, {"equation": "X ->", "propensity": propensity}]
    return network(reactions, 12, **{"horizon": 4, "steps": 2, **more})


@pytest.mark.parametrize(("propensity", "function"), MIXED)
def test_a_propensity_in_t_and_the_states_follows_its_forward_equations(propensity, function):
    counts = np.arange(60.0)

    def change(t, p):
        deaths = function(counts, t) * p
        return 2 * np.append(0, p[:-1]) - 2 * p + np.append(deaths[1:], 0) - deaths

    p = (
        integrate.solve_ivp(change, (0, 4), 1.0 * (counts == 12), rtol=1e-8, atol=1e-12)
        .y[:, -1]
        .clip(0)
    )
    assert_law(x_of(dying(propensity))[:, 2], stats.rv_discrete(values=(counts, p / p.sum()))())


@pytest.mark.parametrize("propensity", [text for text, _ in MIXED])
def test_neither_the_grid_nor_the_block_changes_a_thinned_path(propensity):
    model = dying(propensity, **setting("X + 30", 1.5))
    whole = x_of(model, 300)
    np.testing.assert_array_equal(x_of(model | {"horizon": 8, "steps": 8}, 300)[:, :5:2], whole)
    np.testing.assert_array_equal(x_of(model, 1, offset=77), whole[77:78])


def test_an_intervention_after_the_end_gets_a_warning():
    (warning,) = variates.describe(sde(**setting(0, 2)))["warnings"]
    assert warning.startswith("/process/interventions/0/at: is after the last time")


@pytest.mark.parametrize(
    ("model", "pointer", "words"),
    [
        (network(interventions=[{"at": 1, "set": {"x": 1}}]), "/interventions/0/set/x", "'X'"),
        (network(**setting(1, -1)), "/interventions/0/at", "at least 0"),
        (network(**setting(1, [0.5, -1])), "/interventions/0/at/1", "at least 0"),
        (network(**setting(1.5, 1)), "/interventions/0/set/X", "whole"),
        (network(**setting("X - 100", 0.5)), "/interventions/0/set/X", "path 0 at t = 0.5"),
        (
            network(**setting(spec("poisson", mean="X - 50"), 1)),
            "/interventions/0/set/X/mean",
            "path 0",
        ),
        (sde(**setting("log(X - 1)", 0.5)), "/interventions/0/set/X", "infinite"),
        (sde(**setting("Y", 0.5)), "/interventions/0/set/X", "Y"),
        (sde("sqrt(X)", **setting(-1, 0.505)), "/drift/X", "t = 0.505"),
        (network([{"equation": "-> X", "rate": "t"}]), "/reactions/0/rate", "propensity"),
        (births("0.5 - t"), "/reactions/0/propensity", "at 0 or above"),
        (births("1 / abs(t - 0.3)"), "/reactions", "no bound"),
    ],
)
def test_a_mistake_points_at_its_field(model, pointer, words):
    refuses_process(model, pointer, words)


def test_the_limit_on_firings_counts_across_interventions():
    model = births("100", horizon=10, **setting(0, list(range(10))))
    refuses_process(model, "/reactions", "500 firings", limits=variates.Limits(max_points=500))

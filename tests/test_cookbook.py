"""Each recipe runs, and agrees with theory or with a plain simulation."""

from functools import cache

import numpy as np
import pytest
from scipy import integrate, optimize, signal, stats

from tests.harness.pages import assert_near, blocks, curl_replies
from tests.harness.statistics import assert_law, assert_mean


@pytest.fixture(scope="module")
def recipe(http):
    """The reply to the request under a heading."""
    return cache(lambda heading: curl_replies(http, "docs/cookbook.md", heading)[0])


def test_a_projects_cost_is_as_in_a_plain_simulation(recipe):
    build = stats.lognorm(np.log(2) / 2 / stats.norm.ppf(0.9), scale=(80 * 160) ** 0.5)
    laws = stats.beta(2, 4, 20, 40), build, stats.gamma((40 / 12) ** 2, scale=12**2 / 40)
    latent = np.where(np.eye(3), 1, 2 * np.sin(0.6 * np.pi / 6))
    u = stats.norm.cdf(stats.qmc.MultivariateNormalQMC(np.zeros(3), latent, rng=1).random(2**17))
    over = np.mean(sum(law.ppf(each) for law, each in zip(laws, u.T, strict=True)) > 250)
    found = recipe("A project")
    assert_near(found["estimates"]["total"], sum(law.mean() for law in laws), 0.01)
    assert_near(found["estimates"]["over_budget"], over, 0.002)
    assert round(found["scenarios"]["independent"]["estimates"]["over_budget"]["mean"], 2) == 0.06


def test_a_load_tests_requests_have_their_laws(recipe):
    path = {name: np.array(each) for name, each in recipe("A load test")["paths"][0].items()}
    assert abs(path["count"] - 4500) < 5.4 * 4500**0.5
    assert_mean(uploads := path["route"] == "upload", 0.1)
    assert_law(path["kilobytes"][~uploads], stats.uniform(1, 2))
    assert_law(path["milliseconds"] / (5 + path["kilobytes"] / 20), stats.gamma(4))


def test_a_customer_always_gets_the_same_row(recipe):
    first, second, again = recipe("The same row")["values"]
    assert first == again != second
    assert first["discount"] == first["size"] * (first["arm"] == "offer")


def test_more_servers_do_what_erlangs_formula_says(recipe):
    def late(servers, load=2.4):
        busy = stats.poisson.pmf(servers, load) * servers / (servers - load)
        return busy / (busy + stats.poisson.cdf(servers - 1, load)) * np.exp(load - servers)

    assert recipe("How many more")["meta"]["converged"]
    for name, servers in (("four", 4), ("five", 5)):
        found = recipe("How many more")["scenarios"][name]["difference"]["late"]
        assert_near(found, late(servers) - late(3), 0.0011)


def test_the_inputs_of_a_profit_have_their_shares(recipe):
    inputs = recipe("Which input")["sensitivity"]["profit"]["inputs"]
    variance = (25 * 4**2 + 100**2) * (1 + 1 / 3 + 4**2) - (100 * 4) ** 2
    for name, effect in {"price": 100**2, "cost": 100**2 / 3, "units": 25 * 4**2 * 4**2}.items():
        assert_near(inputs[name]["first_order"], effect / variance, 0.002)


def test_a_price_gets_its_four_digits(recipe):
    assert (
        recipe("This price")["meta"]["converged"],
        recipe("This price")["meta"]["warnings"],
    ) == (True, [])
    assert_near(recipe("This price")["estimates"]["price"], 13.1220, 0.0005)


def test_a_barrier_option_has_mertons_price(recipe):
    def call(spot):
        d = (np.log(spot / 100) + 0.07) / 0.2
        return spot * stats.norm.cdf(d) - 100 * np.exp(-0.05) * stats.norm.cdf(d - 0.2)

    exact = call(100) - 0.9**1.5 * call(81)
    assert round(exact, 3) == 8.665
    assert_near(recipe("A barrier")["estimates"]["down_and_out"], exact, 0.005)


def test_a_call_centres_day_follows_its_forward_equations(recipe):
    """The state is the number present and the number in service, who may outnumber the shift."""
    present, busy = np.indices((31, 13))

    def change(t, state, servers):
        p, rate = state[:-1].reshape(31, 13), np.interp(t, [0, 240, 600], [1, 3, 0.5])
        flow, hanging = np.zeros_like(p), p * np.maximum(present - busy, 0) / 4
        for rates, more, freed in (
            (p * rate * (present < 30), 1, 0),
            (p * busy / 4, -1, 1),
            (hanging, -1, 0),
        ):
            flow += (
                started(rates, np.clip(present + more, 0, 30), np.maximum(busy - freed, 0), servers)
                - rates
            )
        return np.append(flow, hanging.sum())

    def started(p, present, busy, servers):
        np.add.at(
            moved := np.zeros_like(p), (present, np.maximum(busy, np.minimum(present, servers))), p
        )
        return moved

    state = np.eye(31 * 13 + 1)[0]
    for span, servers in (((0, 120), 8), ((120, 420), 12), ((420, 600), 8)):
        state[:-1] = started(state[:-1].reshape(31, 13), present, busy, servers).ravel()
        state = integrate.solve_ivp(change, span, state, args=[servers], rtol=1e-6).y[:, -1]
    found = recipe("A day")["estimates"]  # hardly anyone is still waiting at the close
    assert_near(found["calls"], 1110, 1)
    assert_near(found["hung_up"], state[-1] / 1110, 0.0005)


def test_the_savings_last_as_long_as_in_a_plain_simulation(recipe):
    rng, wealth, years = np.random.default_rng(1), np.full(10**6, 1000.0), np.ones(10**6)
    for _ in range(30):
        wealth = np.maximum(0, (wealth - 55) * rng.lognormal(0.04, 0.12, wealth.size))
        years += wealth > 0
    found = recipe("Will the savings")["estimates"]
    assert_near(found["runs_out"], np.mean(wealth == 0), 0.002)
    assert_near(found["year"], years[wealth == 0].mean(), 0.04)
    assert_near(found["left"], wealth.mean(), 5)


def test_the_epidemic_has_its_exact_chance_and_size(recipe):
    """By the chain of its jumps. `reached[i]` is the chance of passing through (s, i)."""
    arriving, sizes = np.eye(1002)[1], np.zeros(1001)
    for s in range(999, -1, -1):
        recovery = 1 / (1 + 0.003 * s)
        reached = signal.lfilter([1], [1, -recovery], arriving[::-1])[::-1]
        sizes[1000 - s], arriving = reached[0], np.r_[0, 0, (1 - recovery) * reached[1:-1]]
    found = recipe("The chance and size")["estimates"]
    assert_near(found["takes_off"], sizes[101:].sum(), 0.005)
    assert_near(found["cases"], np.average(np.arange(101, 1001), weights=sizes[101:]), 0.2)


def test_the_cookbook_agrees_with_theory(recipe):
    queue, ruin, european, asian, total = map(
        recipe, ["The share", "The probability", "A European", "An Asian", "The chance that"]
    )
    t = np.array([0.25, 0.5, 0.75, 1])
    average = stats.lognorm(
        0.2 * np.minimum.outer(t, t).mean() ** 0.5, scale=100 * np.exp(0.03 * t.mean())
    )
    jumps = np.arange(1, 100)
    for estimate, exact in [
        (queue["estimates"]["settled"], 0.8 / np.e),
        (ruin["estimates"]["ruin"], 0.5 / np.e),
        (ruin["estimates"]["time"], 2),
        (ruin["estimates"]["size"], 1),
        (european["estimate"], european["black_scholes"]),
        (
            asian["estimates"]["geometric"],
            np.exp(-0.05) * average.expect(lambda s: s - 105, lb=105),
        ),
        (
            total["estimates"]["passes"],
            stats.poisson.pmf(jumps, 15) @ stats.gamma.sf(60, 2 * jumps),
        ),
    ]:
        assert abs(estimate["mean"] - exact) < 5.4 * estimate["standard_error"] < 0.2 * exact


def test_common_random_numbers_cut_the_error_of_a_difference():
    names = {}
    exec(*blocks("docs/cookbook.md", "python", "Two (s, S)"), names)
    assert names["gain"].var() < 0.7 * (names["low"].var() + names["high"].var())


def test_the_clinic_is_as_in_a_plain_simulation(recipe):
    """A priority that is blind to the work leaves the mean stay as it is without one."""
    rng, days, most = np.random.default_rng(1), 10_000, 150
    arrive = np.cumsum(rng.exponential(5, (days, most)), axis=1)
    comes, sent_on = arrive <= 480, rng.random(arrive.shape) < 0.68
    log_sd = np.log1p((8 / 18) ** 2) ** 0.5
    needs = (
        rng.exponential(4, arrive.shape),
        rng.lognormal(np.log(18) - log_sd**2 / 2, log_sd, arrive.shape),
    )

    def leave(times, work, servers):
        free, ends, day = np.zeros((days, servers)), np.empty_like(times), np.arange(days)
        for who in np.argsort(times, axis=1).T:
            server = free.argmin(axis=1)
            ends[day, who] = free[day, server] = (
                np.maximum(free[day, server], times[day, who]) + work[day, who]
            )
        return ends

    def stay(nurses, doctors):
        seen = leave(np.where(comes, arrive, np.inf), needs[0], nurses)
        done = leave(np.where(sent_on, seen, np.inf), needs[1], doctors)
        return (np.where(sent_on, done, seen) - arrive)[comes].mean()

    found, base = recipe("Another doctor"), stay(1, 3)
    assert_near(found["estimates"]["stay"], base, 0.3)
    gains = {name: found["scenarios"][name]["difference"]["stay"] for name in ("doctor", "nurse")}
    assert_near(gains["doctor"], stay(1, 4) - base, 0.15)
    assert_near(gains["nurse"], stay(2, 3) - base, 0.2)
    assert [round(gain["mean"]) for gain in gains.values()] == [-5, -11]


def test_the_fewest_agents_are_erlangs(recipe):
    def quick(agents, load=10):
        blocked = stats.poisson.pmf(agents, load) / stats.poisson.cdf(agents, load)
        waiting = blocked / (1 - load / agents * (1 - blocked))
        return 1 - waiting * np.exp(-(agents - load) * 20 / 180)

    found = recipe("How many agents")
    assert quick(13) < 0.85 < quick(found["decisions"]["agents"]) == quick(14)
    assert_near(found["constraints"][0], quick(14), 0.002)


def test_the_sum_to_save_is_a_lognormal_quantile(recipe):
    exact = 1e6 / stats.lognorm(0.15 * 20**0.5, scale=np.e).ppf(0.1)
    assert round(exact, -3) == 869_000
    assert recipe("How much to save")["decisions"]["saved"] == pytest.approx(exact, rel=0.002)


def test_the_failure_is_a_normal_tail(recipe):
    found, z = recipe("A one-in-a-billion"), 282 / 2200**0.5
    assert stats.norm.sf(z) == pytest.approx(1e-9, rel=0.1)
    assert_near(found["probability"], stats.norm.sf(z), 6e-11)
    assert_near(
        found["given"]["load"], 200 + 1600 / 2200**0.5 * stats.norm.pdf(z) / stats.norm.sf(z), 1
    )


def test_a_layer_costs_the_integral_of_the_claims_tail(recipe):
    found, claim = recipe("A reinsurance layer")["estimates"], stats.lomax(3, scale=100)
    ceded = 3 * integrate.quad(claim.sf, 100, 500)[0]
    assert (round(ceded), 3 * claim.mean()) == (33, 150)
    assert_near(found["ceded"], ceded, 0.1)
    assert_near(found["net"], 150 - ceded, 0.2)
    assert_near(found["untouched"], np.exp(-3 * claim.sf(100)), 0.001)


def test_a_projects_value_is_as_in_a_plain_simulation(recipe):
    rng, years = np.random.default_rng(1), np.arange(1, 11)
    mean = 75 * (1 + rng.normal(0.03, 0.02, (400_000, 1))) ** (years - 1)
    spread = np.log1p((15 / mean) ** 2)
    income = rng.lognormal(np.log(mean) - spread / 2, np.sqrt(spread))
    value = income @ 1.08**-years - 500
    rate = optimize.newton(
        lambda r: np.polynomial.polynomial.polyval(1 / (1 + r), income.T, False) / (1 + r) - 500,
        np.full(len(income), 0.1),
    )
    found = recipe("A project's NPV")["estimates"]
    assert_near(found["npv"], value.mean(), 0.3)
    assert_near(found["irr"], rate.mean(), 1e-4)
    assert_near(found["loss"], np.mean(value < 0), 0.002)


def test_three_pumps_out_of_five_are_a_binomial_tail(recipe):
    def works(time):
        def at_site(site):
            return stats.binom.sf(2, 5, np.exp(-((time / site) ** 2))) / 4

        return integrate.fixed_quad(at_site, 8, 12, n=20)[0]

    found = recipe("Three pumps")["estimates"]
    assert_near(found["lasts_5_years"], works(5), 0.001)
    assert_near(found["life"], integrate.quad(works, 0, 50)[0], 0.01)


def test_the_customers_percentile_is_that_of_lindleys_recursion(recipe):
    rng, days = np.random.default_rng(1), 40_000
    rate, waits = rng.gamma(49, 1 / 70, days), []
    time, wait = rng.exponential(1 / rate), np.zeros(days)
    while time.size:
        rate, time, wait = (each[time <= 480] for each in (rate, time, wait))
        waits.append(wait)
        gap = rng.exponential(1 / rate)
        time, wait = time + gap, np.maximum(wait + rng.exponential(size=gap.size) - gap, 0)
    pooled, found = np.concatenate(waits), recipe("A queue under")["estimates"]["wait"]
    assert_near(found, pooled.mean(), 0.05)
    (shown,), (low,), (high,) = (found[k] for k in ("quantiles", "quantile_low", "quantile_high"))
    assert abs(shown - np.quantile(pooled, 0.9)) < 1.5 * (high - low) < 1

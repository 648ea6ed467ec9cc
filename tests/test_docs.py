"""The manual's examples run, and say what is so."""

import inspect
import json
import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, signal, stats

import variates
from tests.harness.servers import program
from variates.streams.addresses import Listed
from variates.streams.source import Source
from variates.streams.stream import PhiloxStream, derive_key

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def curl_replies(http, page):
    text = "".join(blocks(page, "sh"))
    posts = re.findall(r"^curl localhost:8000(\S+) -d '([^']*)'", text, re.MULTILINE)
    return [http.post(route, content=body).raise_for_status().json() for route, body in posts]


def test_the_readmes_and_the_apis_requests_run(http):
    assert len(curl_replies(http, "README.md")) == 5
    assert len(curl_replies(http, "docs/estimates.md")) == 2
    assert len(curl_replies(http, "docs/api.md")) == 2
    assert curl_replies(http, "docs/laws.md")[0]["spec"]["shape"] == 6.25
    assert len(curl_replies(http, "docs/records.md")[0]["values"]) == 3


@pytest.fixture(scope="module")
def recipes(http):
    return curl_replies(http, "docs/cookbook.md")


def assert_near(estimate, exact, largest_error):
    assert abs(estimate["mean"] - exact) < 9 * estimate["standard_error"] < 9 * largest_error


def test_more_servers_do_what_erlangs_formula_says(recipes):
    def late(servers, load=2.4):
        busy = stats.poisson.pmf(servers, load) * servers / (servers - load)
        return busy / (busy + stats.poisson.cdf(servers - 1, load)) * np.exp(load - servers)

    assert recipes[5]["meta"]["converged"]
    for name, servers in (("four", 4), ("five", 5)):
        found = recipes[5]["scenarios"][name]["difference"]["late"]
        assert_near(found, late(servers) - late(3), 0.0011)


def test_the_inputs_of_a_profit_have_their_shares(recipes):
    inputs = recipes[6]["sensitivity"]["profit"]["inputs"]
    variance = (25 * 4**2 + 100**2) * (1 + 1 / 3 + 4**2) - (100 * 4) ** 2
    for name, effect in {"price": 100**2, "cost": 100**2 / 3, "units": 25 * 4**2 * 4**2}.items():
        assert_near(inputs[name]["first_order"], effect / variance, 0.002)


def test_a_price_gets_its_four_digits(recipes):
    assert (recipes[7]["meta"]["converged"], recipes[7]["meta"]["warnings"]) == (True, [])
    assert_near(recipes[7]["estimates"]["price"], 13.1220, 0.0005)


def recipe_with(recipes, measure):
    return next(each["estimates"] for each in recipes if measure in each.get("estimates", ()))


def test_the_readmes_barrier_is_that_of_the_whole_path(http):
    reply = curl_replies(http, "README.md")[-1]
    assert round(reply["estimates"]["passes"]["mean"], 3) == round(2 * stats.norm.sf(1), 3) == 0.317
    assert not reply["meta"]["warnings"]


def test_a_barrier_option_has_mertons_price(recipes):
    def call(spot):
        d = (np.log(spot / 100) + 0.07) / 0.2
        return spot * stats.norm.cdf(d) - 100 * np.exp(-0.05) * stats.norm.cdf(d - 0.2)

    exact = call(100) - 0.9**1.5 * call(81)
    assert round(exact, 3) == 8.665
    assert_near(recipe_with(recipes, "down_and_out")["down_and_out"], exact, 0.005)


def test_a_call_centres_day_follows_its_forward_equations(recipes):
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
    found = recipe_with(recipes, "hung_up")  # hardly anyone is still waiting at the close
    assert_near(found["calls"], 1110, 1)
    assert_near(found["hung_up"], state[-1] / 1110, 0.0005)


def test_the_savings_last_as_long_as_in_a_plain_simulation(recipes):
    rng, wealth, years = np.random.default_rng(1), np.full(10**6, 1000.0), np.ones(10**6)
    for _ in range(30):
        wealth = np.maximum(0, (wealth - 55) * rng.lognormal(0.04, 0.12, wealth.size))
        years += wealth > 0
    found = recipe_with(recipes, "runs_out")
    assert_near(found["runs_out"], np.mean(wealth == 0), 0.002)
    assert_near(found["year"], years[wealth == 0].mean(), 0.04)
    assert_near(found["left"], wealth.mean(), 5)


def test_the_epidemic_has_its_exact_chance_and_size(recipes):
    """By the chain of its jumps. `reached[i]` is the chance of passing through (s, i)."""
    arriving, sizes = np.eye(1002)[1], np.zeros(1001)
    for s in range(999, -1, -1):
        recovery = 1 / (1 + 0.003 * s)
        reached = signal.lfilter([1], [1, -recovery], arriving[::-1])[::-1]
        sizes[1000 - s], arriving = reached[0], np.r_[0, 0, (1 - recovery) * reached[1:-1]]
    found = recipe_with(recipes, "takes_off")
    assert_near(found["takes_off"], sizes[101:].sum(), 0.005)
    assert_near(found["cases"], np.average(np.arange(101, 1001), weights=sizes[101:]), 0.2)


def test_the_equations_page_runs(http):
    stock, price, hunt = curl_replies(http, "docs/equations.md")
    assert stock["paths"][0]["stock"][0] == 20
    assert_near(price["estimates"]["discounted"], 100, 0.4)
    assert len(hunt["paths"][0]["fox"]) == 11


def test_the_cookbook_agrees_with_theory(recipes):
    queue, ruin, european, asian, total = recipes[:5]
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
    exec(*blocks("docs/cookbook.md", "python"), names)
    assert names["gain"].var() < 0.7 * (names["low"].var() + names["high"].var())


def test_the_python_and_shell_examples_run(tmp_path):
    for code in (*blocks("README.md", "python"), *blocks("docs/clients.md", "python")):
        exec(code, {})
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = ["sh", "-ec", *blocks("docs/clients.md", "sh")]
    subprocess.run(command, cwd=tmp_path, env={**os.environ, "PATH": path}, check=True)
    assert np.load(tmp_path / "paths.npy").shape == (10_000, 101)


def test_the_examples_of_the_architecture_page_work(tmp_path):
    """The law is the product's own. The process runs apart, as it adds to the registry."""
    law, process, cases = blocks("docs/architecture.md", "py")
    assert law in Path(inspect.getfile(variates.distributions.Rayleigh)).read_text()
    program = f"""{process}
{textwrap.dedent(cases)}
import variates
from tests.harness.statistics import assert_law
(measure, law), = CASES[0].laws
assert_law(measure(variates.simulate(CASES[0].spec, 50_000, seed=1)), law)
assert variates.describe(CASES[0].spec)["variance"][-1] == law.var()
"""
    (tmp_path / "process.py").write_text(program.replace("drunkard", "walk_of_the_page"))
    places = os.pathsep.join([str(Path(variates.__file__).parents[1]), str(ROOT)])
    subprocess.run(
        [sys.executable, tmp_path / "process.py"],
        env={**os.environ, "PYTHONPATH": places},
        check=True,
    )


@pytest.mark.parametrize(("seed", "stream", "offset"), [("42", "", 0), ("Zürich", "a", 10**15 + 1)])
def test_the_javascript_stream_is_the_services(http, seed, stream, offset):
    command = [program("node"), ROOT / "docs/stream.mjs", seed, stream, str(offset), "500"]
    query = {"seed": seed, "stream": stream, "offset": offset, "count": 500}
    served = http.get("/v1/variates/uniform", params=query).json()["values"]
    assert json.loads(subprocess.check_output(command)) == served


def test_the_streams_test_vectors():
    lines = (ROOT / "docs/streams.md").read_text().splitlines()
    rows = [
        [cell.strip(' `"') for cell in line.split("|")[1:-1]]
        for line in lines
        if re.match(r'\| (`"|\d)', line)
    ]
    assert sorted(set(map(len, rows))) == [6, 8]
    for row in rows:
        if len(row) == 8:
            seed, stream, role, key, item, position, draw, u = row
            assert derive_key(seed, stream, role) == tuple(int(word, 16) for word in key.split())
            place = Listed(np.array([int(item)]), np.array([int(position)]))
            assert Source(PhiloxStream(seed, stream), place, role).uniforms(int(draw)) == float(u)
        else:
            depth, item, position, child, *expected = map(int, row)
            parent = Source(None, Listed(np.array([item]), np.array([position])), "", depth)
            assert np.ravel(parent.children(child, 1).addresses).tolist() == expected


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor and file:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]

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

import variates
from tests.harness.pages import PAGES, ROOT, assert_near, blocks, curl_replies
from tests.harness.servers import program
from variates.streams.addresses import Listed
from variates.streams.generators import derive_key
from variates.streams.source import Source
from variates.streams.stream import CounterStream


@pytest.mark.parametrize(
    "page",
    [
        "drawing",
        "describing",
        "estimates",
        "rare-events",
        "decisions",
        "laws",
        "records",
        "vectors",
        "test-data",
        "networks",
    ],
)
def test_a_pages_requests_run(http, page):
    assert curl_replies(http, f"docs/{page}.md")


def test_the_readme_buys_the_critical_fractile(http, capsys):
    assert curl_replies(http, "README.md")
    (code,) = blocks("README.md", "python")
    exec(code, names := {})
    assert code.endswith(f"# {capsys.readouterr().out}")
    fractile = variates.describe(names["demand"], probabilities=[5 / 8])["quantiles"][0]
    assert abs(names["best"]["decisions"]["bought"] - fractile) <= 0.5


def test_the_equations_page_runs(http):
    stock, price, hunt, doses = curl_replies(http, "docs/equations.md")
    assert stock["paths"][0]["stock"][0] == 20
    assert_near(price["estimates"]["discounted"], 100, 0.4)
    assert len(hunt["paths"][0]["fox"]) == 11
    assert_near(doses["estimates"]["left"], 250 * np.exp([-3.6, -2.4, -1.2]).sum(), 0.2)


def test_the_python_and_shell_examples_run(tmp_path):
    for code in blocks("docs/clients.md", "python"):
        exec(code, {})
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    command = ["sh", "-ec", *blocks("docs/clients.md", "sh")]
    subprocess.run(command, cwd=tmp_path, env={**os.environ, "PATH": path}, check=True)
    assert np.load(tmp_path / "paths.npy").shape == (10_000, 101)


def test_the_study_and_the_model_of_the_architecture_page_are_real():
    study, entry = blocks("docs/architecture.md", "py", "Adding a study")
    assert study in (ROOT / "service/variates/studies/options.py").read_text()
    assert entry in (ROOT / "service/variates/questions/table.py").read_text()
    function, kernel = blocks("docs/architecture.md", "py", "Adding a function")
    assert function in (ROOT / "service/variates/expressions/operations.py").read_text()
    assert kernel in (ROOT / "service/variates/expressions/vectors/summaries.py").read_text()
    exec(*blocks("docs/architecture.md", "python", "A model on given uniforms"), {})


def test_the_examples_of_the_architecture_page_work(tmp_path):
    """The law is the product's own. The process runs apart, as it adds to the registry."""
    (law,) = blocks("docs/architecture.md", "py", "Adding a law")
    process, cases = blocks("docs/architecture.md", "py", "Adding a process")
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
@pytest.mark.parametrize(("generator", "script"), [("philox", "stream.mjs"), ("aes", "aes.mjs")])
def test_the_javascript_stream_is_the_services(http, seed, stream, offset, generator, script):
    command = [program("node"), ROOT / "docs" / script, seed, stream, str(offset), "500"]
    query = {"seed": seed, "stream": stream, "generator": generator, "offset": offset, "count": 500}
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
            assert Source(CounterStream(seed, stream), place, role).uniforms(int(draw)) == float(u)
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

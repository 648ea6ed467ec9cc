"""What leaves the playground: its links, and its code."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

import variates
from tests.harness import spec
from tests.harness.servers import program
from tests.web.driving import linked, settle, visit

HOSTILE = '<b id=x><img src=x> it\'s "$HOME" `id` $(id) ${x} \\'


def test_a_stored_link_opens_whole_and_downloads_the_same_values(page, http):
    page.goto(
        f"{http.base_url}/#v1=%7B%22request%22%3A%7B%22distribution%22%3A%7B%22type%22%3A%22uniform"
        "%22%7D%2C%22count%22%3A3%2C%22seed%22%3A%22007%22%2C%22offset%22%3A5%7D%2C%22estimate%22"
        "%3A%7B%22measure%22%3A%22x%5E2%22%2C%22count%22%3A%221e4%22%7D%7D"
    )
    settle(page)
    assert (page.input_value("#measure"), page.input_value("#trials")) == ("x^2", "1e4")
    with page.expect_download() as download:
        page.click("#download")
    rows = Path(download.value.path()).read_text().split()[1:]
    exact = variates.sample(spec("uniform"), 3, seed="007", offset=5)
    assert [float(row.split(",")[1]) for row in rows] == exact.tolist()


def test_a_damaged_link_says_so(page, http):
    page.goto(f"{http.base_url}/#v1=%7B%22requ")
    expect(page.locator("#problem")).to_contain_text("damaged")


@pytest.mark.parametrize(
    "body",
    [
        {"distribution": spec("lognormal", mean=3, sd=1), "stream": "a", "sampling": "antithetic"},
        {"distribution": spec("mixture", components=[2, spec("normal")], weights=[1, 3])},
        {"process": spec("queue", rate=1, service=0.5, customers=5), "fields": ["wait"]},
        {"process": spec("brownian", times=[0.5, 2]), "offset": 7},
    ],
    ids=["stream", "nested", "fields", "times"],
)
def test_a_link_of_the_first_release_is_written_back_as_it_came(page, http, body):
    link = {
        "request": {**body, "count": 4, "seed": 3},
        "estimate": {"measure": "1 + 1", "count": "2e6"},
    }
    visit(page, http, **link)
    assert {key: linked(page, key) for key in link} == link
    assert page.text_content("#problem") == ""


def test_a_link_of_the_second_release_gives_the_same_estimates(page, http):
    laws = {"x": spec("gamma", shape=2, rate=1), "y": spec("normal"), "z": "x + y"}
    model = spec(
        "record", variables=laws, dependence=[spec("clayton", variables=["x", "y"], theta=2)]
    )
    question = {
        "measures": {"z": "z", "share": {"ratio": ["x", "z"]}},
        "scenarios": {
            "apart": {"dependence": []},
            "other": {"variables": {"x": {"rate": None, "scale": 3}, "y": spec("uniform")}},
        },
        "quantiles": [0.9],
    }
    link = {
        "request": {"distribution": model, "count": 100, "seed": 3},
        "estimate": {"measure": "z", "count": "1e3"},
        "question": question,
        "view": "x",
        "title": "Stored",
    }
    visit(page, http, **link)
    assert {key: linked(page, key) for key in link} == link
    page.click("#run")
    exact = variates.estimate(model, count=1000, seed=3, **question)["scenarios"]["other"]
    shown = page.locator(".scenarios").first.locator("tr").last.locator("td").first
    mean = float(shown.evaluate("cell => cell.firstChild.data"))
    assert mean == pytest.approx(exact["estimates"]["z"]["mean"], rel=1e-3)


def test_labels_stay_text_on_the_page_and_in_code_that_runs(page, http, monkeypatch):
    cases = spec("switch", on="kind", cases={HOSTILE: spec("normal")})
    variables = {"size": cases, "kind": spec("categorical", values=[HOSTILE])}
    request = {"distribution": spec("record", variables=variables), "seed": HOSTILE}
    visit(page, http, {**request, "items": [HOSTILE]}, title=HOSTILE)
    for place in ("#statistics", "#title", "#draws th >> nth=-1", ".spark >> nth=-1"):
        expect(page.locator(place)).to_contain_text(HOSTILE)
    expect(page.locator("#x, main img")).to_have_count(0)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    runners = {
        "curl": (["sh", "-c"], ""),
        "Python": (
            [sys.executable, "-c"],
            "\nimport json; row = {name: values[name][0] for name in ('kind', 'size')}"
            "\nprint(json.dumps({'values': [row]}))",
        ),
        "JavaScript": (
            [program("node"), "--input-type=module", "-e"],
            "console.log(JSON.stringify({values}))",
        ),
    }
    (size,) = variates.sample(request["distribution"], items=[HOSTILE], seed=HOSTILE)["size"]
    for language, (command, ending) in runners.items():
        page.get_by_text(f"Copy as {language}").click()
        code = page.evaluate("navigator.clipboard.readText()") + ending
        (drawn,) = json.loads(subprocess.check_output([*command, code]))["values"]
        assert (drawn["kind"], drawn["size"]) == (HOSTILE, size)

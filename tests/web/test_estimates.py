"""The playground's estimates, scenarios and gallery."""

import json
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from tests.harness import spec
from tests.harness.gallery import recipes
from tests.harness.servers import wait_until
from tests.web.driving import enter, linked, row, visit


def test_an_estimate_shows_its_progress_until_it_is_stopped(page, http):
    visit(page, http, {"distribution": spec("uniform"), "seed": 1})
    page.fill("#trials", "1e10")
    page.press("#trials", "Enter")
    page.wait_for_function("() => document.querySelector('progress').value > 1e-4")
    assert float(page.text_content("#answer strong")) == pytest.approx(0.5, abs=0.002)
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#answer")).to_contain_text("stopped")
    expect(page.locator("progress")).to_be_hidden()
    wait_until(lambda: not http.app.state.admission.tickets, 20)


def test_an_estimate_of_a_series_is_a_fan(page, http):
    question = {"measures": {"level": "x"}, "quantiles": [0.1, 0.9]}
    request = {"process": spec("brownian", steps=4), "seed": 1}
    visit(page, http, request, estimate={"count": "100"}, question=question)
    page.click("#run")
    expect(page.locator("#convergence[data-kind=fan]")).to_contain_text("percentiles 10, 90")


def test_scenarios_are_compared_and_their_names_stay_text(page, http, monkeypatch):
    name = '<img src=x onerror=alert(1)> it\'s "a/b" \\'
    model = spec(
        "record",
        variables={"units": spec("uniform", low=0, high=2), "price": 3, "y": "price * units"},
    )
    visit(page, http, {"distribution": model, "seed": 1}, estimate={"count": "1e5"})
    page.get_by_role("button", name="Add a scenario").click()
    page.get_by_label("What changes").select_option(label="price")
    page.get_by_label("price in scenario 1").fill("5")
    enter(row(page, "scenario 1").get_by_label("Name"), name)
    assert linked(page, "question")["scenarios"] == {name: {"variables": {"price": 5}}}
    page.reload()
    expect(page.locator("#measure")).to_have_value("y")
    page.click("#run")
    compared = page.locator(".scenarios tbody tr").last
    expect(compared.locator("th")).to_have_text(name)
    interval = compared.locator("small").last.text_content()
    low, high = map(float, interval.split(" to "))
    error = 2 * (1 / 3 / 1e5) ** 0.5  # of the mean of 2 × units
    assert (low + high) / 2 == pytest.approx(2, abs=5 * error)
    assert high - low == pytest.approx(2 * 1.96 * error, rel=0.05)

    page.select_option("#subject", "estimate")
    page.get_by_text("Copy as Python").click()
    code = page.evaluate("navigator.clipboard.readText()")
    ending = "\nimport json; print(json.dumps(list(result['scenarios'])))"
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    assert json.loads(subprocess.check_output([sys.executable, "-c", code + ending])) == [name]


def test_every_recipe_of_the_gallery_opens_and_answers(page, http):
    visit(page, http)
    for recipe in recipes():
        body = recipe["body"]
        page.click("#open-gallery")
        page.locator("#recipes").get_by_text(recipe["title"], exact=True).click()
        expect(page.locator("#title")).to_have_text(recipe["title"], timeout=30_000)
        field = "process" if "process" in body else "distribution"
        assert linked(page)[field] == body[field]
        answers = page.locator("#answer strong")
        count = 1 if "decisions" in body or "event" in body else len(body.get("measures", ()))
        expect(answers).to_have_count(count, timeout=30_000)
        assert "Sobol" not in page.text_content("#warnings")
        assert page.text_content("#problem") + page.text_content("#estimate-problem") == ""

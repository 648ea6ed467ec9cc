"""Edits that must not change a model's meaning, and their undoing."""

import json
from pathlib import Path
from urllib.parse import unquote

import pytest
from playwright.sync_api import expect

import variates
from tests.harness import spec
from tests.web.driving import add, enter, linked, paste, record, row, settle, visit

NORMAL = spec("normal")
QUEUE = spec("queue", rate=2, service=0.25, horizon=600)
DECAY = spec(
    "reaction_network", initial={"A": 100}, reactions=[{"equation": "A ->", "rate": 1}], steps=4
)


def test_removals_and_refused_names_stay_in_sight_and_can_be_undone(page, http):
    page.refusals = [422]
    request = record(e=2, x1=NORMAL, y="e * x1")
    visit(page, http, request)
    enter(row(page, "x1").get_by_label("Name"), "or")
    expect(row(page, "x1").locator(".fault")).to_contain_text("has a meaning")
    page.get_by_role("button", name="Remove e").click()
    expect(row(page, "y").locator(".fault")).to_contain_text("uses e, which was removed")
    add(page, "variable", "z").get_by_label("Value of").press_sequentially("800-1200")
    expect(page.get_by_label("Law of z").locator(":checked")).to_have_text("90% range")
    edited = linked(page)
    page.keyboard.press("Control+z")
    expect(page.get_by_label("Value of z")).to_have_value("0")
    for _ in range(3):
        page.click("#undo")
    assert linked(page) == request
    expect(page.locator("#undo")).to_be_disabled()
    for _ in range(4):
        page.keyboard.press("Control+Shift+z")
    assert linked(page) == edited


def test_switching_and_switching_back_keeps_what_was_typed(page, http):
    page.refusals = [422]
    request = record(a=spec("gamma", shape=3.25, scale=2), b=NORMAL, c="2 * a")
    request["distribution"]["dependence"] = [spec("gaussian", variables=["a", "b"], spearman=0.6)]
    reaction = {"process": DECAY, "seed": 1}
    for start, control, ways in [
        (request, page.get_by_label("Law of a"), ["weibull", "", "gamma"]),
        (request, page.get_by_label("Law of c"), ["process:brownian", ""]),
        (request, row(page, "a").get_by_label("stated by"), ["percentiles", "scale"]),
        (request, page.get_by_label("copula"), ["clayton", "gaussian"]),
        (reaction, page.get_by_label("stated by"), ["propensity", "rate"]),
    ]:
        visit(page, http, start)
        for way in ways:
            before = page.input_value("#json")
            control.select_option(way)
            expect(page.locator("#json")).not_to_have_value(before)
        assert linked(page) == start


def test_a_schedule_takes_times_of_day_and_survives_a_switch(page, http):
    visit(page, http, {"process": QUEUE, "count": 2000, "seed": 1})
    expect(page.locator("#caption")).to_contain_text("The first")
    page.fill('[id="field/count"]', "5")
    page.get_by_text("Use a schedule").click()
    paste(page, "times and counts", "9:00\t2\n12:30\t3")
    expect(page.locator("#form .notice")).to_contain_text("minutes since 9:00")
    page.get_by_text("Use one number").click()
    page.get_by_text("Use a schedule").click()
    assert linked(page)["process"]["servers"] == {"times": [0, 210], "counts": [2, 3]}


def test_pairs_are_pasted_by_name_and_a_repair_is_shown(page, http):
    request = record(a=NORMAL, b=NORMAL, c=NORMAL)
    group = spec("gaussian", variables=["a", "b"], correlation=0.6, repair=True)
    request["distribution"]["dependence"] = [group]
    visit(page, http, request)
    page.locator(".copula").get_by_label("c", exact=True).check()
    expect(page.get_by_label("a with c")).to_have_value("")
    paste(page, "a with b", "\tC\tA\tB\nC\t1\nA\t-0.9\t1\nB\t0.9\t0.2\t1")
    page.get_by_label("a with b").fill("90%")
    matrix = [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]
    assert linked(page)["distribution"]["dependence"][0]["correlation"] == matrix
    # By symmetry the three are equal in size, and one half is the most that is valid.
    expect(page.locator(".repaired td:not(:empty)")).to_have_text(["0.50", "-0.50", "0.50"])


def test_a_scenario_takes_a_range_and_is_flagged_once_its_target_is_gone(page, http):
    visit(page, http, record(price=9, other=1), estimate={"measure": "price", "count": "1e4"})
    page.get_by_role("button", name="Add a scenario").click()
    page.get_by_label("price in scenario 1").fill("10 to 13")
    page.click("#run")
    expect(page.locator(".scenarios tbody tr").last).to_contain_text("11.4")  # near √130
    page.get_by_role("button", name="Remove price").click()
    expect(page.locator(".objection")).to_contain_text("no longer has price")
    page.click("#run")
    expect(page.locator("#estimate-problem")).to_contain_text("scenario 1")


def test_a_scenario_changes_a_reactions_rate_and_has_a_curve_of_its_own(page, http):
    question = {"measures": {"left": "A"}, "quantiles": [0.1, 0.9]}
    visit(page, http, {"process": DECAY, "seed": 1}, estimate={"count": "100"}, question=question)
    page.get_by_role("button", name="Add a scenario").click()
    page.get_by_label("What changes").select_option(label="A ->: rate")
    page.get_by_label("rate in scenario 1").fill("0")
    page.click("#run")
    expect(page.locator(".scenarios tbody th").last).to_contain_text("90%: 100")
    expect(page.locator("#convergence .key.series0")).to_have_text("scenario 1")


def test_the_link_and_the_download_are_of_what_the_page_shows(page, http):
    request = {**record(x=spec("uniform")), "count": 250_000, "sampling": "latin_hypercube"}
    visit(page, http, request)
    page.fill('[id="field/seed"]', "")
    row(page, "x").get_by_label("Name").fill("y")
    page.get_by_text("Copy link").click()
    copied = json.loads(unquote(page.text_content("#snippet").partition("#v1=")[2]))["request"]
    settle(page)
    shown = float(page.locator("#draws td").first.text_content())
    exact = variates.sample(copied.pop("distribution"), **copied)["y"][0]
    assert shown == pytest.approx(exact, rel=1e-5)
    page.select_option("#format", "ndjson")
    with page.expect_download() as download:
        page.click("#download")
    assert f'"y":{exact}' in Path(download.value.path()).read_text()[:1000]


def test_failures_are_told_in_plain_words_where_they_happen(page, http):
    page.refusals = [422]
    visit(page, http, record(x=spec("normal", sd=1), id=spec("uuid")))
    page.select_option("#format", "npy")
    page.click("#download")
    expect(page.locator("#download-problem")).to_contain_text("Nothing was downloaded")
    assert "/distribution" not in page.text_content("#download-problem")
    page.get_by_label("sd", exact=True).fill("1-2")
    expect(row(page, "x").locator(".fault")).to_contain_text("A range stands only for")
    page.evaluate("() => { window.fetch = () => Promise.reject(new TypeError('Failed')) }")
    page.click("#reseed")
    expect(page.locator("#problem")).to_contain_text("cannot be reached")


def test_the_scatter_matrix_shows_the_variables_that_are_ticked(page, http):
    visit(page, http, {**record(**dict.fromkeys("abcdefg", NORMAL)), "count": 200})
    page.locator("#compared").get_by_label("a").uncheck()
    page.locator("#compared").get_by_label("f").check()
    expect(page.locator("#matrix b")).to_have_text(list("bcdefg"))


def test_von_mises_can_be_stated_by_percentiles(page, http):
    visit(page, http, {"distribution": spec("von_mises", mean=3, concentration=2), "seed": 1})
    page.get_by_label("stated by").select_option("percentiles")
    expect(page.get_by_label("95% below")).to_be_visible()
    solved = variates.describe(linked(page)["distribution"])["spec"]
    assert (solved["mean"], solved["concentration"]) == pytest.approx((3, 2), rel=0.01)

"""From data to a decision, with no JSON."""

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

from tests.harness import spec
from tests.harness.gallery import recipes
from tests.web.driving import add, enter, linked, record, row, visit

PATIENT = {"timeout": 30_000}


def number_in(locator):
    return float(locator.text_content().replace(",", "").rstrip("%"))


def test_a_censored_column_is_fitted_and_put_into_the_sheet(page, http):
    lives = stats.weibull_min(2, scale=100).ppf((np.arange(300) + 0.5) / 300)
    lines = [f"{i};{min(x, 120):.3f};{int(x > 120)}" for i, x in enumerate(lives)]
    text = "\n".join(["unit;Life (h);running", *lines]).encode("utf-16")
    page.refusals = [422]
    visit(page, http, record(cost=3))
    page.click("#open-fit")
    page.set_input_files("#fit-file", {"name": "a.csv", "mimeType": "text/csv", "buffer": text})
    page.select_option("#fit-column", "Life (h)")
    page.select_option("#fit-flag", "running")
    expect(page.locator("#fit .fault")).to_contain_text("ambiguous", **PATIENT)
    page.select_option("#fit-decimal", ".")
    expect(page.locator("#fit-quantiles canvas")).to_be_visible(**PATIENT)
    expect(page.locator("#fit-cdf")).to_contain_text("weibull")
    page.get_by_role("button", name="Use weibull").click()
    law = linked(page)["distribution"]["variables"]["Life_h"]
    assert (law["shape"], law["scale"]) == pytest.approx((2, 100), rel=0.02)


def test_vectors_processes_dates_and_ids_are_rows(page, http):
    page.refusals = [422]
    visit(page, http, {**record(load=0.5), "count": 800})
    for name, kind in {"v": "repeat", "day": "process:queue", "on": "date", "id": "uuid"}.items():
        add(page, "variable", name).get_by_label("Law of").select_option(kind)
    page.fill('[id="field/distribution/variables/day/rate"]', "load")
    row(page, "on").get_by_label("high").fill("2020-01-01")
    assert linked(page)["distribution"]["variables"]["day"]["rate"] == "load"
    expect(page.locator("#draws thead")).to_contain_text("day.mean_wait")
    expect(page.locator("#draws tbody tr").first).to_contain_text("2020-01-01")
    for view in page.locator("#view option").all_text_contents():
        page.select_option("#view", view)
    row(page, "day").locator(".spark button").click()
    expect(page.locator("#plot [role=img]")).to_have_attribute(
        "aria-label", "A plot of day.wait, from record"
    )
    assert page.text_content("#problem") == ""


def test_a_network_is_built_as_a_form_and_shows_its_stations(page, http):
    page.refusals = [422]
    network = spec(
        "queue_network",
        horizon=2000,
        sources={"door": {"rate": 0.5, "to": "desk"}},
        stations={"desk": {"service": 1}},
    )
    visit(page, http, {"process": network, "count": 20, "seed": 1})
    add(page, "station", "lab")
    row(page, "desk").get_by_label("then go").select_option("chance")
    row(page, "desk").get_by_label("to desk", exact=True).fill("")
    row(page, "desk").get_by_label("to lab", exact=True).fill("40%")
    enter(row(page, "lab").get_by_label("Name"), "x_ray")
    assert linked(page)["process"]["stations"]["desk"]["next"] == {"x_ray": 0.4}
    expect(page.locator("#diagram")).to_contain_text("60% leave")
    desk, x_ray = (row.locator("td") for row in page.locator("#stations tbody tr").all())
    assert [number_in(desk.first), number_in(x_ray.first)] == pytest.approx([50, 20], abs=2)
    assert number_in(desk.nth(1)) == pytest.approx(0.5, abs=0.08)  # Pollaczek and Khinchine


def test_a_number_is_marked_as_a_decision_and_optimised(page, http):
    demand = spec("normal", mean=100, sd=20)
    visit(page, http, record(order=100, demand=demand, profit="8 * min(order, demand) - 3 * order"))
    page.click("#study-optimize")
    page.locator("#question").get_by_label("order", exact=True).check()
    page.click("#run")
    expect(page.locator("#answer .use")).to_be_visible(**PATIENT)
    best = stats.norm(100, 20).ppf(5 / 8)
    assert number_in(page.locator("#answer strong")) == pytest.approx(best, abs=1)
    page.get_by_role("button", name="Add a constraint").click()
    page.keyboard.type("order <= 90")
    page.reload()
    expect(page.locator("#plot canvas")).to_be_visible()
    page.click("#run")
    expect(page.locator("#answer .met")).to_be_visible(**PATIENT)
    expect(page.locator("[data-kind=trace] canvas")).to_be_visible()
    page.click("#answer .use")
    assert linked(page)["distribution"]["variables"]["order"] == pytest.approx(90, abs=0.01)


def test_a_rare_event_shows_its_tail_and_its_examples(page, http):
    visit(page, http, record(z=spec("normal")))
    page.click("#study-rare")
    page.get_by_label("event", exact=True).fill("z > 5")
    page.fill("#trials", "200k")
    page.click("#run")
    expect(page.locator("#findings td")).to_have_count(5, **PATIENT)
    assert min(map(float, page.locator("#findings td").all_text_contents())) > 5
    assert number_in(page.locator("#answer strong")) == pytest.approx(stats.norm.sf(5), rel=0.3)
    expect(page.locator("[data-kind=tail] canvas")).to_be_visible()


def test_the_suggested_estimate_of_a_large_model_is_within_the_limits(page, http):
    (recipe,) = (each for each in recipes() if "load test" in each["title"])
    visit(page, http, {**recipe["body"], "count": 2})
    page.click("#run")
    expect(page.locator("#answer")).to_contain_text("From 10,000 items.", **PATIENT)

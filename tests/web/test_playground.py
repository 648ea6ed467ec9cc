import json

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.servers import serving, wait_until
from tests.web.driving import choose, linked, paste, visit

WEATHER = [[0.7, 0.3], [0.4, 0.6]]
MARKED = spec("poisson", rate=1, horizon=5, marks=spec("mixture", components=[spec("normal")]))
PAINTED = """() => {
  const canvas = document.querySelector("#plot canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let blue = 0;
  for (let i = 0; i < data.length; i += 4) blue += data[i + 2] - data[i] > 90;
  return blue;
}"""
UNPLOTTED = {"uuid", "pattern", "text", "row"}
KINDS = {
    "normal": "histogram",
    "binomial": "bars",
    "dirichlet": "scatter",
    "brownian": "fan",
    "inventory": "staircase",
}


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("field", "kind"), [("distribution", "distributions"), ("process", "processes")]
)
def test_every_example_draws_a_plot_in_every_view(page, http, field, kind):
    visit(page, http)
    for entry in http.get("/v1/catalog").json()[kind]:
        choose(page, field, entry["type"])
        for index, example in enumerate(entry["examples"]):
            if index:
                page.get_by_role("button", name=entry["example_names"][index], exact=True).click()
            assert linked(page)[field] == example
            assert page.text_content("#problem") == "", example
            if entry["type"] in UNPLOTTED:
                expect(page.locator("#draws tbody tr:visible")).to_have_count(8)
                continue
            assert page.input_value("#measure")
            if entry["type"] in KINDS:
                assert page.get_attribute("#plot", "data-kind") == KINDS[entry["type"]]
            page.wait_for_function(f"() => ({PAINTED})() > 200")
            for view in page.locator("#view option").all_text_contents()[1:]:
                page.select_option("#view", view)
                expect(page.locator("#plot [role=img]")).to_have_attribute(
                    "aria-label", f"A plot of {view}, from {entry['type']}"
                )


@pytest.mark.parametrize(
    ("kind", "field", "shown", "text", "value"),
    [
        ("hawkes", "branching", "0.7", "0.25", 0.25),
        ("bootstrap", "data", "0.4", "1\n2\n3", [1, 2, 3]),
        ("bootstrap", "data", "0.4", "1\t2\n3\t4", [[1, 2], [3, 4]]),
    ],
)
def test_a_table_may_be_a_number_or_a_list(page, http, kind, field, shown, text, value):
    visit(page, http)
    choose(page, "process", kind)
    assert page.get_by_label(field, exact=True).input_value().split()[0] == shown
    paste(page, field, text)
    wait_until(lambda: linked(page)["process"][field] == value)


@pytest.mark.parametrize(
    ("text", "states"),
    [
        ("0.7\t0.3\r\n0.4\t0.6\r\n", None),
        ("0,7;0,3\n0,4;0,6", None),
        ("0,7 0,3\n0,4 0,6", None),
        ('"0,7","0,3"\n"0,4","0,6"', None),
        ("70%\t30%\n40%\t60%", None),
        ("[[0.7, 0.3], [0.4, 0.6]]", None),
        ("rain,sun\n0.7,0.3\n0.4,0.6", ["rain", "sun"]),
        ("\train\tsun\nrain\t0,7\t0,3\nsun\t0,4\t0,6", ["rain", "sun"]),
        ("from/to;sun;rain\nrain;0,3;0,7\nsun;0,6;0,4", ["rain", "sun"]),
        (",1,2\n1,0.7,0.3\n2,0.4,0.6", [1, 2]),
    ],
)
def test_a_matrix_can_be_pasted(page, http, text, states):
    visit(
        page, http, {"process": spec("markov_chain", transition_matrix=[[1]], steps=5), "seed": 1}
    )
    paste(page, "transition matrix", text)
    process = linked(page)["process"]
    assert (process["transition_matrix"], process.get("states")) == (WEATHER, states)


@pytest.mark.parametrize(
    "text",
    [
        "time\trate\n0\t0,25\n1.000\t5",
        "0,0.25\n1000,5",
        "Zeit;Rate\n0;0,25\n1000;5",
        "0\t0.25\n1,000\t5",
    ],
)
def test_a_table_of_rates_can_be_pasted(page, http, text):
    table = spec("piecewise_constant", times=[0], rates=[1])
    visit(page, http, {"process": spec("poisson", rate=table, horizon=9), "seed": 1})
    paste(page, "times and rates", text)
    assert linked(page)["process"]["rate"] == {**table, "times": [0, 1000], "rates": [0.25, 5]}


def test_a_column_can_be_pasted_into_a_list(page, http):
    visit(
        page,
        http,
        {"distribution": spec("categorical", values=["a", "007"], weights=[1, 1]), "seed": 1},
    )
    page.get_by_label("stated by").select_option("probabilities")
    expect(page.get_by_label("probabilities", exact=True)).to_have_value("0.5, 0.5")
    paste(page, "probabilities", "share\n0,25\n0,75\n")
    page.get_by_label("values", exact=True).press_sequentially(" ")
    assert linked(page)["distribution"] == spec(
        "categorical", values=["a", "007"], probabilities=[0.25, 0.75]
    )


def test_errors_appear_at_their_fields_and_warnings_are_shown(page, http):
    page.refusals = [422]
    visit(
        page, http, {"process": spec("queue", rate=2, service=spec("gamma", shape=1), customers=9)}
    )
    expect(page.locator("#warnings")).to_contain_text("overloaded")
    page.get_by_label("shape").fill("-1")
    expect(page.locator('[data-pointer="/process/service/shape"] .fault')).to_contain_text(
        "at least"
    )
    page.get_by_label("service", exact=True).select_option("uniform")
    page.get_by_label("low", exact=True).fill("0")
    expect(page.locator(".fault")).to_have_count(0)
    page.fill("#measure", "mean(wiat)")
    page.click("#run")
    expect(page.locator("#question .fault")).to_contain_text("did you mean 'wait'")


def test_the_json_view_keeps_a_long_seed_whole(page, http):
    visit(page, http)
    page.click("#show-json")
    page.fill("#json", '{"distribution": {"type": "normal"')
    expect(page.locator("#json-view .fault")).to_be_visible()
    page.fill("#json", json.dumps({"distribution": spec("normal"), "seed": 2**100 + 1}))
    assert linked(page)["seed"] == str(2**100 + 1)


@pytest.mark.parametrize("model", [MARKED, None], ids=["nested", "sheet"])
def test_it_fits_a_phone_and_every_control_has_a_name(page, http, model):
    page.set_viewport_size({"width": 340, "height": 640})
    visit(page, http, model and {"process": model})
    page.get_by_role("button", name="Add a scenario").click()
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    unnamed = "all => all.filter(c => !c.labels.length && !c.ariaLabel).map(c => c.outerHTML)"
    assert page.eval_on_selector_all("input, select, textarea", unnamed) == []


def test_it_asks_for_a_key_and_works_under_a_root_path(page):
    page.refusals = [401]
    with serving(api_keys="secret", root_path="/rng") as http:
        page.goto(f"{http.base_url}/rng")
        page.fill("#key", "secret")
        page.press("#key", "Enter")
        expect(page.locator("#plot canvas")).to_be_visible()
        assert "secret" not in page.url + page.text_content("#snippet")


def test_types_are_found_by_their_names_in_other_libraries(page, http):
    visit(page, http)
    page.click("#type")
    for name, found in {
        "rlnorm": "lognormal",
        "stats.norm": "normal",
        "triang": "triangular",
    }.items():
        page.fill("#search", name)
        expect(page.locator("#types b").first).to_have_text(found)
    page.press("#search", "Enter")
    assert linked(page)["distribution"]["type"] == "triangular"
    page.go_back()
    expect(page.locator("#type")).to_have_text("record")


def test_a_form_shows_what_applies_with_the_models_own_parameters_first(page, http):
    labels = page.locator("#form label:visible")
    visit(page, http, {"process": spec("geometric_brownian"), "seed": 1})
    expect(labels).to_have_text(
        ["initial", "drift", "volatility", "length by", "horizon", "steps", "count", "seed"]
    )
    expect(page.get_by_label("steps", exact=True)).to_have_attribute("placeholder", "100")
    choose(page, "distribution", "lognormal")
    expect(labels).to_have_text(["stated by", "log mean", "log sd", "count", "seed"])


def test_a_law_stays_the_same_when_it_is_stated_by_percentiles(page, http):
    visit(page, http, {"distribution": spec("gamma", shape=3, scale=2), "seed": 1})
    page.get_by_label("stated by").select_option("percentiles")
    for percent in (5, 95):
        shown = page.get_by_label(f"{percent}% below", exact=True).input_value()
        assert float(shown) == pytest.approx(stats.gamma(3, scale=2).ppf(percent / 100), rel=1e-3)
    page.get_by_label("stated by").select_option("rate")
    assert float(page.get_by_label("rate", exact=True).input_value()) == pytest.approx(
        0.5, rel=2e-3
    )
    assert linked(page)["distribution"]["shape"] == pytest.approx(3, rel=2e-3)


def test_a_fan_holds_the_percentiles_of_a_skewed_law(page, http):
    visit(page, http, {"distribution": spec("uniform"), "count": 1})
    paths = variates.simulate(spec("geometric_brownian", steps=2), 999, seed=1)
    outer, inner, median = page.evaluate(
        "async paths => (await import('./static/views/fan.js')).fanLayers(paths)",
        [{"t": [0, 0.5, 1], "y": path.tolist()} for path in paths["x"]],
    )
    exact = np.quantile(paths["x"], [0.05, 0.25, 0.5, 0.75, 0.95], axis=0, method="inverted_cdf")
    assert [outer["y"], inner["y"], median["y"], inner["top"], outer["top"]] == exact.tolist()


def test_a_normal_vector_stays_the_same_when_it_is_stated_by_correlations(page, http):
    law = spec("multivariate_normal", covariance=[[4, -3], [-3, 9]])
    visit(page, http, {"distribution": law, "count": 9, "seed": 1})
    page.get_by_label("stated by").select_option("sd and correlation")
    expect(page.get_by_label("sd", exact=True)).to_have_value("2, 3")
    assert linked(page)["distribution"]["correlation"] == [[1, -0.5], [-0.5, 1]]
    page.get_by_label("stated by").select_option("covariance")
    expect(page.get_by_label("covariance", exact=True)).to_be_visible()
    assert linked(page)["distribution"] == law


def test_items_are_drawn_by_key_and_listed(page, http):
    law = spec("discrete_uniform", low=0, high=999)
    visit(page, http, {"distribution": law, "count": 9, "offset": 2, "seed": 1})
    page.get_by_text("how to draw").click()
    page.get_by_label("items", exact=True).fill("<b>ann, 007")
    keys = ["<b>ann", "007"]
    assert linked(page) == {"distribution": law, "items": keys, "seed": 1}
    expect(page.locator("#draws tbody th")).to_have_text(keys)
    values = variates.sample(law, items=keys, seed=1)
    expect(page.locator("#draws td")).to_have_text([str(value) for value in values])
    page.fill("#trials", "1k")
    page.click("#run")
    expect(page.locator("#answer")).to_contain_text("From 1,000 items.")


def test_another_models_pictures_do_not_stay_beside_a_fault(page, http):
    page.refusals = [422]
    visit(page, http)
    visit(page, http, {"distribution": spec("normal", sd=-1)})
    expect(page.locator(".fault")).to_be_visible()
    expect(page.locator("#plot canvas, #headline div, #pairs:visible")).to_have_count(0)

import json
import subprocess
import sys
from pathlib import Path
from urllib.parse import quote, unquote

import pytest
from playwright.sync_api import expect

import variates
from tests.harness import spec
from tests.harness.servers import program, serving, wait_until

WEATHER = [[0.7, 0.3], [0.4, 0.6]]
PAINTED = """() => {
  const canvas = document.querySelector("#plot canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.filter((_, i) => i % 4 === 0 && data[i + 2] - data[i] > 90).length;
}"""
KINDS = {
    "normal": "histogram",
    "binomial": "bars",
    "dirichlet": "scatter",
    "brownian": "fan",
    "inventory": "staircase",
}


def settle(page):
    page.wait_for_selector('#result[aria-busy="false"]')


def visit(page, http, request=None):
    page.goto(
        f"{http.base_url}/" + (f"#v1={quote(json.dumps({'request': request}))}" if request else "")
    )
    settle(page)


def linked(page):
    settle(page)
    return json.loads(unquote(page.url.partition("#v1=")[2]))["request"]


def paste(page, label, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.get_by_label(label, exact=True).press("Control+A")
    page.keyboard.press("Control+V")


@pytest.mark.parametrize(
    ("field", "kind"), [("distribution", "distributions"), ("process", "processes")]
)
def test_every_example_draws_a_plot_in_every_view(page, http, field, kind):
    visit(page, http)
    for entry in http.get("/v1/catalog").json()[kind]:
        page.select_option("#type", f"{field}:{entry['type']}")
        for index, example in enumerate(entry["examples"]):
            if index:
                page.click(f"#example-{index}")
            assert linked(page)[field] == example
            assert page.text_content("#problem") == "", example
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
    page.select_option("#type", f"process:{kind}")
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
    page.get_by_label("low").fill("0")
    expect(page.locator(".fault")).to_have_count(0)
    page.fill("#measure", "mean(wiat)")
    page.click("#run")
    expect(page.locator('[data-pointer="/measures"] .fault')).to_contain_text("did you mean 'wait'")


def test_the_json_view_keeps_a_long_seed_whole(page, http):
    visit(page, http)
    page.click("#show-json")
    page.fill("#json", '{"distribution": {"type": "normal"')
    expect(page.locator("#json-view .fault")).to_be_visible()
    page.fill("#json", json.dumps({"distribution": spec("normal"), "seed": 2**100 + 1}))
    assert linked(page)["seed"] == str(2**100 + 1)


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


def test_labels_stay_text_on_the_page_and_in_code_that_runs(page, http, monkeypatch):
    label = '<img src=x onerror=alert(1)> it\'s "$HOME" \\'
    visit(page, http, {"distribution": spec("categorical", values=[label]), "seed": 1})
    expect(page.locator("#statistics")).to_contain_text(label)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    runners = {
        "curl": (["sh", "-c"], ""),
        "Python": (
            [sys.executable, "-c"],
            "\nimport json; print(json.dumps({'values': list(values)}))",
        ),
        "JavaScript": (
            [program("node"), "--input-type=module", "-e"],
            "console.log(JSON.stringify({values}))",
        ),
    }
    for language, (command, ending) in runners.items():
        page.get_by_text(f"Copy as {language}").click()
        code = page.evaluate("navigator.clipboard.readText()") + ending
        assert json.loads(subprocess.check_output([*command, code]))["values"] == [label]


def test_an_estimate_converges_until_it_is_stopped(page, http):
    visit(page, http, {"distribution": spec("uniform"), "seed": 1})
    page.fill("#trials", "1e10")
    page.press("#trials", "Enter")
    wait_until(lambda: page.text_content("#answer").count(",") >= 3, 30)  # millions of items
    assert float(page.text_content("#answer strong")) == pytest.approx(0.5, abs=0.002)
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#answer")).to_contain_text("stopped")
    wait_until(lambda: not http.app.state.admission.tickets, 20)


def test_an_estimate_of_a_series_asks_for_one_number(page, http):
    visit(page, http, {"process": spec("brownian"), "seed": 1})
    page.fill("#measure", "x")
    page.press("#measure", "Enter")
    expect(page.locator("#estimate-problem")).to_contain_text("reduce it")


def test_it_fits_a_phone_and_every_control_has_a_name(page, http):
    page.set_viewport_size({"width": 340, "height": 640})
    visit(
        page,
        http,
        {
            "process": spec(
                "poisson", rate=1, horizon=5, marks=spec("mixture", components=[spec("normal")])
            )
        },
    )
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


def test_equations_can_be_edited_as_json(page, http):
    visit(page, http, {"process": spec("sde", initial={"x": 1}, diffusion={"x": 1}), "seed": 1})
    page.get_by_label("initial", exact=True).fill('{"level": 2, "x": 0}')
    expect(page.locator("#view option")).to_have_text(["x", "level"])
    assert linked(page)["process"]["initial"] == {"level": 2, "x": 0}

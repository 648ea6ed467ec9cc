"""Whole models, built with no JSON."""

import pytest
from playwright.sync_api import expect

from tests.harness import spec
from tests.web.driving import add, enter, linked, record, row, visit


def assert_pictures(page):
    expect(page.locator("#matrix [role=img]")).to_have_count(6)
    ranks = [
        float(page.get_by_title(f"Rank correlation of {pair}").text_content())
        for pair in ("build and design", "testing and design", "testing and build")
    ]
    assert ranks == pytest.approx([0.6, 0, -0.3], abs=0.07)  # five standard errors
    expect(page.locator("#drivers-title")).to_have_text("What drives total")
    expect(page.locator("#tornado tbody th")).to_have_text(["build", "design", "testing"])
    expect(page.locator(".spark svg")).to_have_count(4)


def test_a_correlated_model_is_built_by_clicks_and_typing_and_reopens(page, http):
    page.refusals = [422]  # a slow machine may send a half-typed model
    visit(page, http)
    page.get_by_role("button", name="New model").click()
    page.keyboard.type("design")
    page.get_by_label("Value of").click()
    page.get_by_label("Value of design").fill("20 to 50")
    build = add(page, "variable", "build")
    build.get_by_label("Law of").select_option("gamma")
    build.get_by_label("stated by").select_option("percentiles")
    build.get_by_label("5% below", exact=True).fill("80")
    build.get_by_label("95% below", exact=True).fill("200")
    testing = add(page, "variable", "testing")
    testing.get_by_label("Law of").select_option("triangular")
    for name, value in {"low": "10", "mode": "20", "high": "40"}.items():
        testing.get_by_label(name, exact=True).fill(value)
    add(page, "variable", "total").get_by_label("Value of").fill("design + build + testing")
    page.get_by_role("button", name="Add correlations").click()
    page.get_by_label("design with build").fill("0.6")
    page.get_by_label("build with testing").fill("-0.3")
    model = linked(page)["distribution"]
    assert model == spec(
        "record",
        variables={
            "design": spec("lognormal", match={"quantiles": {"0.05": 20, "0.95": 50}}),
            "build": spec("gamma", match={"quantiles": {"0.05": 80, "0.95": 200}}),
            "testing": spec("triangular", low=10, mode=20, high=40),
            "total": "design + build + testing",
        },
        dependence=[
            spec(
                "gaussian",
                variables=["design", "build", "testing"],
                spearman=[[1, 0.6, 0], [0.6, 1, -0.3], [0, -0.3, 1]],
            )
        ],
    )
    assert_pictures(page)
    link, answer = page.url, page.text_content("#headline")
    page.goto("about:blank")
    page.goto(link)
    assert linked(page)["distribution"] == model
    assert_pictures(page)
    assert page.text_content("#headline") == answer
    expect(page.get_by_label("Value of design")).to_have_value("20 to 50")


def test_the_tornado_has_each_inputs_share_and_swing(page, http):
    normal = spec("normal")
    visit(page, http, record(small=normal, large=normal, idle=normal, y="100 + small - 2 * large"))
    expect(page.locator("#tornado tbody th")).to_have_text(["large", "small"])
    expect(page.locator("#tornado .share")).to_have_text(["80%", "20%"])
    ends = [float(end) for end in page.locator(".swing small").all_text_contents()]
    tenth = 1.755  # the mean of a normal law's top tenth
    assert ends == pytest.approx([100 + k * tenth for k in (-2, 2, -1, 1)], abs=0.5)


def test_correlated_inputs_have_shares_of_their_own(page, http):
    request = record(a=spec("normal"), b=spec("normal"), c=spec("normal"), y="2 * a + b + c")
    request["distribution"]["dependence"] = [
        spec("gaussian", variables=["a", "b"], correlation=0.5)
    ]
    visit(page, http, {**request, "count": 50_000})
    expect(page.locator("#tornado-note")).to_contain_text("a and b overlap")
    shares = [float(text[:-1]) for text in page.locator("#tornado .share").all_text_contents()]
    # y has variance 8, and covariances of 2.5, 2 and 1 with its inputs.
    assert shares == pytest.approx([100 * c**2 / 8 for c in (2.5, 2, 1)], abs=2)


def test_numbers_and_formulas_are_typed_as_in_a_spreadsheet(page, http):
    page.refusals = [422]
    visit(page, http, record(k=3, x=1))

    def between(low, high):
        return spec("lognormal", match={"quantiles": {"0.05": low, "0.95": high}})

    for text, value in {
        "7%": 0.07,
        "-$1,200.50": -1200.5,
        "= 2 * k": "2 * k",
        "1.1% to 7%": between(0.011, 0.07),
        "$1,000 to 2.5M": between(1000, 2_500_000),
        "2k": "2k",
        "1,5": "1,5",
        "": "",
    }.items():
        page.get_by_label("Value of x").fill(text)
        assert linked(page)["distribution"]["variables"]["x"] == value
    expect(row(page, "x").locator(".fault")).to_have_text("This needs a value.")


@pytest.mark.parametrize(
    "process",
    [
        spec(
            "recurrence",
            steps=2,
            initial={"n": 6},
            variables={"v": spec("discrete_uniform", low="n - 1", high="n + 1")},
            next={"n": "n + v"},
        ),
        spec(
            "poisson",
            rate=9,
            horizon=1,
            marks=spec("record", variables={"v": spec("discrete_uniform", low=5, high=7)}),
        ),
    ],
    ids=["step", "mark"],
)
def test_a_variable_within_a_process_has_its_histogram(page, http, process):
    visit(page, http, {"process": process, "count": 100, "seed": 1})
    expect(row(page, "v").locator(".spark:has(svg)")).to_have_text("5 to 7")


def test_a_fault_in_a_row_marks_its_box_and_does_not_move_it(page, http):
    page.refusals = [422]
    visit(page, http, record(x=spec("pert", low=1, mode=2, high=3)))
    box = page.get_by_label("mode", exact=True)
    before = box.bounding_box()
    box.fill("9")
    expect(row(page, "x").locator(".fault")).to_contain_text("mode: must lie")
    expect(box).to_have_attribute("aria-invalid", "true")
    assert box.bounding_box() == before


def test_impossible_correlations_offer_repair_and_follow_a_removal(page, http):
    page.refusals = [422]
    visit(page, http)
    page.get_by_label("design with testing").fill("-0.9")
    page.locator(".pairs .fault").get_by_role("button", name="nearest valid").click()
    expect(page.locator("#warnings")).to_contain_text("repaired")
    page.get_by_role("button", name="Remove build").click()
    assert linked(page)["distribution"]["dependence"] == [
        spec(
            "gaussian",
            variables=["design", "testing"],
            spearman=[[1, -0.9], [-0.9, 1]],
            repair=True,
        )
    ]
    expect(row(page, "total").locator(".fault")).to_contain_text("build")


def test_a_new_name_reaches_every_use_and_nothing_else(page, http):
    def model(name):
        kind = spec("categorical", values=["max", "b"])
        formula = f"max({name}, 1e1) + (kind == 'max') + maxi"
        return record(
            **{name: spec("normal")}, kind=kind, maxi=spec("normal", mean=name), y=formula
        )

    def question(name):
        return {"measures": {"m": f"{name} > 0"}, "scenarios": {"s": {"variables": {name: 2}}}}

    visit(page, http, model("max"), question=question("max"))
    enter(row(page, "max").get_by_label("Name"), "kind")
    expect(row(page, "max").locator(".fault")).to_contain_text("taken")
    enter(row(page, "max").get_by_label("Name"), "__proto__")
    assert (linked(page), linked(page, "question")) == (model("__proto__"), question("__proto__"))
    assert page.text_content("#problem") == ""


def test_equations_are_edited_in_their_states_rows(page, http):
    page.refusals = [422]
    visit(page, http, {"process": spec("sde", initial={"x": 1}, diffusion={"x": 1}), "seed": 1})
    add(page, "constant", "pull").get_by_label("Value of").fill("2")
    level = add(page, "state", "level")
    level.get_by_label("drift").fill("pull * (x - levl)")
    expect(level.locator(".fault")).to_contain_text("did you mean 'level'")
    level.get_by_label("drift").fill("pull * (x - level)")
    level.get_by_label("diffusion").fill("0.5")
    page.get_by_label("x with level").fill("0.4")
    assert linked(page)["process"] == spec(
        "sde",
        constants={"pull": 2},
        initial={"x": 1, "level": 0},
        drift={"level": "pull * (x - level)"},
        diffusion={"x": 1, "level": 0.5},
        correlation=0.4,
    )
    expect(page.locator("#view option")).to_have_text(["x", "level"])


def test_reactions_are_edited_as_rows(page, http):
    decay = {"equation": "A ->", "rate": 1}
    visit(page, http, {"process": spec("reaction_network", initial={"A": 9}, reactions=[decay])})
    page.get_by_role("button", name="Add a reaction").click()
    row(page, "Reaction 2").get_by_label("equation").fill("2A -> 3A")
    row(page, "Reaction 2").get_by_label("rate", exact=True).fill("0.01")
    enter(row(page, "A").get_by_label("Name"), "cells")
    assert linked(page)["process"]["reactions"] == [
        {"equation": "cells ->", "rate": 1},
        {"equation": "2cells -> 3cells", "rate": 0.01},
    ]
    assert page.text_content("#problem") == ""

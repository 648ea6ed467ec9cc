import json

import pytest
from playwright.sync_api import expect

from tests.harness.servers import serving


def execute(operation):
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".live-responses-table tbody .response-col_status")).to_have_text(
        "200"
    )


def opened(page, name):
    operation = page.locator(f'.opblock[id$="-{name}"]')
    operation.locator(".opblock-summary-control").click()
    return operation


@pytest.mark.exhaustive
def test_every_operation_opens_and_its_example_runs(page, http):
    page.goto(f"{http.base_url}/docs")
    for methods in http.get("/openapi.json").json()["paths"].values():
        for described in methods.values():
            operation = opened(page, described["operationId"])
            execute(operation)
            for tab in operation.get_by_role("tab", name="Schema").all()[:1]:
                tab.click()
            operation.locator(".opblock-summary-control").click()


def test_a_recursive_union_expands_in_full(page, http):
    page.goto(f"{http.base_url}/docs")
    page.locator(".models-control").click()
    # The list holds only the schemas in view, and this is the first.
    model = page.locator("article", has=page.get_by_text("Affine", exact=True)).first
    model.get_by_role("button", name="Expand all").first.click()
    affine = http.get("/openapi.json").json()["components"]["schemas"]["Affine"]
    expect(model).to_contain_text(affine["properties"]["of"]["description"])


def test_a_requests_schema_leads_to_the_types(page, http):
    page.goto(f"{http.base_url}/docs")
    operation = opened(page, "draw_variates")
    operation.get_by_role("tab", name="Schema").first.click()
    for name in ("distribution*", "Any of", "#0 Distribution", "One of"):
        operation.get_by_role("button", name=name).last.click()
    expect(operation).to_contain_text("Lognormal")


def test_a_large_response_is_shown_in_part(page, http):
    page.goto(f"{http.base_url}/docs")
    operation = opened(page, "draw_variates")
    operation.locator("textarea").fill(
        json.dumps({"distribution": {"type": "normal"}, "count": 10**6})
    )
    execute(operation)
    expect(operation.locator(".live-responses-table")).to_contain_text("Only the first")


def test_a_key_can_be_given(page):
    with serving(api_keys="secret") as http:
        page.goto(f"{http.base_url}/docs")
        page.locator("button.authorize").click()
        page.get_by_label("auth-bearer-value").fill("secret")
        page.get_by_label("Apply credentials").first.click()
        page.get_by_role("button", name="Close").first.click()
        execute(opened(page, "draw_variates"))

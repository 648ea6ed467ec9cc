"""The schema and the catalogue say what the service does."""

import re

import jsonschema
import pytest

from variates.api.app import create_app

DOCUMENT = create_app().openapi()
EXAMPLES = [
    pytest.param(route, example["value"], id=f"{route} {name}")
    for route, operations in DOCUMENT["paths"].items()
    if "post" in operations
    for name, example in (
        operations["post"]["requestBody"]["content"]["application/json"]["examples"].items()
    )
]


def validate(value, message):
    schema = {**message["content"]["application/json"]["schema"], **DOCUMENT}
    jsonschema.Draft202012Validator(schema).validate(value)


@pytest.mark.parametrize(("route", "body"), EXAMPLES)
def test_every_example_and_its_response_fit_the_schema(http, route, body):
    operation = DOCUMENT["paths"][route]["post"]
    validate(body, operation["requestBody"])
    reply = http.post(route, json=body)
    assert reply.status_code == 200
    validate(reply.json(), operation["responses"]["200"])


def test_the_catalogue_names_every_field_that_a_path_has(http):
    catalog = http.get("/v1/catalog").json()
    validate(catalog, DOCUMENT["paths"]["/v1/catalog"]["get"]["responses"]["200"])
    for entry in catalog["processes"]:
        names_states = entry["type"] in ("recurrence", "sde", "reaction_network")
        for example in entry["examples"]:
            path = http.post("/v1/paths", json={"process": example}).json()["paths"][0]
            own = [*example["initial"], *example.get("constants", ())] if names_states else []
            own += [*example.get("stations", ()), *example.get("attributes", ())]
            assert set(path) <= {"index", *entry["series"], *entry["outcomes"], *own}


@pytest.mark.parametrize("path", ["/", "/docs", "/static/main.js"])
def test_a_browser_checks_each_page_for_a_newer_version(http, path):
    assert http.get(path).headers["cache-control"] == "no-cache"


def test_the_explorer_needs_no_other_host(http):
    links = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
    assert len(links) >= 2
    assert not any("//" in link for link in links)
    assert all(http.get(f"/{link}").status_code == 200 for link in links)


@pytest.mark.parametrize("route", ["/healthz", "/readyz", "/openapi.json"])
def test_plain_routes(http, route):
    assert http.get(route).status_code == 200

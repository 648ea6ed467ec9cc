"""Steps that the playground's tests share."""

import json
from urllib.parse import quote, unquote

from tests.harness import spec


def settle(page):
    page.wait_for_selector('#result[aria-busy="false"]')


def visit(page, http, request=None, **more):
    fragment = f"#v1={quote(json.dumps({'request': request, **more}))}" if request else ""
    page.goto(f"{http.base_url}/{fragment}")
    settle(page)


def linked(page, key="request"):
    settle(page)
    return json.loads(unquote(page.url.partition("#v1=")[2]))[key]


def choose(page, field, name):
    """With events alone, as real clicks wait for frames, and there are a hundred types."""
    page.dispatch_event("#type", "click")
    page.dispatch_event(f'[data-type="{field}:{name}"]', "click")


def enter(box, text):
    box.fill(text)
    box.press("Tab")


def row(page, name):
    return page.get_by_role("group", name=name, exact=True)


def paste(page, label, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.get_by_label(label, exact=True).press("Control+A")
    page.keyboard.press("Control+V")


def add(page, noun, name):
    page.get_by_role("button", name=f"Add a {noun}").click()
    page.keyboard.type(name)
    page.keyboard.press("Tab")
    return row(page, name)


def record(**variables):
    return {"distribution": spec("record", variables=variables), "count": 5000, "seed": 1}

import pytest
from playwright.sync_api import sync_playwright

from tests.harness.servers import program

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
NO_GPU = ["--disable-gpu"]  # or Chromium emulates one, at great cost


@pytest.fixture(scope="module")  # while Playwright runs, no other event loop can
def browser():
    path = program("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET + NO_GPU)


@pytest.fixture
def page(browser):
    """Fails the test at a console error or a request to another host.

    Chromium logs each refused request, so a test lists those that it expects in `page.refusals`.
    """
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    page, faults = context.new_page(), []
    page.refusals = ()

    def on_console(message):
        expected = any(f"status of {status}" in message.text for status in page.refusals)
        faults.extend([message.text] * (message.type == "error" and not expected))

    def on_request(request):
        local = request.url.removeprefix("blob:").startswith(("http://127.0.0.1:", "data:"))
        faults.extend([request.url] * (not local))

    page.on("console", on_console)
    page.on("request", on_request)
    page.on("pageerror", lambda error: faults.append(error.stack))
    yield page
    context.close()
    assert not faults

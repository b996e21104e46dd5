import os
import shutil

import pytest

from tests.processes import PATIENCE, Service

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


def program(*names):
    """The path of a program that a test needs. Without it the test skips, except in CI, where it fails."""
    if not (found := next(filter(None, map(shutil.which, names)), None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed, or not on PATH")
    return found


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One `wearplan serve` for all the tests that do it no harm."""
    with Service(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    path = program(*_BROWSERS)
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE * 1000 / 2)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """A fresh page. The test fails if a script does, or if anything is fetched from another host."""
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    context.set_default_timeout(PATIENCE * 1000 / 2)
    page, faults = context.new_page(), []

    def on_console(message):
        # Chromium also logs each refusal by the API, such as a 422 for a mistyped field.
        expected = message.text.startswith("Failed to load resource") and "/static/" not in message.location["url"]
        if message.type == "error" and not expected:
            faults.append(message.text)

    page.on("console", on_console)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on(
        "request", lambda sent: sent.url.startswith(("http://127.0.0.1", "blob:", "data:")) or faults.append(sent.url)
    )
    yield page
    context.close()
    assert faults == []

import os
import shutil

import pytest

from tests.processes import PATIENCE, Service, release_all

# The headless shell is Chromium without its window, and takes half the time.
_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


def program(*names):
    """The path of a program that a test needs. Without it the test skips, except in CI, where it fails."""
    if not (found := next(filter(None, map(shutil.which, names)), None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed, or not on PATH")
    return found


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One process takes the tests that share the service; the other first compiles what those will need."""

    def turn(item):
        parts = item.path.relative_to(item.config.rootpath / "tests").parts
        folder = parts[-2] if len(parts) > 1 else parts[0]
        shares = "service" in item.fixturenames
        first = ("service", "pages") if shares else ("graded", "consecutive", "multi_component", "search", "service")
        item.add_marker(pytest.mark.xdist_group("shared" if shares else f"{folder}-{item.path.stem}"))
        return not shares, first.index(folder) if folder in first else len(first)

    items.sort(key=turn)


@pytest.fixture(autouse=True)
def _no_job_stays_held():
    """Or one failed test would block the shared service for all that follow."""
    yield
    release_all()


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One `wearplan serve` for all the tests that do it no harm."""
    with Service(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture(scope="session")
def context(tmp_path_factory):
    """One browser profile for all the tests. As a user's does, it keeps the plotting script compiled."""
    path = program(*_BROWSERS)
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE * 1000)
    with sync_playwright() as playwright:
        profile = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            executable_path=path,
            args=["--disable-gpu", "--disable-quic"],
            viewport={"width": 1280, "height": 900},
        )
        profile.set_default_timeout(PATIENCE * 1000 / 2)
        yield profile
        profile.close()


@pytest.fixture
def page(context):
    """A fresh page. The test fails if a script does, or if anything is fetched from another host."""
    context.clear_cookies()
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
    page.close()
    assert faults == []

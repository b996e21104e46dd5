"""Compression and caching. The application is asked directly: static files and the sign-in page need no store."""

import gzip
import re
from pathlib import Path

import pytest

import web
from tasks.settings import Settings
from web.app import create_app

STYLE = (Path(web.__file__).parent / "static/style.css").read_bytes()
GZIP = {"Accept-Encoding": "gzip, deflate, br"}


@pytest.fixture
def browser(tmp_path):
    client = create_app(Settings(f"unix://{tmp_path}/none.sock", token="a-token-of-this-test")).test_client()
    client.style = re.search(r'href="([^"]+style\.css)"', client.get("/login").text)[1]
    return client


def test_a_static_file_is_kept_only_under_its_own_digest(browser):
    assert "immutable" in browser.get(browser.style).headers["Cache-Control"]
    for other in ("/static/style.css", "/static/v-000000000000/style.css"):
        reply = browser.get(other)
        assert (reply.data, reply.headers["Cache-Control"]) == (STYLE, "no-cache")
        assert browser.get(other, headers={"If-None-Match": reply.headers["ETag"]}).status_code == 304


def test_only_a_client_that_asks_for_gzip_gets_it(browser):
    for path in (browser.style, "/login"):
        plain, zipped = browser.get(path), browser.get(path, headers=GZIP)
        assert gzip.decompress(zipped.data) == plain.data
        assert "Accept-Encoding" in plain.vary
        assert browser.get(path, headers={"Accept-Encoding": "gzip;q=0"}).data == plain.data


def test_signing_in_does_not_spoil_the_cache(browser):
    assert browser.post("/login", data={"token": "a-token-of-this-test"}).status_code == 302
    reply = browser.get(browser.style)
    assert "Set-Cookie" not in reply.headers
    assert "Cookie" not in reply.vary


@pytest.mark.parametrize("name", ["../app.py", "%2e%2e/app.py", "job", "none.js", "x" * 300, "a%00b"])
def test_only_static_files_are_served(browser, name):
    assert browser.get(browser.style.replace("style.css", name)).status_code == 404

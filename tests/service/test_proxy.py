"""Behind Debian's nginx: as docs/operations.md sets it up, and with its defaults."""

import re
import socket
import ssl
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import wearplan
from tests.conftest import program
from tests.jobs import grid
from tests.processes import PATIENCE, WEARPLAN, Process, eventually, http
from tests.surroundings import Nginx, Relay, certificate
from web.transfers import MOST_TRANSFERS

TOKEN = "a-token-of-some-length"
MANUAL = Path(__file__).parents[2] / "docs" / "operations.md"
FORMATS = ("csv", "json", "parquet", "xlsx")


@pytest.fixture(scope="module")
def nginx():
    return program("nginx", "/usr/sbin/nginx")


@pytest.fixture(scope="module")
def documented(service, nginx, tmp_path_factory):
    """The address of a web server with a token, on the shared service's store, under a sub-path and behind TLS."""
    folder = tmp_path_factory.mktemp("proxy")
    tls = certificate(folder, program("openssl"))
    with Process(
        [*WEARPLAN, "web", "--port", "0"], folder / "web.log", redis_url=service.redis_url, token=TOKEN
    ) as web:
        location = re.search(r"```nginx\n(.*?)```", MANUAL.read_text(), re.DOTALL)[1]
        location = location.replace("http://127.0.0.1:8000", web.await_output(r"is at (\S+)\n")[1])
        with Nginx(nginx, folder / "nginx", location, tls) as proxy, pytest.MonkeyPatch.context() as patch:
            patch.setenv("SSL_CERT_FILE", str(tls[0]))
            patch.setattr("urllib.request._opener", None)
            assert ssl.get_default_verify_paths().cafile == str(tls[0])
            yield f"{proxy.url}/wearplan"


@pytest.fixture(scope="module")
def finished(service):
    job = service.client.submit(grid(30, 1000))
    job.wait()
    return job


def test_a_program_works_under_a_sub_path(documented, tmp_path):
    job = wearplan.Client(documented, TOKEN).submit(grid(3, 4))
    assert job.wait().table == wearplan.solve(grid(3, 4)).table
    bearer = {"Authorization": f"Bearer {TOKEN}"}
    accepted = http("POST", f"{documented}/api/v1/jobs", grid(3, 4), bearer)
    assert accepted.headers["Location"] == f"/wearplan/api/v1/jobs/{accepted.json()['id']}"
    assert http("GET", f"{documented}/api/v1/jobs?limit=1", None, bearer).json()["next"].startswith("/wearplan/api/")
    upload = http("POST", f"{documented}/api/v1/fits", bytes(3_000_000), bearer)
    assert upload.status == 202


def test_a_person_works_under_a_sub_path(documented, finished, context):
    browser = context.browser.new_context(ignore_https_errors=True)
    browser.set_default_timeout(PATIENCE * 1000 / 2)
    page, strays = browser.new_page(), []

    def check(address):
        if address.startswith(("http", "/")) and not address.startswith(f"{documented}/"):
            strays.append(f"{page.url}: {address}")

    def check_links():
        page.wait_for_load_state("networkidle")
        for address in page.eval_on_selector_all("a[href], form", "all => all.map(one => one.href ?? one.action)"):
            check(address)

    page.on("request", lambda request: check(request.url))
    page.on("pageerror", lambda error: strays.append(f"{page.url}: {error}"))
    with browser:
        page.goto(f"{documented}/jobs")
        page.fill("#token", TOKEN)
        page.keyboard.press("Enter")
        page.wait_for_url(f"{documented}/jobs")
        (cookie,) = browser.cookies()
        assert (cookie["secure"], cookie["httpOnly"], cookie["path"]) == (True, True, "/wearplan")
        for path in ("/jobs", "/", "/examples", "/fit", f"/jobs/{finished.id}", "/jobs/none", "/new/inspection"):
            page.goto(documented + path)
            check_links()
        assert strays == []
        page.click("#example")
        page.wait_for_url(re.compile("example="))
        page.click(".submit-bar button.primary")
        page.wait_for_url(re.compile(f"{documented}/jobs/[0-9a-f]+"))
        check_links()
        assert strays == []


@pytest.mark.parametrize("prefix", ["//other.example", "/a/../b", 'x"><b', "/\\other.example"])
def test_only_a_plain_path_is_taken_for_a_sub_path(service, prefix):
    reply = service.http("POST", "/api/v1/jobs", grid(3, 4), {"X-Forwarded-Prefix": prefix})
    assert reply.headers["Location"].startswith("/api/v1/jobs/")


@pytest.fixture(scope="module")
def cutting(service, nginx, tmp_path_factory):
    """nginx with its defaults, with HTTP/1.1 and with redirects; and the line from it to the service."""
    with Relay(urlsplit(service.url).port) as line:
        upstream = f"proxy_pass http://127.0.0.1:{line.port}/;"
        locations = f"""
            location /default/ {{ {upstream} }}
            location /streaming/ {{ {upstream} proxy_http_version 1.1; }}
            location /moved/ {{ rewrite ^/moved/(.*) /default/$1 permanent; }}
            location /away/ {{ rewrite ^/away/(.*) http://localhost:$server_port/default/$1 redirect; }}
            location /gate/ {{ return 302 /sign-in; }}
        """
        with Nginx(nginx, tmp_path_factory.mktemp("cutting"), locations) as proxy:
            yield proxy.url, line


@pytest.mark.parametrize("way", ["default", "streaming"])
@pytest.mark.parametrize("ending", FORMATS)
def test_a_cut_download_is_never_kept(cutting, finished, way, ending, tmp_path):
    (url, line), path = cutting, tmp_path / f"result.{ending}"
    job = wearplan.Client(f"{url}/{way}").job(finished.id)
    line.cut_after = None
    job.download(path)
    whole = path.read_bytes()
    line.cut_after = len(whole) // 2
    with pytest.raises(wearplan.ServerError):
        job.download(path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], whole)


@pytest.mark.parametrize("way", ["default", "streaming"])
def test_a_browser_notices_a_cut_download(cutting, finished, way, page):
    url, line = cutting

    def failure(cut_after):
        line.cut_after = cut_after
        with page.expect_download() as started:
            page.evaluate("address => { location.href = address }", f"{url}/{way}/api/v1/jobs/{finished.id}/result.csv")
        return started.value.failure()

    assert failure(None) is None
    assert failure(500_000) is not None


def test_a_redirect_keeps_the_request_or_is_named(cutting):
    url, line = cutting
    line.cut_after = None
    assert len(wearplan.Client(f"{url}/moved", TOKEN).submit(grid(3, 4)).wait()) == 12
    with pytest.raises(wearplan.ServerError, match=r"redirects to http://localhost:\d+/default\. The token was not"):
        wearplan.Client(f"{url}/away", TOKEN).jobs()
    with pytest.raises(wearplan.ServerError, match=r"redirects to \S+/sign-in"):
        wearplan.Client(f"{url}/gate", TOKEN).submit(grid(3, 4))


def test_a_redirect_within_the_server_keeps_the_token(documented, nginx, tmp_path):
    locations = f"""
        location /old/ {{ rewrite ^/old/(.*) /wearplan/$1 permanent; }}
        location /wearplan/ {{ proxy_pass {documented}/; }}
    """
    with Nginx(nginx, tmp_path, locations) as proxy:
        assert len(wearplan.Client(f"{proxy.url}/old", TOKEN).submit(grid(3, 4)).wait()) == 12


def test_paused_downloads_and_uploads_block_nobody(service):
    job = service.client.submit(grid(100, 1000))
    job.wait()
    address = urlsplit(service.url)
    download = f"GET /api/v1/jobs/{job.id}/result.json HTTP/1.1\r\nHost: localhost\r\n\r\n"
    upload = "POST /api/v1/fits HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9000000\r\n\r\nunit"
    with ExitStack() as paused:

        def start(request):
            connection = paused.enter_context(socket.socket())
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
            connection.connect((address.hostname, address.port))
            connection.sendall(request.encode())
            return connection

        assert {start(download).recv(12) for _ in range(16)} == {b"HTTP/1.1 200"}
        for _ in range(6 * MOST_TRANSFERS):
            start(upload)
        eventually(lambda: start(download).recv(12) == b"HTTP/1.1 503")
        eventually(lambda: service.http("GET", "/healthz").status == 200)
        assert service.http("GET", "/jobs").status == 200
    eventually(
        lambda: all(service.http("GET", f"/api/v1/jobs/{job.id}/result.parquet").status == 200 for _ in range(6))
    )
    job.delete()

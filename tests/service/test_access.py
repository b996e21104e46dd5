import ast
from pathlib import Path

import pytest

import wearplan
from tasks.settings import Settings
from tests.jobs import inspection
from web.app import create_app

TOKEN = "a-token-of-some-length"
JOBS = "/api/v1/jobs"
HERE = {"Origin": "http://localhost"}


@pytest.fixture
def guarded(service):
    return create_app(Settings(service.redis_url, TOKEN)).test_client()


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *((host, 200) for host in ("localhost:8000", "127.0.0.1", "[::1]:8000")),
        *((host, 403) for host in ("rebound.example", "127.0.0.1.example", "localhost.example:80", "[oops")),
    ],
)
def test_without_a_token_only_loopback_names_are_answered(service, host, status):
    assert service.http("GET", JOBS, headers={"Host": host}).status in ((status,) if status == 200 else (400, status))


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_site_cannot_change_anything(service, headers):
    job = service.client.submit(inspection())
    assert service.http("POST", JOBS, inspection(), headers).status == 403
    assert service.http("POST", "/examples/relay", b"", headers).status == 403
    assert service.http("DELETE", f"{JOBS}/{job.id}", headers=headers).status == 403
    assert service.http("DELETE", f"{JOBS}/{job.id}", headers={"Origin": service.url}).status == 204


def test_pages_allow_no_script_but_their_own(service):
    policy = service.http("GET", "/").headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'self';")
    assert "script-src" not in policy


def test_with_a_token_every_route_wants_it(guarded):
    admitted = set()
    for rule in guarded.application.url_map.iter_rules():
        values = dict.fromkeys(rule.arguments, "0") | {"ending": "csv", "filename": "style.css"}
        path = rule.build({name: values[name] for name in rule.arguments})[1]
        for method in rule.methods - {"HEAD", "OPTIONS"}:
            reply = guarded.open(path, method=method, headers={"Authorization": "Bearer " + TOKEN[:-1]})
            if reply.status_code != 401 and not (reply.location or "").startswith("/login"):
                admitted.add(path)
    assert admitted == {"/healthz", "/login", "/static/style.css"}
    assert guarded.get(JOBS, headers={"Authorization": f"Bearer {TOKEN}", "Host": "plant.example"}).status_code == 200


def test_signing_in_and_out(guarded):
    assert guarded.get("/jobs?offset=1").location == "/login?next=/jobs?offset%3D1"
    assert guarded.post("/login", data={"token": "wrong ç"}).status_code == 401
    signed_in = guarded.post("/login?next=/jobs", data={"token": TOKEN})
    assert signed_in.location == "/jobs"
    assert "HttpOnly" in signed_in.headers["Set-Cookie"]
    assert guarded.get("/jobs").status_code == 200
    assert guarded.post(JOBS, json=inspection()).status_code == 401
    assert guarded.post(JOBS, json=inspection(), headers=HERE).status_code == 202
    guarded.post("/logout", headers=HERE)
    assert guarded.get(JOBS).status_code == 401


@pytest.mark.parametrize("target", ["//other.example", "https://other.example", "/\\other.example"])
def test_signing_in_never_leads_to_another_site(guarded, target):
    assert guarded.post("/login", query_string={"next": target}, data={"token": TOKEN}).location == "/"


def test_a_job_id_cannot_name_another_key(service):
    job = service.client.submit(inspection())
    assert len(job.id) == 32
    assert service.http("GET", f"{JOBS}/{job.id}:document").status == 404


def test_nothing_imports_pickle():
    root = Path(wearplan.__file__).parents[1]
    for package in ("optimisers", "tasks", "web", "wearplan"):
        for path in (root / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    assert "pickle" not in ast.unparse(node), path
                if isinstance(node, ast.keyword) and node.arg == "allow_pickle":
                    assert ast.unparse(node.value) == "False", path

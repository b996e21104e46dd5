"""Schemathesis, against our own OpenAPI document on a service of its own."""

import subprocess
import sys
from pathlib import Path

from tasks.settings import Settings
from tests.depth import draws
from tests.jobs import grid
from tests.processes import Service, environment
from web.app import create_app

CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"


def test_every_public_route_is_documented(service):
    app = create_app(Settings(service.redis_url))
    public = {rule.endpoint for rule in app.url_map.iter_rules() if rule.rule.startswith("/api/v1/")}
    paths = service.http("GET", "/api/v1/openapi.json").json()["paths"]
    assert public <= {operation["operationId"] for path in paths.values() for operation in path.values()}


def test_no_request_gets_a_500_or_an_undocumented_answer(tmp_path):
    with Service(tmp_path, workers=1, max_job_hours=0.001) as service:
        job = service.client.submit(grid(3, 4))
        job.wait()
        # A real id takes the fuzzing past the 404.
        (tmp_path / "schemathesis.toml").write_text(f'[parameters]\n"path.id" = "{job.id}"\n')
        command = [Path(sys.executable).with_name("schemathesis"), "run", f"{service.url}/api/v1/openapi.json"]
        command += [
            "--checks",
            CHECKS,
            "--phases",
            "examples,fuzzing",
            "--seed",
            "1",
            "--max-examples",
            draws("4", "15"),
        ]
        command += ["--exclude-method", "DELETE", "--generation-database", "none", "--suppress-health-check", "all"]
        # Drawing whole jobs from their schema is slow, and `test_refusals` has a case for each rule.
        command += draws(["--exclude-operation-id", "api.submit_job", "--exclude-operation-id", "api.estimate_job"], [])
        fuzzed = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)
        assert fuzzed.returncode == 0, fuzzed.stdout[-8000:] + service.output()[-4000:]
        assert "Traceback" not in service.output()

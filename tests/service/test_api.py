import pytest

import wearplan
from optimisers.files.documents import example_file
from optimisers.registry import MODELS
from tests.jobs import changed, grid, inspection
from tests.processes import eventually, hold

JOBS = "/api/v1/jobs"


def submitted(service):
    return int(service.database.redis.hget("wearplan:totals", "jobs_submitted"))


def test_a_job_from_submission_to_deletion(service):
    reply = service.http("POST", JOBS, grid(3, 4) | {"name": 'Pump "7"/ç\r\nX: y'})
    location = reply.headers["Location"]
    assert (reply.status, location) == (202, f"{JOBS}/{reply.json()['id']}")
    status = eventually(lambda: (now := service.http("GET", location).json())["finished_at"] and now)
    assert [status[key] for key in ("status", "cells", "cells_done", "progress", "seconds_left")] == [
        "succeeded",
        12,
        12,
        1,
        0,
    ]
    assert status["created_at"] <= status["started_at"] <= status["finished_at"]
    disposition = service.http("GET", f"{location}/result.csv").headers["Content-Disposition"]
    assert disposition == f'attachment; filename="pump-7-c-x-y-{status["id"][:6]}.csv"'
    assert service.http("POST", f"{location}/cancel").json()["status"] == "succeeded"
    assert service.http("DELETE", location).status == 204
    assert [service.http(method, location).status for method in ("GET", "DELETE")] == [404, 404]
    assert service.database.redis.keys(f"*{status['id']}*") == []


def test_every_download_of_many_chunks_equals_the_local_result(service, tmp_path):
    document = grid(260, 1000)
    local, job = wearplan.solve(document), service.client.submit(document)
    remote = job.wait()
    assert (remote.table, remote.job) == (local.table, local.job)
    assert remote.summary(-1) == local.summary(-1)
    for ending in ("csv", "json"):
        job.download(there := tmp_path / f"there.{ending}")
        local.save(here := tmp_path / f"here.{ending}")
        assert there.read_bytes() == here.read_bytes()
    across_chunks = service.http("GET", f"{JOBS}/{job.id}/rows?offset=99998&limit=4").json()["rows"]
    assert [row["cost_rate"] for row in across_chunks] == local.table["cost_rate"][99_998:100_002].to_pylist()

    thinned = service.http("GET", f"/api/page/jobs/{job.id}/grid?axes=1,0").json()
    assert len(thinned["rows"]) == 160 * 160
    assert (thinned["rows"][0], thinned["rows"][159], thinned["rows"][-1]) == (0, 259_000, 259_999)
    assert thinned["columns"]["cost_rate"] == local.table["cost_rate"].take(thinned["rows"]).to_pylist()


def test_progress_then_cancel(service):
    job = hold(service.client, grid(800, 1000))
    status = job.status()
    assert status["status"] == "running"
    assert status["progress"] == 1 / 8
    assert status["seconds_left"] > 0
    assert service.http("GET", f"{JOBS}/{job.id}/result.csv").status == 409
    with pytest.raises(TimeoutError):
        job.wait(timeout=0)
    job.cancel()
    with pytest.raises(wearplan.JobFailed, match="cancelled"):
        job.wait()
    service.client.submit(inspection()).wait()
    left = service.database.redis.keys(f"*{job.id}*")
    assert sorted(key.decode().removeprefix(f"wearplan:job:{job.id}") for key in left) == ["", ":document"]


def test_a_small_job_overtakes_a_huge_one(service):
    huge = service.client.submit(grid(4000, 5000))
    eventually(lambda: huge.status()["cells_done"])
    assert len(service.client.submit(grid(10, 10)).wait()) == 100
    assert huge.status()["progress"] < 0.5
    huge.delete()


def test_too_many_rows_for_excel(service):
    job = service.client.submit(grid(1025, 1024) | {"parameters": changed(period=3)["parameters"]})
    eventually(lambda: job.status()["finished_at"])
    reply = service.http("GET", f"{JOBS}/{job.id}/result.xlsx")
    assert reply.status == 422
    assert "CSV or Parquet" in reply.json()["detail"]


def test_a_bad_job_is_a_problem_document_and_queues_nothing(service):
    before = submitted(service)
    reply = service.http("POST", JOBS, changed(minor_success=1.2, wear_rate=float("nan")))
    assert (reply.status, reply.headers["Content-Type"]) == (422, "application/problem+json")
    assert [error["field"] for error in reply.json()["errors"]] == ["parameters.wear_rate", "parameters.minor_success"]
    with pytest.raises(ValueError, match="sweep: has 25,000,000 cells"):
        service.client.submit(grid(5000, 5000))
    for body in (b"{", b"[]", b"\xff\xfe\x00", b"[" * 100_000, b'{"model": "\\ud800"}', b'{"a": ' + b"9" * 9999 + b"}"):
        assert service.http("POST", JOBS, body, {"Content-Type": "application/json"}).status in (400, 422)
    assert service.http("POST", JOBS, b"", {"Content-Length": str(17 * 2**20)}).status == 413
    assert submitted(service) == before


def test_the_same_key_gives_the_same_job(service):
    first, again = (service.client.submit(inspection(), idempotency_key="once") for _ in range(2))
    assert first.id == again.id != service.client.submit(inspection()).id
    with pytest.raises(ValueError, match="different job"):
        service.client.submit(changed(wear_rate=1), idempotency_key="once")


def test_toml_is_accepted(service):
    reply = service.http("POST", JOBS, example_file("relay").read_bytes(), {"Content-Type": "application/toml"})
    assert service.client.job(reply.json()["id"]).wait().summary().startswith("Inspect every 34.1;")


def test_the_list_is_paged_from_the_newest(service):
    ids = [service.client.submit(inspection()).id for _ in range(3)]
    first = service.http("GET", f"{JOBS}?limit=2").json()
    second = service.http("GET", first["next"]).json()
    assert [job["id"] for job in first["jobs"] + second["jobs"]][:3] == ids[::-1]
    assert service.http("GET", f"{JOBS}?limit=-1").status == 422


def test_an_estimate_queues_nothing(service):
    before = submitted(service)
    estimate = service.http("POST", "/api/v1/estimates", grid(1000, 1000)).json()
    assert estimate["cells"] == 1_000_000
    assert estimate["seconds"] > 0
    assert submitted(service) == before


def test_each_model_is_described_with_an_example_that_is_accepted(service):
    models = service.http("GET", "/api/v1/models").json()["models"]
    assert [model["name"] for model in models] == list(MODELS)
    for model in models:
        assert service.http("POST", "/api/v1/estimates", model["example"]).status == 200
        assert all(field["title"] and field["description"] for field in model["parameters"]["properties"].values())


def test_health_metrics_and_logs(service):
    assert service.http("GET", "/healthz").json() == {"status": "ok", "workers": 2}

    def counter(name):
        lines = service.http("GET", "/metrics").body.decode().splitlines()
        return int(dict(line.split() for line in lines if not line.startswith("#"))[f"wearplan_{name}"])

    eventually(lambda: counter("jobs_active") == 0)
    before = counter("cells_total")
    job = service.client.submit(grid(3, 4))
    job.wait()
    assert counter("cells_total") == before + 12
    assert f"job={job.id} accepted" in service.output()

"""Every store that a release wrote opens whole. Each was saved as the manual says to take a backup."""

import io
import json

import openpyxl
import pytest

from optimisers.registry import MODELS
from tasks.database import FORMAT
from tests.processes import Service
from tests.stores.opening import assert_whole, laid_out


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_saved_store_opens_whole_and_its_jobs_are_like_any_other(version, tmp_path):
    saved = laid_out(version, tmp_path)
    with Service(tmp_path, workers=1) as service:
        assert_whole(service, saved)
        assert_like_any_other(
            service, [job["status"] for job in json.loads((saved / "expected.json").read_text())["jobs"]]
        )


def assert_like_any_other(service, jobs):
    """They can be reported, compared, renamed, found and deleted."""
    answered = [job["id"] for job in jobs if job["status"] == "succeeded" and job["model"] in MODELS]
    for job in jobs:
        brief = service.http("GET", f"/api/page/jobs/{job['id']}/brief").json()
        assert brief["answer"] or job["status"] == "cancelled"
    for job_id, other in zip(answered, answered[1:] + answered[:1], strict=True):
        page = f"/api/page/jobs/{job_id}"
        book = openpyxl.load_workbook(io.BytesIO(service.http("GET", f"/api/v1/jobs/{job_id}/report.xlsx").body))
        assert service.http("GET", f"{page}/summary").json()["sentence"] in [line[0] for line in book.active.values]
        for path in (f"{page}/table", f"{page}/rows/0", *(f"/compare?a={job_id}&b={b}" for b in (job_id, other))):
            assert service.http("GET", path).status == 200, path

    before = service.client.job(answered[0]).wait()
    assert service.http("PATCH", f"/api/v1/jobs/{answered[0]}", {"name": "Żuraw 7"}).status == 200
    after = service.client.job(answered[0]).wait()
    assert (after.table, after.job) == (before.table, before.job | {"name": "Żuraw 7"})
    found = service.http("GET", "/jobs?q=zuraw").body.decode()
    assert [job["id"] for job in jobs if job["id"] in found] == answered[:1]
    for job in service.client.jobs():
        service.http("DELETE", f"/api/v1/jobs/{job['id']}")
    uploads = sum(int(entry.split()[1]) for entry in service.database.redis.zrange("wearplan:uploads", 0, -1))
    assert int(service.database.redis.hget("wearplan:totals", "bytes")) == uploads

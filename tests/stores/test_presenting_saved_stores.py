"""Jobs that a release stored can be summed up, reported, found, renamed and compared."""

import io
import json
import shutil
from pathlib import Path

import openpyxl

from optimisers.registry import MODELS
from tests.processes import Service

SAVED = Path(__file__).parent / "format-1"


def test_the_jobs_of_the_first_format(tmp_path):
    jobs = [job["status"] for job in json.loads((SAVED / "expected.json").read_text())["jobs"]]
    answered = [job["id"] for job in jobs if job["status"] == "succeeded" and job["model"] in MODELS]
    shutil.copytree(SAVED / "appendonlydir", tmp_path / "data/store/appendonlydir")
    with Service(tmp_path, workers=1) as service:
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

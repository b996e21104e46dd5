"""Every store that a release wrote opens whole. Each was saved as the manual says to take a backup."""

import json
import shutil
from pathlib import Path

import pytest

import wearplan
from tasks.database import FORMAT
from tests.jobs import grid
from tests.processes import Service
from tests.stores.save import HISTORY, what_is_said_of
from tests.tolerance import approx


def holds(found, expected):
    """Whether all that was said is still said; a later release may say more."""
    if isinstance(expected, dict):
        return all(key in found and holds(found[key], value) for key, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(holds, found, expected))
    # A range's values are worked out afresh, and another processor may round them differently.
    return found == (approx(expected, rel=1e-13, abs=0) if isinstance(expected, float) else expected)


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_a_saved_store_opens_whole(version, tmp_path):
    saved = Path(__file__).parent / f"format-{version}"
    expected = json.loads((saved / "expected.json").read_text())
    shutil.copytree(saved / "appendonlydir", tmp_path / "data/store/appendonlydir")
    with Service(tmp_path, workers=1) as service:
        assert len(service.client.jobs()) == len(expected["jobs"]) + 1
        for job in expected["jobs"]:
            job_id = job["status"]["id"]
            assert holds(what_is_said_of(service, job_id), job), job["document"]
            assert service.http("GET", f"/jobs/{job_id}").status == 200
            for row in range(len(job.get("rows", []))):
                assert service.http("GET", f"/api/v1/jobs/{job_id}/rows/{row}").json()["sentence"]
        assert len(expected["advice"]) == 3
        for job_id, advice in expected["advice"].items():
            assert holds(service.http("POST", f"/api/v1/jobs/{job_id}/rows/0/advise", HISTORY).json(), advice)
            from_file = wearplan.load_policy(saved / f"{job_id}.policy").advise(**HISTORY)
            assert (from_file.visit, list(from_file.ship)) == (advice["visit"], advice["ship"])
        assert service.client.job(expected["unfinished"]).wait().table == wearplan.solve(grid(5, 6)).table

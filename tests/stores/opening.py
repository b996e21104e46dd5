"""Starting on a store that a release wrote, and checking that all of it is still there."""

import json
import shutil
from pathlib import Path

import wearplan
from tests.jobs import grid
from tests.stores.save import HISTORY, what_is_said_of
from tests.tolerance import approx


def laid_out(version, folder):
    """Put the saved store where a `Service` in `folder` finds it. Returns the folder that it was saved in."""
    saved = Path(__file__).parent / f"format-{version}"
    shutil.copytree(saved / "appendonlydir", folder / "data/store/appendonlydir")
    return saved


def holds(found, expected):
    """Whether all that was said is still said; a later release may say more."""
    if isinstance(expected, dict):
        return all(key in found and holds(found[key], value) for key, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(holds, found, expected))
    # A range's values are worked out afresh, and another processor may round them differently.
    return found == (approx(expected, rel=1e-13, abs=0) if isinstance(expected, float) else expected)


def assert_whole(service, saved):
    expected = json.loads((saved / "expected.json").read_text())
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

"""Save a small store in today's format, with what the service says of it: `python -m tests.stores.save`.

Run it once for each new format. A saved store stands for what users have on disk, so it is never rewritten.
"""

import json
import shutil
import tempfile
from pathlib import Path

import wearplan
from optimisers.registry import MODELS
from tasks.database import FORMAT
from tests.jobs import changed, grid, inspection
from tests.processes import Service, eventually

MACHINE = wearplan.example("remote-machine")
HISTORY = {"levels": [0, 1, 0], "signals": ["green"] * 6 + ["yellow"] * 3}
QUICK_SEARCH = {"training_rounds": 40, "generations": 2, "population": 6, "precision": 0.05, "baselines": False}
FINISHED = [
    *({"model": name, **model.example} for name, model in MODELS.items()),
    *(MACHINE | {"options": {"method": method, **QUICK_SEARCH}} for method in ("actor_critic", "rule_search")),
    grid(3, 4) | {"name": "Şişli", "scenarios": [{"id": "north", "wear_rate": 0.3}, {}]},
    changed(inspection_cost=5) | {"sweep": {"period": [0, 30]}},
    inspection(options={"objective": "pareto", "points": 5}),
    wearplan.example("pump-check"),
    wearplan.example("remote-machine-sensors") | {"sweep": {}},
]


def what_is_said_of(service, job_id):
    path = f"/api/v1/jobs/{job_id}"
    said = {"status": service.http("GET", path).json(), "document": service.http("GET", f"{path}/document").json()}
    if said["status"]["model"] == "fit":
        said["fit"] = service.http("GET", f"/api/v1/fits/{job_id}").json()
    elif said["status"]["status"] == "succeeded":
        said["rows"] = service.http("GET", f"{path}/result.json").json()
    return said


def main():
    (target := Path(__file__).parent / f"format-{FORMAT}").mkdir()
    with tempfile.TemporaryDirectory() as folder, Service(folder, workers=1) as service:
        service.client.job(service.client.jobs()[0]["id"]).delete()
        ids = [service.client.submit(document).id for document in FINISHED]
        ids.append(service.http("POST", "/api/v1/fits", b"unit,start,end\nA,10,12\nA,50,55\nB,97,100\n").json()["id"])
        (cancelled := service.client.submit(grid(4000, 5000))).cancel()
        eventually(lambda: all(job["finished_at"] for job in service.client.jobs()))
        expected = {"jobs": [what_is_said_of(service, job_id) for job_id in (*ids, cancelled.id)], "advice": {}}
        for job_id, document in zip(ids, FINISHED, strict=False):
            if document["model"] == "multi_component" and "sensor_budget" not in document.get("options", {}):
                row = f"/api/v1/jobs/{job_id}/rows/0"
                (target / f"{job_id}.policy").write_bytes(service.http("GET", f"{row}/policy").body)
                expected["advice"][job_id] = service.http("POST", f"{row}/advise", HISTORY).json()

        worker, pool = service.role("worker")
        for process in (worker, *pool):
            process.suspend()
        expected["unfinished"] = service.client.submit(grid(5, 6)).id
        redis = service.database.redis
        redis.bgrewriteaof()
        eventually(lambda: not redis.info("persistence")["aof_rewrite_in_progress"])
        shutil.copytree(service.data / "store/appendonlydir", target / "appendonlydir")
    (target / "expected.json").write_text(json.dumps(expected, ensure_ascii=False) + "\n")


if __name__ == "__main__":
    main()

"""wearplan as it is installed: in a new environment, and run from a folder whose names clash with its own."""

import subprocess
import sys
from pathlib import Path

import pytest

import wearplan
from optimisers.fitting.logs.settings import KINDS
from optimisers.registry import MODELS
from tests.conftest import program
from tests.fitting.test_service import finished
from tests.processes import Service, environment
from tests.stores.opening import assert_whole, laid_out

pytestmark = pytest.mark.wheel

ROOT = Path(__file__).parents[1]
UV = Path(sys.executable).with_name("uv")
LOGS = {
    "lifetimes": "bearing-lives.csv",
    "recurrences": "compressor-repairs.csv",
    "events": "station-faults.csv",
    "inspections": "pump-inspections.csv",
    "readings": "pipe-walls.csv",
}
SCRIPT = """
import tasks, wearplan, web
assert tasks.MINE and web.MINE
print(wearplan.solve(wearplan.example("photocopier")).summary())
"""


def installed(requirement, folder):
    subprocess.run([UV, "venv", "--quiet", "--python", sys.executable, folder], check=True)
    pinned = ["--constraint", ROOT / "requirements/runtime.txt", "--compile-bytecode"]
    subprocess.run([UV, "pip", "install", "--quiet", "--python", folder, *pinned, requirement], check=True)
    return folder / "bin"


@pytest.fixture
def crowded(tmp_path):
    (folder := tmp_path / "project" / "web").mkdir(parents=True)
    for path in (folder / "__init__.py", folder.with_name("tasks.py")):
        path.write_text("MINE = True\n")
    return folder.parent


def test_the_wheel_opens_a_released_store_and_runs_every_model_and_fit(tmp_path, crowded):
    subprocess.run([UV, "build", "--quiet", "--out-dir", tmp_path, ROOT], check=True)
    python = installed(next(tmp_path.glob("*.whl")), tmp_path / "environment") / "python"
    saved = laid_out(1, tmp_path)
    with Service(tmp_path, command=[python, "-m", "wearplan"], cwd=crowded) as service:
        assert_whole(service, saved)
        jobs = {name: service.client.submit({"model": name, **model.example}) for name, model in MODELS.items()}
        for name, job in jobs.items():
            assert job.wait().summary() == wearplan.solve({"model": name, **MODELS[name].example}).summary()
            assert service.http("GET", f"/jobs/{job.id}").status == 200
        assert LOGS.keys() == KINDS.keys()
        for kind, name in LOGS.items():
            log = ROOT / "examples/logs" / name
            fit = finished(service, service.http("POST", f"/api/v1/fits?kind={kind}", log.read_bytes()))["fit"]
            assert fit["summary"] == wearplan.fit(kind, log)["summary"]
        for path in ("/", "/fit", "/examples", "/static/form/page.js", "/vendor/plotly.min.js"):
            assert service.http("GET", path).status == 200
        assert str(ROOT) not in "".join(mapped.path for mapped in service.role("worker")[0].memory_maps())


def test_from_a_git_url_beside_the_users_own_tasks_and_web(tmp_path, crowded):
    program("git")
    python = installed(f"git+{ROOT.as_uri()}", tmp_path / "environment") / "python"
    ran = subprocess.run([python, "-c", SCRIPT], cwd=crowded, env=environment(), capture_output=True, text=True)
    assert ran.stdout.strip() == wearplan.solve(wearplan.example("photocopier")).summary(), ran.stderr

"""Loaded by every process that a test starts. It lets a test hold a job half done, however fast the machine is.

A job named "held" is cut into eight chunks. Its first turn on a worker runs: one chunk, or each slow part up to its
first checkpoint. Every later turn waits with its lease, until `tests.processes.release` lets the job go, or it ends.
"""

import math
import os
import sys
import time
from dataclasses import replace
from importlib.machinery import PathFinder
from pathlib import Path


def cut_small(planning):
    plan_job = planning.plan_job

    def plan(job):
        whole = plan_job(job)
        return replace(whole, chunk_cells=math.ceil(whole.cells / 8)) if job.document.get("name") == "held" else whole

    planning.plan_job = plan


def hold_after_first_turn(work):
    slices, gate = sys.modules["tasks.slices"], Path(os.environ["TEST_GATE"])
    run, slice_seconds = work._run, slices.SLICE_SECONDS

    def run_when_released(database, lease):
        released = gate / f"{lease.job_id}.released"
        held = work._job(database, lease.job_id).document.get("name") == "held" and not released.exists()
        if held and (lease.start or database.redis.hexists(work.job_key(lease.job_id, "checkpoints"), lease.unit)):
            (gate / f"{lease.job_id}.{os.getpid()}.waiting").touch()
            while not released.exists():
                if lease.lost:
                    raise slices.Abandon
                time.sleep(0.02)
            held = False
        slices.SLICE_SECONDS = 0 if held else slice_seconds
        return run(database, lease)

    work._run = run_when_released


def linger_briefly(spare):
    spare._LINGERING_SECONDS = 1.0


def start_as_on_macos(context):
    context._default_context._default_context = context._concrete_contexts["spawn"]


class AfterImport:
    """Changes a module once the process itself imports it, so that the order of imports stays the product's own."""

    def __init__(self, changes):
        self._changes = changes

    def find_spec(self, name, path, target=None):
        if name not in self._changes:
            return None
        spec = PathFinder.find_spec(name, path)
        execute = spec.loader.exec_module

        def execute_and_change(module):
            execute(module)
            self._changes[name](module)

        spec.loader.exec_module = execute_and_change
        return spec


changes = {"optimisers.sweeps.planning": cut_small, "tasks.work": hold_after_first_turn, "tasks.spare": linger_briefly}
if os.environ.get("TEST_START_METHOD") == "spawn":
    changes["billiard.context"] = start_as_on_macos
sys.meta_path.insert(0, AfterImport(changes))

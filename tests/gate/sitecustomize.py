"""Loaded by every process that a test starts. It lets a test hold a job half done, however fast the machine is.

A job named "held" is cut into eight chunks. Its first turn on a worker runs: one chunk, or each slow part up to its
first checkpoint. Every later turn waits with its lease, until `tests.processes.release` lets the job go, or it ends.
A job named "drawn" waits instead at each new point of its live curve, until `tests.processes.let_draw` or `release`.
"""

import json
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

    def awaited(database, lease, name):
        """The file that lets this turn go on, if it must wait for one."""
        if name == "drawn":
            chart = database.redis.hget(work.job_key(lease.job_id, "live"), lease.unit)
            return chart and gate / f"{lease.job_id}.{len(json.loads(chart)['series'][0]['x'])}.seen"
        is_later = lease.start or database.redis.hexists(work.job_key(lease.job_id, "checkpoints"), lease.unit)
        return is_later and gate / f"{lease.job_id}.released"

    def run_when_released(database, lease):
        released, name = gate / f"{lease.job_id}.released", work._job(database, lease.job_id).document.get("name")
        is_gated = name in ("held", "drawn")
        if is_gated and not released.exists() and (key := awaited(database, lease, name)):
            (gate / f"{lease.job_id}.{os.getpid()}.waiting").touch()
            while not (released.exists() or key.exists()):
                if lease.lost:
                    raise slices.Abandon
                time.sleep(0.02)
        slices.SLICE_SECONDS = 0 if is_gated and not released.exists() else slice_seconds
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

"""A long solve reports progress, can be cancelled, and starves nobody."""

import numpy as np
import psutil
import pytest
from scipy.optimize import LinearConstraint

import wearplan
from optimisers.models.work_plan.scheduling.highs import solve_binary
from tasks.database import job_key
from tests.jobs import grid
from tests.models.work_plan.fleets import KINDS, fleet, job
from tests.processes import eventually, hold, holders, release
from tests.tolerance import approx

DOCUMENT = job(fleet(6, 40, 3, {"filter": KINDS["filter"]}, weeks=16, hours_per_week=15, lead_time=30))
"""With one kind, its first pause is in the search."""


def test_a_plan_that_is_paused_on_the_workers_ends_as_it_does_here(service):
    submitted = hold(service.client, DOCUMENT)
    assert 0 < submitted.status()["progress"] < 1
    assert service.database.redis.hkeys(job_key(submitted.id, "checkpoints")) == [b"0/plan/0"]
    assert len(service.client.submit(grid(3, 4)).wait()) == 12
    assert submitted.status()["status"] == "running"
    assert release(submitted).wait().rows() == wearplan.solve(DOCUMENT).rows()


def test_a_cancelled_plan_frees_its_worker(service):
    submitted = hold(service.client, DOCUMENT)
    assert holders(submitted)
    submitted.cancel()
    assert submitted.status()["status"] == "cancelled"
    leases = service.database.redis.zrange
    eventually(lambda: not any(submitted.id.encode() in lease for lease in leases("wearplan:leases", 0, -1)))
    assert [len(service.client.submit(grid(3, 4)).wait()) for _ in range(2)] == [12, 12]


def test_highs_answers_from_a_process_of_its_own():
    costs, waits = np.random.default_rng(0).permutation(900) + 1.0, []
    found = solve_binary(costs, [LinearConstraint(np.ones((1, 900)), 3, 3)], 10, 0.0, lambda: waits.append(1))
    assert waits and sorted(costs[found["x"] > 0.5]) == [1, 2, 3] and found["bound"] == approx(6)


def test_highs_is_stopped_with_its_job():
    """A market split problem, which branch and bound would need years for."""
    weights, before = np.random.default_rng(0).integers(100, size=(90, 900)), set(psutil.Process().children())
    halves, started = weights.sum(axis=1) // 2, set()

    def cancel():
        started.update(set(psutil.Process().children()) - before)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_binary(np.zeros(900), [LinearConstraint(weights, halves, halves)], 10**9, 0.0, cancel)
    assert started and not any(process.is_running() for process in started)

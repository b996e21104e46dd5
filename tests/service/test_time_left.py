"""Estimates correct themselves. The tests write the time worked into the record, so no clock decides anything."""

import numba
import pytest

from optimisers.numerics.compiler_time import CompilerTime
from optimisers.registry import MODELS
from optimisers.sweeps.planning import plan_job
from optimisers.sweeps.validation import check_job
from tasks.database import PREFIX, job_key
from tasks.leases import Lease
from tasks.pace import work_left
from tasks.settings import Settings
from tasks.status import JobStatus
from tasks.store import Store
from tasks.work import work_on
from tests.processes import EmbeddedRedis
from tests.tolerance import approx

OLD_RECORD = {"status": "running", "model": "m", "name": "", "version": "0.1", "created": 1, "rows": 0, "errors": 0}
OLD_RECORD |= {"cells": 100, "cells_done": 25, "chunks": 20, "chunk_cells": 5, "estimate": 7, "worked": 10}
LINE = {"model": "consecutive", "parameters": {"n": 4, "k": 2, "failure_rate": 0.01, "repair_rate": 1}}


def seconds_left(cores=1, parts=(), under_way=0, **changes):
    record = {name: str(value) for name, value in (OLD_RECORD | changes).items()}
    return JobStatus.of_record("id", record, under_way, parts, cores, 0).seconds_left


@pytest.mark.parametrize("estimate", [0.01, 40, 1e4])
def test_finished_chunks_correct_any_estimate_even_in_an_old_record(estimate):
    assert seconds_left(estimate=estimate) == 30
    assert seconds_left(estimate=estimate, cells=10_000, chunks=2000) == 3990


def test_the_compiler_is_no_part_of_the_pace():
    assert seconds_left(worked=18, compiling=8) == 30
    assert seconds_left(worked=8, compiling=8, cells_done=0, expected=3) == 3


def test_only_the_work_that_is_left_can_be_spread():
    assert seconds_left(cores=2) == 15
    assert seconds_left(cores=8, cells_done=95, worked=95) == 5
    one_cell = {"cells": 1, "chunks": 1, "chunk_cells": 1, "cells_done": 0, "under_way": 0.5}
    assert [seconds_left(cores=8, parts=parts, **one_cell) for parts in ([], [4])] == [10, 2.5]


def test_a_job_that_overruns_in_silence_is_never_said_to_be_done():
    assert [work_left(10, (), 0, worked, 0) for worked in (0, 4, 60)] == [10, 6, 30]


@pytest.mark.parametrize("rates", [1, 500])
def test_the_cheap_cells_of_a_sweep_do_not_speak_for_the_dear_ones(rates):
    sweep = {"n": [4, 14], "failure_rate": {"start": 0.01, "stop": 0.1, "count": rates + 1}}
    plan = plan_job(check_job(LINE | {"sweep": sweep}, MODELS))
    share = plan.profile[0] / (plan.profile[0] + plan.profile[-1])
    assert share < 0.01
    assert work_left(plan.seconds, plan.profile, 0.5, 5, rates) == approx(5 / share - 5)


def test_the_estimates_follow_the_pace_of_finished_jobs(tmp_path):
    job = check_job({"model": "repairable_unit", **MODELS["repairable_unit"].example}, MODELS)
    with EmbeddedRedis(tmp_path) as server:
        store, plan, paces = Store(Settings(server.url)), plan_job(job), []
        for _ in range(12):
            record = {"estimate": 1e6, "worked": 3e6, "compiling": 1e6}
            store.database.redis.hset(job_key(store.submit(job).id), mapping=record)
            work_on(store.database, Lease.claim(store.database, 60))
            paces.append(store.expected_seconds(plan) / plan.seconds)
        assert paces == approx([2 ** (1 - 0.75**count) for count in range(1, 13)], rel=1e-3)
        store.database.redis.hset(PREFIX + "workers", "one", f"1 {2**50}")
        waiting = check_job(LINE | {"sweep": {"failure_rate": {"start": 0.1, "stop": 1, "count": 10**7}}}, MODELS)
        assert store.submit(waiting).seconds_left == approx(paces[-1] * plan_job(waiting).seconds, rel=0.01)


def test_the_time_in_the_compiler_is_counted_once():
    ticks = iter(range(10**9))
    inner = numba.njit(lambda: 1)
    outer = numba.njit(lambda: inner())
    compiler = CompilerTime(lambda: next(ticks))
    assert compiler.seconds == 0
    outer()
    after = compiler.seconds
    outer()
    assert compiler.seconds == after == next(ticks) / 2 > 0

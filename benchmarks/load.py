"""Nobody starved: small jobs behind large ones, cancelling, many pollers, a long list, and quick refusals."""

import json
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import wearplan
from benchmarks.report import figure
from benchmarks.workloads import exact_solve, sweep, training
from optimisers.registry import MODELS
from optimisers.sweeps.validation import check_job
from tasks.settings import Settings
from tasks.store import Store
from tests.processes import Service, eventually

POLLERS, POLL_SECONDS, POLL_PAUSE = 50, 15, 0.25
LISTED_JOBS = 10_000


def seconds(action):
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def behind(service, what, documents):
    large = [service.client.submit(document) for document in documents]
    eventually(lambda: all(job.status()["progress"] > 0.02 for job in large))
    slowest = max(seconds(lambda: service.client.submit(sweep(10, 10)).wait()) for _ in range(5))
    if any(job.status()["finished_at"] for job in large):
        raise SystemExit(f"{what} ended too soon to stand in the way")
    figure(f"100 cells behind {what}, slowest of 5", f"{slowest:.2f} s", "about 3", slowest <= 3)

    def cancel_and_use_the_workers():
        for job in large:
            job.delete()
        eventually(lambda: not any(process.cpu_percent(0.05) > 20 for process in service.role("worker")[1]))

    freed = seconds(cancel_and_use_the_workers)
    figure(f"from cancelling {what} until the workers are idle", f"{freed:.2f} s", "about 3", freed <= 3)


def polling(service):
    tiny = service.client.submit(sweep(2, 2))
    tiny.wait()
    huge, deadline = service.client.submit(sweep(20_000)), time.monotonic() + POLL_SECONDS

    def poll(job):
        answers = []
        while time.monotonic() < deadline:
            started = time.perf_counter()
            status = service.http("GET", f"/api/v1/jobs/{job.id}").status
            answers.append((status, time.perf_counter() - started))
            time.sleep(POLL_PAUSE)
        return answers

    with ThreadPoolExecutor(POLLERS) as pool:
        polled = list(pool.map(poll, [tiny, huge] * (POLLERS // 2)))
    huge.delete()
    everything = np.concatenate(polled)
    errors = int((everything[:, 0] != 200).sum())
    figure(f"errors in {len(everything):,} polls by {POLLERS} clients, workers busy", str(errors), "0", errors == 0)
    for name, part in (("4", polled[::2]), ("20,000,000", polled[1::2])):
        median, high = np.percentile(np.concatenate(part)[:, 1], [50, 99]) * 1000
        figure(f"status of a {name}-cell job: median, 99th percentile", f"{median:.1f}, {high:.0f} ms")


def refusals(service):
    nested = b'{"model": "inspection", "parameters": {"wear_rate": ' + b"[" * 500_000
    long_work = training() | {"sweep": {"seed": {"start": 0, "stop": 999_999, "step": 1}}}
    bodies = [
        (b"", {"Content-Length": str(2**30)}),
        (nested, None),
        (json.dumps(sweep(30_000)).encode(), None),
        (long_work, None),
    ]
    slowest = 0.0
    for body, headers in bodies:
        started, status = time.perf_counter(), service.http("POST", "/api/v1/jobs", body, headers).status
        slowest = max(slowest, time.perf_counter() - started)
        if status not in (400, 413, 422):
            raise SystemExit(f"expected a refusal, and got {status}")
    figure("slowest refusal: size, nesting, cells, work", f"{slowest:.2f} s", "at most 1", slowest <= 1)


def long_list(service):
    def listing(path):
        return np.median([seconds(lambda: service.http("GET", path)) for _ in range(30)]) * 1000

    store, job = Store(Settings(service.redis_url)), check_job(wearplan.example("relay"), MODELS)
    for stored in (50, LISTED_JOBS):
        for _ in range(stored - store.page(0, 1)[1]):
            store.cancel(store.submit(job).id)
        first, last = listing("/api/v1/jobs"), listing(f"/api/v1/jobs?offset={stored - 50}")
        figure(f"a list of 50 among {stored:,} jobs: first page, last page", f"{first:.1f}, {last:.1f} ms")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        service.client.submit(sweep(400)).wait()
        behind(service, "ten million cells", [sweep(10_000)])
        behind(service, "three trainings", [training(seed) for seed in range(3)])
        service.client.submit(exact_solve(2)).wait()
        behind(service, "two long exact solves", [exact_solve(7, wear) for wear in (0.05, 0.06)])
        polling(service)
        refusals(service)
        long_list(service)


if __name__ == "__main__":
    main()

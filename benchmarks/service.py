"""Large sweeps through the real service: overhead, scaling, downloads and memory."""

import multiprocessing
import statistics
import tempfile
import time
from urllib.request import urlopen

from benchmarks.report import figure
from benchmarks.timing import peak_megabytes
from benchmarks.workloads import sweep
from optimisers.core.run import Run
from optimisers.registry import MODELS
from optimisers.sweeps.chunks import solve_chunk
from optimisers.sweeps.planning import plan_job
from optimisers.sweeps.validation import check_job
from tests.processes import Service

ROUNDS = 5


def solve_bare(document, start):
    job = check_job(document, MODELS)
    plan = plan_job(job)
    return solve_chunk(job, start, min(start + plan.chunk_cells, plan.cells), Run()).table.num_rows


def bare_seconds(pool, document):
    """The same chunks on two warm processes, with the results thrown away."""
    plan, started = plan_job(check_job(document, MODELS)), time.perf_counter()
    pool.starmap(solve_bare, [(document, start) for start in range(0, plan.cells, plan.chunk_cells)], chunksize=1)
    return time.perf_counter() - started


def served_seconds(service, document):
    """From the submission until a polling client sees the job succeed."""
    started = time.perf_counter()
    job = service.client.submit(document)
    while not (status := job.status())["finished_at"]:
        time.sleep(0.05)
    if status["status"] != "succeeded":
        raise SystemExit(f"the job ended as {status['status']}: {status['error']}")
    return time.perf_counter() - started, job


def download(service, job, ending):
    started, size = time.perf_counter(), 0
    with urlopen(f"{service.url}/api/v1/jobs/{job.id}/result.{ending}") as response:
        while piece := response.read(2**20):
            size += len(piece)
    return f"{time.perf_counter() - started:.1f} s, {size / 1e6:,.0f} MB"


def redis_traffic(service):
    stats = service.database.redis.info("stats")
    calls = service.database.redis.info("commandstats")
    scripts = calls["cmdstat_evalsha"]["calls"]
    cpu = service.database.redis.info("cpu")
    chunks = int(service.database.redis.hget("wearplan:totals", "chunks"))
    busy = cpu["used_cpu_sys"] + cpu["used_cpu_user"]
    return chunks, stats["total_commands_processed"], scripts, stats["total_net_input_bytes"], busy


def main() -> None:
    million = sweep(1000)
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        with multiprocessing.get_context("spawn").Pool(2) as pool:
            bare_seconds(pool, million), served_seconds(service, million)
            pairs = [(bare_seconds(pool, million), served_seconds(service, million)[0]) for _ in range(ROUNDS)]
        bare, served = map(statistics.median, zip(*pairs, strict=True))
        overhead = statistics.median(through / direct for direct, through in pairs)
        figure("1,000,000 cells on two bare processes", f"{bare:.2f} s")
        figure("1,000,000 cells through the service", f"{served:.2f} s")
        figure("ratio", f"{overhead:.2f}", "at most 1.3", overhead <= 1.3)

        before = redis_traffic(service)
        long, huge = served_seconds(service, sweep(10_000))
        chunks, commands, scripts, sent, busy = (b - a for a, b in zip(before, redis_traffic(service), strict=True))
        figure("10,000,000 cells through the service", f"{long:.1f} s")
        figure("ratio to 1,000,000", f"{long / served:.1f}", "at most 11", long / served <= 11)
        figure("for each chunk: seconds of a worker", f"{2 * long / chunks:.2f}")
        figure("for each chunk: Redis commands (polling and heartbeats too)", f"{commands / chunks:.0f}")
        figure("for each chunk: of which script calls", f"{scripts / chunks:.1f}")
        figure("for each chunk: bytes sent to Redis", f"{sent / chunks:,.0f}")
        figure("for each chunk: Redis's CPU time", f"{1000 * busy / chunks:.1f} ms")

        for ending in ("csv", "parquet", "json"):
            figure(f"10,000,000 rows as {ending}", download(service, huge, ending))
        figure(
            "1,000,000 rows as xlsx, with matrix sheets", download(service, served_seconds(service, million)[1], "xlsx")
        )
        for role in ("web", "worker"):
            main_process, pool = service.role(role)
            peak = peak_megabytes([main_process, *pool])
            figure(f"peak memory of any {role} process", f"{peak:.0f} MB", "at most 500", peak <= 500)


if __name__ == "__main__":
    main()

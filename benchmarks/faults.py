"""Kill the service's processes at random while sweeps and training run; the results must not change."""

import argparse
import random
import signal
import tempfile
import time
from collections import Counter
from contextlib import suppress
from urllib.parse import urlsplit

import redis

from benchmarks.report import figure
from benchmarks.workloads import sweep, training
from tests.processes import Service, eventually, kill

FAULTS = ("worker child", "worker", "web", "redis", "launcher", "everything", "frozen worker child")
MOST_SECONDS_TO_RESUME = 30


class Storm:
    def __init__(self, folder, seed):
        self.folder, self.random = folder, random.Random(seed)
        self.service = Service(folder)
        self.documents = [sweep(2000), training()]
        self.expected = [self.outcome(self.service.client.submit(document)) for document in self.documents]
        self.running = [self.service.client.submit(document) for document in self.documents]
        self.compared, self.slowest = Counter(), 0.0

    @staticmethod
    def outcome(job):
        result = job.wait()
        policy = result._attachment(0) if result.job["model"] == "multi_component" else None
        job.delete()
        return result.table, policy

    def compare(self, index):
        if self.outcome(self.running[index]) != self.expected[index]:
            raise SystemExit(f"job {self.running[index].id} differs from the undisturbed run")
        self.compared[self.documents[index]["model"]] += 1

    def keep_busy(self):
        for index, job in enumerate(self.running):
            if job.status()["finished_at"]:
                self.compare(index)
                self.running[index] = self.service.client.submit(self.documents[index])

    def strike(self, fault):
        service, frozen = self.service, None
        if fault in ("launcher", "everything"):
            kill(*(service.family() if fault == "everything" else [service.process]))
            service.process.wait()
            self.service = Service(self.folder, port=urlsplit(service.url).port)
        elif fault in ("worker", "web", "redis"):
            main, pool = eventually(lambda: service.role(fault))
            kill(main, *pool)
        else:
            child = self.random.choice(eventually(lambda: (service.role("worker") or (None, []))[1]))
            frozen = child if fault.startswith("frozen") else None
            kill(child, with_signal=signal.SIGSTOP if frozen else signal.SIGKILL)
        return frozen

    def await_recovery(self, since):
        """Until every lease from before the fault is settled or taken back, and a newer one is held."""

        def tokens():
            with suppress(redis.ConnectionError, redis.TimeoutError):
                self.keep_busy()
                return set(self.service.database.redis.hvals("wearplan:holders"))
            return None

        eventually(lambda: (held := tokens()) and not held & since)

    def round(self, fault):
        self.keep_busy()
        time.sleep(self.random.uniform(0.1, 1.5))
        held, started = set(self.service.database.redis.hvals("wearplan:holders")), time.monotonic()
        frozen = self.strike(fault)
        eventually(lambda: self.service.http("GET", "/api/v1/jobs").status == 200)
        self.await_recovery(held)
        self.slowest = max(self.slowest, time.monotonic() - started)
        if frozen:
            kill(frozen, with_signal=signal.SIGCONT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="50 kills, and not one of each kind")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        storm = Storm(folder, arguments.seed)
        faults = [*FAULTS, *storm.random.choices(FAULTS, k=50 - len(FAULTS) if arguments.full else 0)]
        storm.random.shuffle(faults)
        try:
            for fault in faults:
                storm.round(fault)
            for index in range(len(storm.running)):
                storm.compare(index)
        finally:
            storm.service.kill_all()
    for fault, count in Counter(faults).most_common():
        figure(f"faults: {fault}", str(count))
    for model, count in storm.compared.items():
        figure(f"{model} jobs identical to the undisturbed run", f"{count} of {count}")
    met = storm.slowest <= MOST_SECONDS_TO_RESUME
    figure(
        "longest until all interrupted work had resumed",
        f"{storm.slowest:.1f} s",
        f"at most {MOST_SECONDS_TO_RESUME}",
        met,
    )


if __name__ == "__main__":
    main()

"""Strike the service at random while a sweep, a training and an exact solve run; the results must not change."""

import argparse
import random
import signal
import socket
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.parse import urlsplit

import wearplan
from benchmarks.report import figure
from benchmarks.workloads import exact_solve, sweep, training
from tasks.connections import UNREACHABLE
from tasks.database import job_key
from tasks.worker import MOST_ATTEMPTS
from tests.processes import Service, eventually, kill
from tests.surroundings import SmallDisk

FAULTS = dict.fromkeys(("frozen worker child", "redis", "failover", "full memory", "full disk"), 20)
FAULTS |= {"worker child": 12, "exact solve": 6} | dict.fromkeys(("web", "worker", "launcher", "everything"), 1)
"""With their weights. Those that make a process start again take the longest, so they are drawn less often."""
STRIKES_BETWEEN_RECOVERIES = 10
"""The others follow as soon as some work is under way again, so they also hit a service that is still recovering."""
FULL_STRIKES, LEASE_SECONDS, DISK_MEGABYTES = 300, 2, 160
MOST_SECONDS_TO_RESUME = 30


class Storm:
    def __init__(self, folder, disk, seed):
        self.folder, self.disk, self.random = folder, disk, random.Random(seed)
        self.documents = {
            "sweep": sweep(300),
            "training": training(training_rounds=300, batch_size=32, precision=0.02, baselines=False),
            "exact solve": exact_solve(5, 0.08),
        }
        self.expected = {name: self.content(wearplan.solve(document)) for name, document in self.documents.items()}
        self.service = Service(folder, lease_seconds=LEASE_SECONDS)
        self.running = {name: self.service.client.submit(document) for name, document in self.documents.items()}
        self.compared, self.slowest = Counter(), 0.0

    @property
    def redis(self):
        return self.service.database.redis

    @staticmethod
    def content(result):
        return result.table, result._attachment(0) if result.job["model"] == "multi_component" else None

    def compare(self, name):
        if self.content(self.running[name].wait()) != self.expected[name]:
            raise SystemExit(f"job {self.running[name].id} differs from the undisturbed run")
        self.compared[name] += 1

    def keep_busy(self):
        for name, job in self.running.items():
            if job.status()["finished_at"]:
                following = self.service.client.submit(self.documents[name], idempotency_key=f"after {job.id}")
                self.compare(name)
                self.running[name] = following
                job.delete()

    def pool(self):
        return eventually(lambda: (self.service.role("worker") or (None, []))[1])

    def lasts(self):
        """A fault that lasts outlives the leases every third time."""
        time.sleep(self.random.choice((0.3, 0.7, 1.2 * LEASE_SECONDS)))
        if (status := self.service.http("GET", "/api/v1/jobs").status) not in (200, 503):
            raise SystemExit(f"the list of jobs gave {status}")

    def strike(self, fault):
        service = self.service
        if fault in ("launcher", "everything"):
            kill(*(service.family() if fault == "everything" else [service.process]))
            service.process.wait()
            self.service = Service(self.folder, port=urlsplit(service.url).port, lease_seconds=LEASE_SECONDS)
        elif fault in ("worker", "web", "redis"):
            main, pool = eventually(lambda: service.role(fault))
            kill(main, *pool)
        elif fault == "worker child":
            kill(self.random.choice(self.pool()))
        elif fault == "frozen worker child":
            kill(frozen := self.random.choice(self.pool()), with_signal=signal.SIGSTOP)
            time.sleep(LEASE_SECONDS + 1.2)  # Until a heartbeat has taken its lease away.
            kill(frozen, with_signal=signal.SIGCONT)
        elif fault == "exact solve":
            eventually(self.exact_solve_is_under_way)
            kill(*self.pool())
        elif fault == "failover":
            with socket.socket() as absent_primary:
                absent_primary.bind(("127.0.0.1", 0))
                self.redis.replicaof(*absent_primary.getsockname())
                self.lasts()
                self.redis.replicaof("NO", "ONE")
        elif fault == "full memory":
            self.redis.config_set("maxmemory", 1)
            self.lasts()
            self.redis.config_set("maxmemory", 0)
        elif fault == "full disk":
            self.disk.fill()
            self.lasts()
            self.disk.free()

    def exact_solve_is_under_way(self):
        return self.work_in_hand() and self.redis.hexists(
            "wearplan:holders", f"{self.running['exact solve'].id} 0/exact/0"
        )

    def attempts(self):
        """How often in a row the unluckiest unit has lost its worker."""
        counts = (self.redis.hvals(job_key(job.id, "attempts")) for job in self.running.values())
        return max((int(count) for own in counts for count in own), default=0)

    def work_in_hand(self, most_attempts=MOST_ATTEMPTS - 3):
        """The leases' tokens, if the service is healthy and no unit is near the deaths at which its job has to fail."""
        with suppress(wearplan.ServerError, *UNREACHABLE):
            if self.service.http("GET", "/healthz").status == 200:
                self.keep_busy()
                return self.attempts() <= most_attempts and set(self.redis.hvals("wearplan:holders"))
        return None

    def round(self, fault, recover):
        time.sleep(self.random.uniform(0, 0.3))
        held = eventually(self.work_in_hand)
        self.strike(fault)
        if recover:
            started = time.monotonic()
            eventually(lambda: (now := self.work_in_hand(most_attempts=0)) and not held & now)
            self.slowest = max(self.slowest, time.monotonic() - started)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help=f"{FULL_STRIKES} strikes, and not one of each kind")
    parser.add_argument("--strikes", type=int, help="so many strikes")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as running:
        weights, disk = dict(FAULTS), None
        try:
            disk = running.enter_context(SmallDisk(Path(folder) / "data", DISK_MEGABYTES))
        except PermissionError as error:
            print(f"  The disk will not be filled: {error}.")
            del weights["full disk"]
        storm = Storm(folder, disk, arguments.seed)
        running.callback(lambda: storm.service.kill_all())
        more = (arguments.strikes or FULL_STRIKES * arguments.full) - len(weights)
        faults = [*weights, *storm.random.choices(list(weights), list(weights.values()), k=max(0, more))]
        storm.random.shuffle(faults)
        try:
            for number, fault in enumerate(faults, 1):
                storm.round(fault, recover=number % STRIKES_BETWEEN_RECOVERIES == 0)
                print(f"  {number} of {len(faults)}: {fault}; {storm.compared.total()} jobs identical", file=sys.stderr)
        except BaseException:
            print(storm.service.output()[-5000:], file=sys.stderr)
            raise
        for name in storm.running:
            storm.compare(name)
    for fault, count in Counter(faults).most_common():
        figure(f"faults: {fault}", str(count))
    for name, count in storm.compared.items():
        figure(f"identical to the undisturbed run: {name}", f"{count} of {count}")
    met = storm.slowest <= MOST_SECONDS_TO_RESUME
    limit = f"at most {MOST_SECONDS_TO_RESUME}"
    figure("longest until all interrupted work had had a turn", f"{storm.slowest:.1f} s", limit, met)


if __name__ == "__main__":
    main()

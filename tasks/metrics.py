"""The service's figures in Prometheus's text format. They live in Redis, so any web process has them all."""

from tasks.database import PREFIX
from tasks.store import Store

_GAUGES = {
    "jobs_stored": "Jobs in the store.",
    "jobs_active": "Jobs that are queued or running.",
    "leases": "Units of work that workers hold.",
    "worker_processes": "Worker processes that are alive.",
    "store_bytes": "Bytes held or reserved, to set against the memory budget.",
}
_COUNTERS = {
    "jobs_submitted": "Jobs accepted.",
    "jobs_succeeded": "Jobs that succeeded.",
    "jobs_failed": "Jobs that failed.",
    "jobs_cancelled": "Jobs cancelled, or deleted while unfinished.",
    "chunks": "Chunks solved.",
    "cells": "Cells solved.",
    "leases_expired": "Units of work taken back from a worker that fell silent.",
}


def metrics_text(store: Store) -> str:
    pipeline = store.database.redis.pipeline(transaction=False).hmget(PREFIX + "totals", ["bytes", *_COUNTERS])
    pipeline.zcard(PREFIX + "jobs").scard(PREFIX + "active").zcard(PREFIX + "leases")
    (held, *counts), *sizes = pipeline.execute()
    lines = []
    for kind, suffix, declared, values in (
        ("gauge", "", _GAUGES, [*sizes, store.slots(), held]),
        ("counter", "_total", _COUNTERS, counts),
    ):
        for (short, meaning), value in zip(declared.items(), values, strict=True):
            name = f"wearplan_{short}{suffix}"
            lines += [f"# HELP {name} {meaning}", f"# TYPE {name} {kind}", f"{name} {int(value or 0)}"]
    return "\n".join(lines) + "\n"

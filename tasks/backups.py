"""A store as a zip file, and back, while the service runs.

It uses only ordinary commands, so it works on a hosted Redis, and between servers whose own files differ. Each job is
saved as it stood at one moment. The zip holds:

    backup.json            the store's format, the jobs from the oldest on, the uploads, and the idempotency keys
    jobs/ID/job.json       its record, its units that wait, and the names of the fields of its other keys
    jobs/ID/document       the checked job
    jobs/ID/PART/NUMBER    the value of one such field
    uploads/ID
"""

import json
import secrets
import time
import zlib
from dataclasses import dataclass
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

from optimisers import __version__
from tasks.database import DISK_ROOM, FORMAT, PREFIX, Database, job_key, upload_key
from tasks.errors import NoRoom
from tasks.store import Store

_LARGE = ("results", "attachments")
_SMALL = ("rows", "waiting", "checkpoints", "parts", "progress", "live")
_INDEX = "backup.json"
_STAGING_SECONDS = 86_400
"""What an interrupted restore has written disappears after this long."""


@dataclass(frozen=True)
class Restored:
    added: int
    already_there: int


def back_up(database: Database, file: IO[bytes]) -> int:
    """Returns the number of jobs saved."""
    redis = database.redis
    with ZipFile(file, "w") as archive:
        listed = [job_id.decode() for job_id in redis.zrange(PREFIX + "jobs", 0, -1)]
        jobs = [job_id for job_id in listed if _save_job(database, job_id, archive)]
        uploads, keys = {}, {}
        for entry, expiry in redis.zrange(PREFIX + "uploads", 0, -1, withscores=True):
            if (content := redis.get(upload_key(upload := entry.decode().split()[0]))) is not None:
                archive.writestr(f"uploads/{upload}", content)
                uploads[upload] = expiry / 1000
        for key in redis.scan_iter(PREFIX + "idempotency:*", count=1000):
            value, seconds = redis.pipeline(transaction=False).get(key).ttl(key).execute()
            if value is not None:
                keys[key.decode().rpartition(":")[2]] = value.decode(), time.time() + seconds
        index = {"format": FORMAT, "version": __version__, "jobs": jobs, "uploads": uploads, "idempotency": keys}
        archive.writestr(_INDEX, json.dumps(index))
    return len(jobs)


def _save_job(database: Database, job_id: str, archive: ZipFile) -> bool:
    """False for a job that has been deleted meanwhile."""
    record, ready, *replies = database.run("snapshot", job_id, *_LARGE, *_SMALL)
    if not record or (document := database.redis.get(job_key(job_id, "document"))) is None:
        return False
    fields = {}
    for part, reply in zip((*_LARGE, *_SMALL), replies, strict=True):
        names = reply if part in _LARGE else reply[::2]
        values = (database.redis.hget(job_key(job_id, part), name) for name in names) if part in _LARGE else reply[1::2]
        for number, value in enumerate(values):
            if value is None:  # It was cancelled, or it failed, since the snapshot. It has no results now.
                return _save_job(database, job_id, archive)
            archive.writestr(f"jobs/{job_id}/{part}/{number}", value)
        fields[part] = _texts(names)
    saved = {"record": dict(zip(_texts(record[::2]), _texts(record[1::2]), strict=True)), "ready": _texts(ready)}
    archive.writestr(f"jobs/{job_id}/document", document)
    archive.writestr(f"jobs/{job_id}/job.json", json.dumps(saved | {"fields": fields}))
    return True


def restore(store: Store, file: IO[bytes]) -> Restored:
    """Add the jobs that the store does not have. A file that is damaged or does not fit changes nothing."""
    database, redis = store.database, store.database.redis
    archive, index, jobs = _opened(file)
    with archive:
        missing = {job_id: job for job_id, job in jobs.items() if not redis.exists(job_key(job_id))}
        uploads = {
            upload: expiry
            for upload, expiry in index["uploads"].items()
            if expiry > time.time() and not redis.exists(upload_key(upload))
        }
        needed = sum(int(job["record"]["bytes"]) for job in missing.values())
        _check_room(store, needed + sum(archive.getinfo(f"uploads/{upload}").file_size for upload in uploads))
        # Uploads go first: a fit that carries on needs its file.
        for upload, expiry in uploads.items():
            store.put_upload(archive.read(f"uploads/{upload}"), (expiry - time.time()) / 3600)
        added = sum(_restore_job(database, job_id, job, archive) for job_id, job in missing.items())
        for key, (value, expiry) in index["idempotency"].items():
            if (seconds := int(expiry - time.time())) > 0:
                redis.set(f"{PREFIX}idempotency:{key}", value, ex=seconds, nx=True)
    return Restored(added, len(jobs) - added)


def _opened(file: IO[bytes]) -> tuple[ZipFile, dict[str, Any], dict[str, Any]]:
    """The archive, its index and its jobs' descriptions, once all its checksums have been found right."""
    try:
        archive = ZipFile(file)
        if damaged := archive.testzip():
            raise BadZipFile(f"{damaged} has a wrong checksum")
        index = json.loads(archive.read(_INDEX))
        found = index["format"]
        if found == FORMAT:
            return archive, index, {id: json.loads(archive.read(f"jobs/{id}/job.json")) for id in index["jobs"]}
    except (BadZipFile, KeyError, TypeError, ValueError, EOFError, RuntimeError, zlib.error) as error:
        raise ValueError(f"this is not a whole wearplan backup ({error})") from None
    raise ValueError(f"the backup has format {found}, and this release reads format {FORMAT}: upgrade wearplan")


def _check_room(store: Store, needed: int) -> None:
    redis, takes = store.database.redis, f"The backup needs {needed / 2**20:,.1f} MB"
    if needed > (left := max(0, store.budget() - int(redis.hget(PREFIX + "totals", "bytes") or 0))):
        raise NoRoom(f"{takes}, and the memory budget (WEARPLAN_MEMORY_BUDGET_MB) has {left / 2**20:,.1f} MB left.")
    if (on_disk := redis.get(DISK_ROOM)) is not None and needed > int(on_disk):
        raise NoRoom(f"{takes}, and the store's disk has room for {int(on_disk) / 2**20:,.1f} MB.")


def _restore_job(database: Database, job_id: str, job: dict[str, Any], archive: ZipFile) -> int:
    """Its keys are written under another name, and become the job in one step."""
    staged = f"restoring-{secrets.token_hex(8)}"

    def write(command: str, part: str, *arguments: str | bytes) -> None:
        pipeline = database.redis.pipeline().execute_command(command, job_key(staged, part), *arguments)
        pipeline.expire(job_key(staged, part), _STAGING_SECONDS).execute()

    write("HSET", "", *(item for pair in job["record"].items() for item in pair))
    write("SET", "document", archive.read(f"jobs/{job_id}/document"))
    if job["ready"]:
        write("RPUSH", "ready", *job["ready"])
    for part in (*_LARGE, *_SMALL):
        for number, name in enumerate(job["fields"][part]):
            write("HSET", part, name, archive.read(f"jobs/{job_id}/{part}/{number}"))
    return int(database.run("restore", job_id, staged))


def _texts(replies: list[bytes]) -> list[str]:
    return [reply.decode() for reply in replies]

"""Finding jobs among the others, and renaming them."""

import json
import unicodedata
from collections.abc import Callable

from tasks.database import PREFIX, job_key
from tasks.status import JobStatus
from tasks.store import Store

_BATCH = 1000


def rename(store: Store, job_id: str, name: str) -> JobStatus:
    stored = store.document(job_id)
    for document in (stored["job"], stored.get("typed") or {}):
        document["name"] = name
    store.database.run("rename", job_id, name, json.dumps(stored))
    return store.status(job_id)


def search(store: Store, query: str, words_for: Callable[[str], str]) -> list[str]:
    """The ids of the jobs, the newest first, that have every word of the query in their name, kind or status.

    `words_for` gives what else a model goes by. Case and accents do not matter, and the start of an id will do.
    """
    redis, wanted, found = store.database.redis, _folded(query).split(), []
    ids = [job_id.decode() for job_id in redis.zrevrange(PREFIX + "jobs", 0, -1)]
    for start in range(0, len(ids), _BATCH):
        batch, pipeline = ids[start : start + _BATCH], redis.pipeline(transaction=False)
        for job_id in batch:
            pipeline.hmget(job_key(job_id), "name", "model", "status")
        for job_id, record in zip(batch, pipeline.execute(), strict=True):
            if None not in record:
                name, model, status = (field.decode() for field in record)
                text = _folded(f"{name} {model} {words_for(model)} {status}")
                if all(word in text or (len(word) >= 6 and job_id.startswith(word)) for word in wanted):
                    found.append(job_id)
    return found


def _folded(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))

"""Running jobs on a wearplan server."""

from __future__ import annotations

import json
import math
import os
import secrets
import time
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from http import HTTPStatus
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from wearplan.endings import checked_to_the_end
from wearplan.errors import JobFailed, ServerError
from wearplan.files import write_whole
from wearplan.requesting import answer_to

if TYPE_CHECKING:
    from optimisers.core.extensions import Download
    from wearplan.result import Result

_TIMEOUT_SECONDS = 600
_PATIENCE_SECONDS = 60
"""How long `wait` bears with a server that is restarting."""
_POLL_SECONDS = 1.0, 30.0
"""The least and the most that one question about a job's status may take."""
_LEAST_DOWNLOAD_SILENCE = 10.0


class Client:
    """A server, by its address. The token defaults to `WEARPLAN_TOKEN`."""

    def __init__(self, url: str, token: str | None = None) -> None:
        if not url.startswith(("http://", "https://")):
            raise ValueError(f"the server's address must start with http:// or https://, not '{url}'")
        self.url = url.rstrip("/")
        self._token = os.environ.get("WEARPLAN_TOKEN", "") if token is None else token

    def submit(self, job: Mapping[str, Any], *, idempotency_key: str | None = None) -> RemoteJob:
        """Queue a job. A bad one raises ValueError. Submitting again with the same key gives the same job."""
        body = _as_json(job)
        headers = {"Content-Type": "application/json", "Idempotency-Key": idempotency_key or secrets.token_hex(16)}
        try:
            accepted = self._json("POST", "/jobs", body, headers)
        except ServerError as error:
            if not error._passing:
                raise
            accepted = self._json("POST", "/jobs", body, headers)
        return self.job(accepted["id"])

    def job(self, job_id: str) -> RemoteJob:
        """A job that was submitted earlier."""
        return RemoteJob(self, job_id)

    def jobs(self, *, offset: int = 0, limit: int = 50) -> list[dict[str, Any]]:
        """The status of some jobs, the newest first."""
        return list(self._json("GET", f"/jobs?offset={offset}&limit={limit}")["jobs"])

    def _warnings(self, job: Mapping[str, Any]) -> list[str]:
        """An older service gives none."""
        return list(self._json("POST", "/estimates", _as_json(job)).get("warnings", []))

    def _json(
        self,
        method: str,
        path: str,
        body: bytes | None = None,
        headers: dict[str, str] | None = None,
        silence: float = _TIMEOUT_SECONDS,
    ) -> Any:
        try:
            return json.loads(b"".join(self._stream(method, path, body, headers, silence)) or b"null")
        except (json.JSONDecodeError, UnicodeDecodeError):
            raise ServerError(f"{self.url} did not answer as a wearplan server does", HTTPStatus.OK) from None

    def _stream(
        self,
        method: str,
        path: str,
        body: bytes | None = None,
        headers: dict[str, str] | None = None,
        silence: float = _TIMEOUT_SECONDS,
    ) -> Iterator[bytes]:
        token = {"Authorization": f"Bearer {self._token}"} if self._token else {}
        return answer_to(method, self.url, f"/api/v1{path}", body, (headers or {}) | token, silence)


class RemoteJob:
    """A job on a server. Get one from `Client.submit` or `Client.job`."""

    def __init__(self, client: Client, job_id: str) -> None:
        self.id = job_id
        self._client, self._path = client, f"/jobs/{quote(job_id, safe='')}"

    def __repr__(self) -> str:
        return f"<RemoteJob {self.url}>"

    @property
    def url(self) -> str:
        """The job's page."""
        return self._client.url + self._path

    def status(self) -> dict[str, Any]:
        return dict(self._client._json("GET", self._path))

    def cancel(self) -> None:
        self._client._json("POST", f"{self._path}/cancel")

    def delete(self) -> None:
        self._client._json("DELETE", self._path)

    def wait(self, timeout: float | None = None, *, on_progress: Callable[[float], None] | None = None) -> Result:
        """The result, once there is one. Raises JobFailed, or TimeoutError after `timeout` seconds."""
        import pyarrow as pa
        from pyarrow import parquet

        from wearplan.result import Result

        self._await_success(timeout, on_progress)
        silence = min(_TIMEOUT_SECONDS, math.inf if timeout is None else max(timeout, _LEAST_DOWNLOAD_SILENCE))
        give_up_at = time.monotonic() + min(_PATIENCE_SECONDS, math.inf if timeout is None else timeout)
        while True:
            try:
                content = b"".join(self._file("parquet", silence))
                document = self._client._json("GET", f"{self._path}/document", silence=silence)
                break
            except ServerError as error:
                if not error._passing or time.monotonic() > give_up_at:
                    raise
                time.sleep(0.5)
        table = parquet.ParquetFile(pa.BufferReader(content)).read()
        return Result(document, table, self._policy, self._sentence, self._report, self._own_file)

    def download(self, path: str | os.PathLike[str]) -> None:
        """Stream a finished job's table to a .csv, .parquet, .json or .xlsx file, or a work plan to .ics.

        A download that is cut raises ServerError, and leaves whatever was at `path` before.
        """
        from optimisers.files.own_files import own_file
        from optimisers.files.writing import FORMATS, format_of

        path = Path(path)
        file = None if path.suffix.lower()[1:] in FORMATS else own_file(path, self.status()["model"])
        write_whole(path, self._own_file(file) if file else self._file(format_of(path)))

    def _await_success(self, timeout: float | None, on_progress: Callable[[float], None] | None) -> None:
        started = answered = time.monotonic()
        deadline, (least, most) = started + (math.inf if timeout is None else timeout), _POLL_SECONDS
        while True:
            try:
                silence = min(most, max(least, deadline - time.monotonic()))
                status, answered = self._client._json("GET", self._path, silence=silence), time.monotonic()
            except ServerError as error:
                if not error._passing or time.monotonic() - answered > _PATIENCE_SECONDS:
                    raise
                if time.monotonic() > deadline:
                    raise TimeoutError(f"no status of the job after {timeout:g} s: {error}") from error
            else:
                if on_progress:
                    on_progress(status["progress"])
                if status["status"] == "succeeded":
                    return
                if status["finished_at"]:
                    raise JobFailed(status["error"] or "the job was cancelled")
                if time.monotonic() > deadline:
                    raise TimeoutError(f"the job is unfinished after {timeout:g} s, and goes on at {self.url}")
            now = time.monotonic()
            time.sleep(max(0.0, min(1.0, 0.02 + (now - started) / 30, deadline - now)))

    def _file(self, ending: str, silence: float = _TIMEOUT_SECONDS) -> Iterator[bytes]:
        pieces = self._client._stream("GET", f"{self._path}/result.{ending}", silence=silence)
        first = next(pieces, b"")  # Now the job is known to have ended, so its number of rows is final.
        rows = self.status()["rows"] if ending == "csv" else 0
        return checked_to_the_end(chain([first], pieces), ending, rows)

    def _report(self) -> Iterator[bytes]:
        return checked_to_the_end(self._client._stream("GET", f"{self._path}/report.xlsx"), "xlsx", 0)

    def _own_file(self, file: Download) -> Iterator[bytes]:
        pieces = self._client._stream("GET", f"{self._path}/{file.name}")
        return checked_to_the_end(pieces, file.name.rpartition(".")[2], 0)

    def _policy(self, row: int) -> bytes:
        return b"".join(self._client._stream("GET", f"{self._path}/rows/{row}/policy"))

    def _sentence(self, row: int) -> str:
        return str(self._client._json("GET", f"{self._path}/rows/{row}")["sentence"])


def _as_json(job: Mapping[str, Any]) -> bytes:
    return json.dumps(dict(job), default=_plain).encode()


def _plain(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()[:10]  # A job solved here drops the time of day too.
    if isinstance(value, range):
        return list(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise ValueError(f"a job cannot hold a {type(value).__name__}")

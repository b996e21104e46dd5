"""Running jobs on a wearplan server."""

from __future__ import annotations

import json
import os
import secrets
import time
from collections.abc import Callable, Iterator, Mapping
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import Request, urlopen

from optimisers.core.errors import InputError, Problem
from wearplan.errors import JobFailed, ServerError
from wearplan.files import write_whole

if TYPE_CHECKING:
    from wearplan.result import Result

_TIMEOUT_SECONDS = 600
_PATIENCE_SECONDS = 60
"""How long `wait` bears with a server that is restarting."""


class Client:
    """A server, by its address. The token defaults to `WEARPLAN_TOKEN`."""

    def __init__(self, url: str, token: str | None = None) -> None:
        if not url.startswith(("http://", "https://")):
            raise ValueError(f"the server's address must start with http:// or https://, not '{url}'")
        self.url = url.rstrip("/")
        self._token = os.environ.get("WEARPLAN_TOKEN", "") if token is None else token

    def submit(self, job: Mapping[str, Any], *, idempotency_key: str | None = None) -> RemoteJob:
        """Queue a job. A bad one raises ValueError. Submitting again with the same key gives the same job."""
        body = json.dumps(dict(job), default=_as_list).encode()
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

    def _json(self, method: str, path: str, body: bytes | None = None, headers: dict[str, str] | None = None) -> Any:
        try:
            return json.loads(b"".join(self._stream(method, path, body, headers)) or b"null")
        except json.JSONDecodeError:
            raise ServerError(f"{self.url} did not answer as a wearplan server does", HTTPStatus.OK) from None

    def _stream(
        self, method: str, path: str, body: bytes | None = None, headers: dict[str, str] | None = None
    ) -> Iterator[bytes]:
        request = Request(f"{self.url}/api/v1{path}", body, headers or {}, method=method)
        if self._token:
            request.add_unredirected_header("Authorization", f"Bearer {self._token}")
        try:
            response: HTTPResponse
            with urlopen(request, timeout=_TIMEOUT_SECONDS) as response:
                yield from iter(lambda: response.read(2**20), b"")
        except HTTPError as error:
            raise _refusal(error) from None
        except (OSError, HTTPException) as error:
            raise ServerError(f"no answer from {self.url}: {getattr(error, 'reason', error)}") from error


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
        table = parquet.ParquetFile(pa.BufferReader(b"".join(self._file("parquet")))).read()
        document = self._client._json("GET", f"{self._path}/document")
        return Result(document, table, self._policy, self._sentence)

    def download(self, path: str | os.PathLike[str]) -> None:
        """Stream a finished job's table to a .csv, .parquet, .json or .xlsx file."""
        from optimisers.files.writing import format_of

        write_whole(Path(path), self._file(format_of(Path(path))))

    def _await_success(self, timeout: float | None, on_progress: Callable[[float], None] | None) -> None:
        started = answered = time.monotonic()
        while True:
            try:
                status, answered = self.status(), time.monotonic()
            except ServerError as error:
                if not error._passing or time.monotonic() - answered > _PATIENCE_SECONDS:
                    raise
            else:
                if on_progress:
                    on_progress(status["progress"])
                if status["status"] == "succeeded":
                    return
                if status["finished_at"]:
                    raise JobFailed(status["error"] or "the job was cancelled")
            waited = time.monotonic() - started
            if timeout is not None and waited > timeout:
                raise TimeoutError(f"the job is unfinished after {timeout:g} s, and goes on at {self.url}")
            time.sleep(min(1.0, 0.02 + waited / 30))

    def _file(self, ending: str) -> Iterator[bytes]:
        return self._client._stream("GET", f"{self._path}/result.{ending}")

    def _policy(self, row: int) -> bytes:
        return b"".join(self._client._stream("GET", f"{self._path}/rows/{row}/policy"))

    def _sentence(self, row: int) -> str:
        return str(self._client._json("GET", f"{self._path}/rows/{row}")["sentence"])


def _as_list(value: Any) -> Any:
    if isinstance(value, range):
        return list(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise ValueError(f"a job cannot hold a {type(value).__name__}")


def _refusal(error: HTTPError) -> Exception:
    try:
        problem = json.load(error)
        if problem.get("errors"):
            return InputError.of(Problem(entry["field"], entry["message"]) for entry in problem["errors"])
        return ServerError(problem["detail"], error.code)
    except (ValueError, KeyError, AttributeError, OSError):
        return ServerError(f"the server answered {error.code} {error.reason}", error.code)

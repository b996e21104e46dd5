"""Downloads and uploads: a slow one holds up nobody, and a download that is cut never looks whole."""

import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from tempfile import SpooledTemporaryFile

from flask import Flask, Response, g, request

from web.problems import problem

MOST_TRANSFERS = 24
"""In one process. Each holds a thread for as long as its client likes, so the server has more threads than this."""

_SILENCE_SECONDS = 120
_LARGE_BYTES = 2**16
_PIECE_BYTES = 2**20
_SPOOLED_IN_MEMORY = 2**23


def install(app: Flask) -> None:
    places = threading.BoundedSemaphore(MOST_TRANSFERS)

    @app.before_request
    def admit_upload() -> Response | None:
        if connection := request.environ.get("gunicorn.socket"):
            connection.settimeout(_SILENCE_SECONDS)
        if (request.content_length or 0) > _LARGE_BYTES or "Transfer-Encoding" in request.headers:
            g.is_uploading = places.acquire(blocking=False)
            if not g.is_uploading:
                if connection:  # Or gunicorn would keep this thread, waiting for the rest of the body.
                    with suppress(OSError):
                        connection.shutdown(socket.SHUT_RD)
                return _too_many()
        return None

    @app.teardown_request
    def end_upload(error: BaseException | None) -> None:
        if g.pop("is_uploading", False):
            places.release()

    @app.after_request
    def admit_download(response: Response) -> Response:
        is_download = response.is_streamed or "Content-Disposition" in response.headers
        if not is_download or response.direct_passthrough or request.method == "HEAD":
            return response
        if not places.acquire(blocking=False):
            response.close()
            return _too_many()
        with ExitStack() as held:
            held.callback(places.release)
            if response.content_length is None and request.environ["SERVER_PROTOCOL"] == "HTTP/1.0":
                try:
                    _give_length(response, held.enter_context(SpooledTemporaryFile(_SPOOLED_IN_MEMORY)))
                except OSError as error:
                    return problem(507, f"The file could not be prepared in the temporary folder: {error.strerror}.")
                except Exception as error:
                    return app.make_response(app.handle_user_exception(error))
            response.call_on_close(held.pop_all().close)
        return response


def _give_length(response: Response, spool: SpooledTemporaryFile[bytes]) -> None:
    """Make the whole file before sending any. HTTP/1.0, which nginx speaks by default, cannot mark a stream's end."""
    for piece in response.iter_encoded():
        spool.write(piece)
    response.content_length = spool.tell()
    spool.seek(0)

    def pieces() -> Iterator[bytes]:
        while piece := spool.read(_PIECE_BYTES):
            yield piece

    response.response = pieces()


def _too_many() -> Response:
    return problem(503, "Too many downloads and uploads are under way. Try again in a moment.")

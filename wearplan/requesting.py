"""One request to a server's API: its redirects, its refusals, and an answer that stops short."""

import json
from collections.abc import Iterator, Mapping
from http.client import HTTPException, HTTPResponse
from urllib.error import HTTPError
from urllib.parse import urljoin, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from optimisers.core.errors import InputError, Problem
from wearplan.errors import ServerError

_REDIRECTS = (301, 302, 303, 307, 308)
_MOST_REDIRECTS = 5


class _NoRedirects(HTTPRedirectHandler):
    """urllib would drop the token, and turn a POST into a GET."""

    def redirect_request(self, *arguments: object, **options: object) -> None:
        return None


def answer_to(
    method: str, server: str, path: str, body: bytes | None, headers: Mapping[str, str], silence: float
) -> Iterator[bytes]:
    """The answer's body, in pieces. It gives up on a server that says nothing for `silence` seconds."""
    try:
        with _opened(Request(server + path, body, dict(headers), method=method), path, silence) as response:
            yield from iter(lambda: response.read(2**20), b"")
            if response.length:  # `read` does not complain by itself.
                raise ServerError(f"the answer from {server} was cut, {response.length:,} bytes before its end")
    except HTTPError as error:
        raise _refusal(error) from None
    except (OSError, HTTPException) as error:
        raise ServerError(f"no answer from {server}: {getattr(error, 'reason', error)}") from error


def _opened(request: Request, path: str, silence: float, redirects_left: int = _MOST_REDIRECTS) -> HTTPResponse:
    try:
        response: HTTPResponse = build_opener(_NoRedirects).open(request, timeout=silence)
    except HTTPError as error:
        if error.code not in _REDIRECTS or "Location" not in error.headers:
            raise
        error.close()
        target = urljoin(request.full_url, error.headers["Location"])
        if not (redirects_left and target.startswith(("http://", "https://")) and target.endswith(path)):
            message = f"the server redirects to {target}, which is not wearplan's API. Is a login page in front of it?"
            raise ServerError(message, error.code) from None
        if request.has_header("Authorization") and not _is_same_server(request.full_url, target):
            advice = "The token was not sent there. If you trust that address, use it instead"
            raise ServerError(f"the server redirects to {target.removesuffix(path)}. {advice}", error.code) from None
        again = Request(target, request.data, request.headers, method=request.method)
        return _opened(again, path, silence, redirects_left - 1)
    return response


def _is_same_server(url: str, target: str) -> bool:
    """The same scheme, host and port; or the step from HTTP to HTTPS on their usual ports."""
    old, new = urlsplit(url), urlsplit(target)
    is_upgrade = (old.scheme, old.port or 80, new.scheme, new.port or 443) == ("http", 80, "https", 443)
    return old.hostname == new.hostname and (is_upgrade or (old.scheme, old.port) == (new.scheme, new.port))


def _refusal(error: HTTPError) -> Exception:
    try:
        problem = json.load(error)
        if problem.get("errors"):
            return InputError.of(Problem(entry["field"], entry["message"]) for entry in problem["errors"])
        return ServerError(problem["detail"], error.code)
    except (ValueError, KeyError, AttributeError, OSError, HTTPException):
        hint = ". A proxy in front of wearplan may limit the size of a request" if error.code == 413 else ""
        return ServerError(f"the server answered {error.code} {error.reason}{hint}", error.code)

"""Fewer bytes on the wire: text is compressed, and a browser keeps the static files.

A static file's address holds a digest of all of them, as in /static/v-1a2b3c4d5e6f/job/page.js. The scripts import
each other by relative paths, so they inherit it. An address with today's digest never changes its content.
"""

import gzip
import hashlib
import mimetypes
import re
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, request
from werkzeug.security import safe_join

_FOLDER = Path(__file__).parent / "static"
_PLOTLY = "vendor/plotly.min.js"
_VERSIONED = re.compile(r"(?:v-(?P<digest>[0-9a-f]{12})/)?(?P<name>.*)", re.DOTALL)
_COMPRESSED_TYPES = ("text/html", "application/json")
_SMALLEST_COMPRESSED = 1000
_A_YEAR = 365 * 86_400


def install(app: Flask) -> None:
    app.view_functions["static"] = _static_file
    app.url_defaults(_add_digest)
    app.after_request(_compress)


def plotly_path() -> Path:
    """From plotly's own wheel, so that pages work offline and nothing is vendored."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("the pages need the package plotly")
    return Path(package.origin).parent / "package_data" / "plotly.min.js"


@cache
def _digest() -> str:
    digest = hashlib.sha256()
    for path in [*sorted(path for path in _FOLDER.rglob("*") if path.is_file()), plotly_path()]:
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()[:12]


def _add_digest(endpoint: str, values: dict[str, Any]) -> None:
    if endpoint == "static" and "filename" in values:
        values["filename"] = f"v-{_digest()}/{values['filename']}"


def _static_file(filename: str) -> Response:
    asked = _VERSIONED.fullmatch(filename)
    found = asked and (plotly_path() if asked["name"] == _PLOTLY else safe_join(str(_FOLDER), asked["name"]))
    if not asked or not found or not _is_file(path := Path(found)):
        abort(404)
    zipped = _accepts_gzip()
    content, tag = _content(path, path.stat().st_mtime_ns, zipped)
    media_type = "text/javascript" if path.suffix == ".js" else mimetypes.guess_type(path)[0]
    response = Response(content, mimetype=media_type or "application/octet-stream")
    if zipped:
        response.content_encoding = "gzip"
    response.vary.add("Accept-Encoding")
    lasting = asked["digest"] == _digest()
    response.headers["Cache-Control"] = f"public, max-age={_A_YEAR}, immutable" if lasting else "no-cache"
    response.set_etag(tag)
    response.make_conditional(request)
    return response


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # Such as a name too long for the disk.
        return False


@lru_cache(maxsize=256)
def _content(path: Path, modified: int, zipped: bool) -> tuple[bytes, str]:
    """A file's bytes and their ETag. `modified` only makes a changed file miss the cache."""
    content = gzip.compress(path.read_bytes(), 6, mtime=0) if zipped else path.read_bytes()
    return content, hashlib.sha256(content).hexdigest()[:24]


def _accepts_gzip() -> bool:
    return request.accept_encodings["gzip"] > 0


def _compress(response: Response) -> Response:
    """Pages and JSON replies. A download is streamed as it is."""
    whole = not (response.is_streamed or response.direct_passthrough or response.content_encoding)
    if whole and response.mimetype in _COMPRESSED_TYPES and len(body := response.get_data()) >= _SMALLEST_COMPRESSED:
        response.vary.add("Accept-Encoding")
        if _accepts_gzip():
            response.set_data(gzip.compress(body, 4, mtime=0))
            response.content_encoding = "gzip"
    return response

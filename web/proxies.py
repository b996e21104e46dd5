"""Behind a proxy: the sub-path and the scheme that the browser sees, and a cookie that fits them.

A client that sends the forwarding headers itself changes only the links and the cookie in its own answer. The host
is different: who is let in depends on it, so `X-Forwarded-Host` is never believed.
"""

import re
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, request, session
from flask.sessions import SecureCookieSessionInterface, SessionMixin

_SUB_PATH = re.compile(r"(/[\w~-][\w.~-]*)+", re.ASCII)


class Forwarded:
    """Werkzeug's ProxyFix would take any text for the sub-path, even `//another.site`."""

    def __init__(self, application: WSGIApplication) -> None:
        self._application = application

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if _SUB_PATH.fullmatch(prefix := environ.get("HTTP_X_FORWARDED_PREFIX", "").rstrip("/")):
            environ["SCRIPT_NAME"] = prefix
        if environ.get("HTTP_X_FORWARDED_PROTO", "").partition(",")[0].strip().lower() == "https":
            environ["wsgi.url_scheme"] = "https"
        return self._application(environ, start_response)


class Sessions(SecureCookieSessionInterface):
    def get_cookie_path(self, app: Flask) -> str:
        return request.script_root or "/"

    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure or (request.endpoint != "static" and bool(session.get("over_tls")))

    def should_set_cookie(self, app: Flask, session: SessionMixin) -> bool:
        """A static file does not renew the cookie: it would then vary with it, and no browser could use its copy."""
        return request.endpoint != "static" and super().should_set_cookie(app, session)

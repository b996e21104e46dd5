"""Who is let in.

Without a token the service answers only to loopback names, so that another site cannot reach it through a
name of its own. With one, it wants the token. Either way, no other site's page may change anything.
"""

import hashlib
import hmac
import ipaddress
import re
from urllib.parse import urlsplit

from flask import Blueprint, Response, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue

from web.context import store
from web.problems import for_a_program, problem

blueprint = Blueprint("access", __name__)

_OPEN_ENDPOINTS = ("static", "access.login", "api.health")
_OWN_PATH = re.compile(r"/(\w[\w/?=&%.,-]*)?", re.ASCII)
_HEADERS = {
    # Plotly writes style attributes, and saves its pictures through blob: addresses.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def session_key(token: str) -> bytes:
    """The same in every web process, and a new token signs everybody out."""
    return hmac.digest(token.encode(), b"wearplan session", "sha256")


@blueprint.before_app_request
def _admit() -> ResponseReturnValue | None:
    protected = bool(store().settings.token)
    if not protected and not is_loopback(urlsplit(f"//{request.host}").hostname or ""):
        return problem(403, "Without WEARPLAN_TOKEN, this service answers only to localhost and 127.0.0.1.")
    changes = request.method not in ("GET", "HEAD", "OPTIONS")
    if changes and _from_another_site():
        hint = " If a proxy stands in front of wearplan, it must pass the Host header on unchanged."
        is_own_page = request.headers.get("Sec-Fetch-Site", "same-origin") == "same-origin"
        return problem(403, "A page of another site may not send this request." + hint * is_own_page)
    if not protected or request.endpoint in _OPEN_ENDPOINTS:
        return None
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer" and _is_the_token(given):
        return None
    # A browser attaches the cookie by itself, so with it a change must also show where it comes from.
    if session.get("signed_in") and (not changes or request.origin):
        return None
    if not for_a_program():
        return redirect(url_for("access.login", next=request.full_path.removesuffix("?")))
    response = problem(401, "Send the service's token as 'Authorization: Bearer <token>'.")
    response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _from_another_site() -> bool:
    if request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none"):
        return True
    return request.origin is not None and request.origin.partition("://")[2].lower() != request.host.lower()


def _is_the_token(given: str) -> bool:
    # Comparing digests hides the token's length too.
    digests = (
        hashlib.sha256(text.encode(errors="replace")).digest() for text in (given.strip(), store().settings.token)
    )
    return hmac.compare_digest(*digests)


@blueprint.after_app_request
def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    return response


@blueprint.route("/login", methods=["GET", "POST"])
def login() -> ResponseReturnValue:
    if not store().settings.token:
        return redirect(request.script_root + "/")
    if request.method == "GET":
        return render_template("login.html")
    if not _is_the_token(request.form.get("token", "")):
        return render_template("login.html", wrong=True), 401
    session.permanent = session["signed_in"] = True
    # The browser's word, for a proxy that adds TLS and does not say so.
    session["over_tls"] = (request.origin or "").startswith("https://")
    target = request.args.get("next", "")
    return redirect(request.script_root + (target if _OWN_PATH.fullmatch(target) else "/"))


@blueprint.post("/logout")
def logout() -> ResponseReturnValue:
    if session:
        session.clear()
    return redirect(url_for("access.login"))

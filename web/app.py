"""The application factory."""

from datetime import timedelta

from flask import Flask

from optimisers import __version__
from tasks.settings import Settings
from tasks.store import Store
from web import (
    access,
    api,
    comparison,
    delivery,
    extensions,
    fits,
    job_list,
    job_views,
    pages,
    policies,
    results,
    transfers,
)
from web.problems import handle_problems
from web.proxies import Forwarded, Sessions

_LARGEST_ORDINARY_BODY = 2**20
"""A route that takes a job or a file raises it for its own requests."""


def create_app(settings: Settings) -> Flask:
    app = Flask(__name__)
    app.config.update(
        SECRET_KEY=access.session_key(settings.token) if settings.token else None,
        SESSION_COOKIE_NAME="wearplan",
        SESSION_COOKIE_SAMESITE="Lax",
        PERMANENT_SESSION_LIFETIME=timedelta(days=14),
        MAX_CONTENT_LENGTH=_LARGEST_ORDINARY_BODY,
    )
    app.extensions["store"] = Store(settings)
    app.jinja_env.globals["version"] = __version__
    # The order of a job's axes, and of a form's fields, has meaning.
    app.jinja_env.policies["json.dumps_kwargs"] = {"sort_keys": False}
    handle_problems(app)
    for module in (access, api, results, job_views, job_list, comparison, policies, fits, extensions, pages):
        app.register_blueprint(module.blueprint)
    delivery.install(app)
    transfers.install(app)
    app.session_interface = Sessions()
    app.wsgi_app = Forwarded(app.wsgi_app)  # type: ignore[method-assign]
    return app

"""The application under gunicorn."""

from flask import Flask
from gunicorn.app.base import BaseApplication

from optimisers.registry import MODELS
from tasks.settings import Settings
from web.api import describe_model
from web.app import create_app
from web.transfers import MOST_TRANSFERS

_THREADS_KEPT_FREE = 16


class WebServer(BaseApplication):  # type: ignore[misc]
    """Threads, so that a long download holds up nobody; two processes, so that neither does a busy one."""

    def __init__(self, settings: Settings, listening_descriptor: int) -> None:
        self._settings, self._descriptor = settings, listening_descriptor
        super().__init__()

    def load_config(self) -> None:
        wanted = {
            "bind": f"fd://{self._descriptor}",
            "workers": 2,
            "worker_class": "gthread",
            "threads": MOST_TRANSFERS + _THREADS_KEPT_FREE,
            "preload_app": True,
            "graceful_timeout": 3,
            "timeout": 120,
            "loglevel": "warning",
            "control_socket_disable": True,
        }
        for name in wanted.keys() & self.cfg.settings.keys():
            self.cfg.set(name, wanted[name])

    def load(self) -> Flask:
        for name in MODELS:
            describe_model(name)
        return create_app(self._settings)

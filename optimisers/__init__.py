"""The mathematics: models, sweeps and fitting. Nothing here knows of Celery, Redis or Flask."""

__version__ = "0.1.0"

ENGINE = 2
"""Raise it when an older worker would solve a new job differently, or not at all: it then leaves that job."""

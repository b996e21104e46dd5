"""The mathematics: models, sweeps and fitting. Nothing here knows of Celery, Redis or Flask."""

__version__ = "0.1.0"

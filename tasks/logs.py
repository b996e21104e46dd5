"""The service's log, which goes to standard error."""

import logging
import os


def start_logging() -> None:
    level = os.environ.get("WEARPLAN_LOG_LEVEL", "info").upper()
    if level not in ("DEBUG", "INFO", "WARNING", "ERROR"):
        raise ValueError("WEARPLAN_LOG_LEVEL must be debug, info, warning or error")
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S")
    for package in ("optimisers", "tasks", "web", "wearplan"):
        logging.getLogger(package).setLevel(level)

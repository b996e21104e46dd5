"""The entry point of the `wearplan` command."""

import gc
import os
import sys
from pathlib import Path

_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OBJECTS_BETWEEN_COLLECTIONS = 20_000
"""Importing makes many objects, and little garbage."""


class _WithoutPandas:
    """Where pandas is installed, Arrow would import it in every process: half a second each, for nothing."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("the wearplan command does without pandas", name=name)


def main() -> None:
    # Our `tasks` and `web` must win over any that the user's folder or PYTHONPATH has.
    sys.path.insert(0, str(Path(__file__).parents[1]))
    sys.meta_path.insert(0, _WithoutPandas())
    for name in _ONE_THREAD:
        os.environ.setdefault(name, "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from wearplan.commands.app import run_command_line

    try:
        run_command_line()
    finally:
        gc.freeze()  # Or Python would search everything for garbage on its way out.


if __name__ == "__main__":
    main()

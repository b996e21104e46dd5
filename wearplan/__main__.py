"""The entry point of the `wearplan` command."""

import os
import sys
from pathlib import Path

_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> None:
    # Our `tasks` and `web` must win over any that the user's folder or PYTHONPATH has.
    sys.path.insert(0, str(Path(__file__).parents[1]))
    for name in _ONE_THREAD:
        os.environ.setdefault(name, "1")
    from wearplan.commands.app import run_command_line

    run_command_line()


if __name__ == "__main__":
    main()

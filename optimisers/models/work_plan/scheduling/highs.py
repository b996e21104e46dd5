"""HiGHS, in a way that can be cancelled.

SciPy cannot interrupt it, so a large programme is solved in a process of its own, which is killed if the job ends. This
file is that process's script, and imports nothing of wearplan, so that it starts quickly from any folder.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from scipy.optimize import milp

_MOST_VARIABLES_HERE = 600
"""Such a programme takes about as long as starting a process."""
_POLL_SECONDS = 0.2


def solve_milp(arguments: dict[str, Any], still_wanted: Callable[[], None]) -> Any:
    """`scipy.optimize.milp(**arguments)`. `still_wanted` is called meanwhile, and raises to stop it."""
    if len(arguments["c"]) <= _MOST_VARIABLES_HERE:
        return milp(**arguments)
    pipe = subprocess.PIPE
    with (
        subprocess.Popen([sys.executable, "-P", __file__], stdin=pipe, stdout=pipe, stderr=pipe) as process,
        ThreadPoolExecutor(1) as waiter,
    ):
        try:
            answer = waiter.submit(process.communicate, pickle.dumps(arguments))
            still_wanted()
            while not wait([answer], _POLL_SECONDS).done:
                still_wanted()
        finally:
            process.kill()
    output, complaint = answer.result()
    if process.returncode:
        raise RuntimeError(f"HiGHS ended with status {process.returncode}: {complaint.decode(errors='replace')[-500:]}")
    return pickle.loads(output)


if __name__ == "__main__":
    # HiGHS may print, so the answer goes out on a copy of the standard output.
    with os.fdopen(os.dup(1), "wb") as out:
        os.dup2(2, 1)
        pickle.dump(milp(**pickle.load(sys.stdin.buffer)), out)

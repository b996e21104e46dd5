"""HiGHS, in a way that can be cancelled.

SciPy cannot interrupt it, so a large programme is solved in a process of its own, which is killed if the job ends. This
file is that process's script, and imports nothing of wearplan, so that it starts quickly from any folder.
"""

import io
import os
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array, vstack

Arrays = Mapping[str, Any]

_MOST_VARIABLES_HERE = 600
"""Such a programme takes about as long as starting a process."""
_POLL_SECONDS = 0.2


def solve_binary(
    costs: Any, rules: Sequence[LinearConstraint], most_nodes: int, gap: float, still_wanted: Callable[[], None]
) -> Arrays:
    """The best variables `x` found, each 0 or 1, and a `bound`; or nothing. `still_wanted` raises to stop it."""
    matrix = vstack([coo_array(rule.A) for rule in rules], format="coo")
    limits = np.concatenate([[rule.lb, rule.ub] for rule in rules], axis=1)
    programme = {"costs": costs, "values": matrix.data, "places": matrix.coords, "limits": limits}
    programme |= {"most_nodes": most_nodes, "gap": gap}
    if len(costs) <= _MOST_VARIABLES_HERE:
        return _solved(programme)
    pipe = subprocess.PIPE
    with (
        subprocess.Popen([sys.executable, "-P", __file__], stdin=pipe, stdout=pipe, stderr=pipe) as process,
        ThreadPoolExecutor(1) as waiter,
    ):
        try:
            answer = waiter.submit(process.communicate, _packed(programme))
            still_wanted()
            while not wait([answer], _POLL_SECONDS).done:
                still_wanted()
        finally:
            process.kill()
    output, complaint = answer.result()
    if process.returncode:
        raise RuntimeError(f"HiGHS ended with status {process.returncode}: {complaint.decode(errors='replace')[-500:]}")
    return _unpacked(output)


def _solved(programme: Arrays) -> Arrays:
    costs, (low, high) = programme["costs"], programme["limits"]
    matrix = coo_array((programme["values"], tuple(programme["places"])), shape=(len(low), len(costs)))
    options = {"node_limit": int(programme["most_nodes"]), "mip_rel_gap": float(programme["gap"])}
    rules = LinearConstraint(matrix, low, high)
    found = milp(costs, integrality=1, bounds=Bounds(0, 1), constraints=rules, options=options)
    return {} if found.x is None else {"x": found.x, "bound": found.mip_dual_bound}


def _packed(arrays: Arrays) -> bytes:
    np.savez(content := io.BytesIO(), **arrays)
    return content.getvalue()


def _unpacked(content: bytes) -> Arrays:
    return dict(np.load(io.BytesIO(content)))


if __name__ == "__main__":
    # HiGHS may print, so the answer goes out on a copy of the standard output.
    with os.fdopen(os.dup(1), "wb") as out:
        os.dup2(2, 1)
        out.write(_packed(_solved(_unpacked(sys.stdin.buffer.read()))))

"""Feeds damaged inputs to a parser. Each must get a result or a refusal of our own wording, in bounded time and memory.

A case depends only on the parser's name and its number, so `python -m tests.fuzzing.fuzzer tables 17 1` repeats one.
"""

import json
import logging
import resource
import signal
import subprocess
import sys
import traceback
from contextlib import contextmanager
from pathlib import Path
from random import Random

ROOT = Path(__file__).parents[2]
HANG_SECONDS = 20
"""Of processor time, so that a busy machine makes no difference."""
RUNAWAY_BYTES = 2**30
LONGEST_REFUSAL = 100_000


class Hang(BaseException):
    pass


def fuzz(parser, first, count):
    """How many cases were `read` and `refused`, and the `faults`: for each place in the code, its first case."""
    command = [sys.executable, "-m", __spec__.name, parser, str(first), str(count)]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")
    last = ran.stdout.splitlines()[-1:]
    if ran.returncode:
        return {
            "read": 0,
            "refused": 0,
            "faults": {f"exit status {ran.returncode}": f"case {last}: {ran.stderr[-900:]}"},
        }
    return json.loads(last[0])


def _is_a_clear_refusal(error):
    """A ValueError that slipped out of `float` or NumPy names no cause that a user knows."""
    origin = traceback.extract_tb(error.__traceback__)[-1]
    is_ours = any(Path(origin.filename).is_relative_to(ROOT / package) for package in ("optimisers", "wearplan"))
    is_meant = is_ours and origin.line.startswith("raise")
    return isinstance(error, ValueError) and is_meant and 0 < len(str(error)) < LONGEST_REFUSAL


def _peak_bytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _hang(*_):
    raise Hang


@contextmanager
def off_the_clock():
    """For making a sound input, which may have to wait for the compiler."""
    left, _ = signal.setitimer(signal.ITIMER_PROF, 0)
    yield
    signal.setitimer(signal.ITIMER_PROF, left)


def _run(name, first, count):
    from tests.fuzzing.parsers import PARSERS

    logging.disable()
    signal.signal(signal.SIGPROF, _hang)
    if sys.platform == "linux":  # So that a runaway fails, and does not take the machine with it.
        resource.setrlimit(resource.RLIMIT_DATA, (4 * RUNAWAY_BYTES, 4 * RUNAWAY_BYTES))
    found = {"read": 0, "refused": 0, "faults": {}}
    for case in range(first, first + count):
        print(case, flush=True)
        peak = _peak_bytes()
        signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
        try:
            PARSERS[name](Random(f"{name} {case}"))
            found["read"] += 1
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # A panic in a library written in Rust is not an Exception.
            if _is_a_clear_refusal(error):
                found["refused"] += 1
            else:
                frames = traceback.extract_tb(error.__traceback__)
                last = [frame for frame in frames if ".venv" not in frame.filename and str(ROOT) in frame.filename][-1]
                place = f"{type(error).__name__} at {Path(last.filename).relative_to(ROOT)}:{last.lineno}"
                found["faults"].setdefault(place, f"case {case}: {str(error)[:150]}")
        if _peak_bytes() > max(peak, RUNAWAY_BYTES):
            found["faults"].setdefault("runaway memory", f"case {case}: {_peak_bytes() / 2**20:.0f} MB")
    signal.setitimer(signal.ITIMER_PROF, 0)
    print(json.dumps(found))


if __name__ == "__main__":
    _run(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))

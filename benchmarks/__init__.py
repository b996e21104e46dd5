"""Speed and memory, measured side by side. `python -m benchmarks` runs them all."""

import os

# Every figure is for one core a process.
for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_name, "1")

"""Speed and memory, measured side by side. `python -m benchmarks` runs them all."""

import tests  # noqa: F401  Every figure is for one BLAS thread a process, which this sets.

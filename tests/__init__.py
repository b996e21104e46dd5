import gc
import os

# As in the `wearplan` command. A second BLAS thread would only spin on the core of the other test process.
for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_name, "1")
gc.set_threshold(20_000)

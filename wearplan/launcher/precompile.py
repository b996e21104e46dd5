"""Fill the cache of compiled kernels in spare time, so that a model's first job need not wait for its own."""

import os


def precompile() -> None:
    from optimisers.registry import MODELS
    from wearplan.local import solve

    # The first model comes last: the launcher's example has a worker compiling it already.
    first, *others = MODELS
    for name in (*others, first):
        solve({"model": name, **MODELS[name].example})


if __name__ == "__main__":
    os.nice(19)
    precompile()

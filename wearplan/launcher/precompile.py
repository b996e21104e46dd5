"""Fill the cache of compiled kernels in spare time, so that a model's first job need not wait for its own."""

import os


def precompile() -> None:
    from optimisers.registry import MODELS
    from wearplan.jobfiles import example
    from wearplan.local import solve

    # The first model comes last: the launcher's example has a worker compiling it already.
    first, *others = MODELS
    for name in (*others, first):
        solve({"model": name, **MODELS[name].example})
    solve(example("pump-check"))
    solve(example("remote-machine") | {"options": {"method": "actor_critic", "training_rounds": 1, "precision": 0.1}})


if __name__ == "__main__":
    os.nice(19)
    precompile()

"""Fill the cache of compiled kernels in spare time, so that a model's first job need not wait for its own."""

import os


def precompile() -> None:
    from wearplan.launcher.warm_up_jobs import first_jobs, further_jobs
    from wearplan.local import solve

    for job in (*first_jobs(), *further_jobs()):
        solve(job)


if __name__ == "__main__":
    os.nice(19)
    precompile()

from optimisers.registry import MODELS
from optimisers.sweeps.planning import plan_job
from optimisers.sweeps.validation import check_job
from wearplan.launcher.warm_up_jobs import first_jobs, further_jobs


def test_the_warm_up_begins_with_every_model_and_has_only_small_valid_jobs():
    assert sorted(job["model"] for job in first_jobs()) == sorted(MODELS)
    assert max(plan_job(check_job(job, MODELS)).seconds for job in (*first_jobs(), *further_jobs())) < 10

"""A job's answer as the page gets it."""

from optimisers.core.run import Run
from optimisers.registry import MODELS
from optimisers.sweeps.chunks import solve_chunk
from optimisers.sweeps.explaining import explain_row
from optimisers.sweeps.validation import check_job


def row_and_explanation(document):
    job = check_job(document, MODELS)
    chunk = solve_chunk(job, 0, 1, Run())
    return chunk.answers.to_pylist()[0], explain_row(job, chunk, 0)


def explanation_of(document):
    return row_and_explanation(document)[1]

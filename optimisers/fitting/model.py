"""The declaration of `fit`, the job that reads an uploaded file and fits it.

A file that cannot be fitted is an answer too, with the preview that the user needs to fix it. So the row
holds only a sentence, and all else is in its attachment.
"""

from dataclasses import asdict, replace
from typing import Any

from optimisers.core.batch import cell_by_cell
from optimisers.core.cell import Answer, Cell, Column, Estimate, NoOptions, Shown
from optimisers.core.errors import InputError
from optimisers.core.fields import Inputs
from optimisers.core.figures import Explanation, Figure, Lines, Series, Table
from optimisers.core.model import Model
from optimisers.core.packing import State
from optimisers.core.run import Run

FORMAT = 1
_MOST_WORDS = 40
_BYTES_A_SECOND = 5e6


class Parameters(Inputs):
    upload: str
    size: int
    kind: str | None
    settings: dict[str, Any]


def _solve(cell: Cell[Parameters, NoOptions], run: Run) -> Answer:
    from optimisers.files.questions import Question
    from optimisers.fitting.fits import Attempt
    from optimisers.fitting.logs.patterns import last_seen
    from optimisers.fitting.report import finite

    given = cell.parameters
    attempt = Attempt(given.kind, given.settings, lambda: run.progress(0.5))
    outcome: State = {"format": FORMAT, "fit": None, "errors": [], "figures": [], "preview": None, "question": None}
    try:
        fit, report = attempt.fit(run.read_upload(given.upload))
        figures = finite([asdict(figure) for figure in fit.figures(attempt.settings.confidence)])
        outcome |= {"fit": report, "figures": figures, "sentence": fit.sentence}
        if attempt.log and attempt.kind in ("inspections", "readings"):
            outcome["last_seen"] = last_seen(attempt.log)
        summary = report["summary"]
    except InputError as error:
        outcome["errors"] = [problem._asdict() for problem in error.problems]
        outcome["question"] = asdict(error.doubt) if isinstance(error, Question) else None
        summary = f"No fit: {error.problems[0]}"
    outcome |= {"kind": attempt.kind, "preview": attempt.table and attempt.table.preview(), "columns": {}}
    if log := attempt.log:
        outcome |= {
            "columns": log.columns,
            "series": [log.table.names[at] for at in (*log.series, *log.helpers)],
            "ignored": [log.table.names[at] for at in sorted(log.ignored)],
            "statuses": log.statuses
            and {"column": log.statuses[0], "words": list(log.statuses[1].items())[:_MOST_WORDS]},
            "assumptions": [asdict(doubt) for doubt in log.assumptions],
        }
    return Answer([{"summary": summary}], {0: outcome})


def _explain(shown: Shown[Parameters, NoOptions]) -> Explanation:
    outcome = shown.attachment or {}
    notes = (outcome.get("fit") or {}).get("notes", [])
    return Explanation(shown.row["summary"], notes, [_figure(stored) for stored in outcome.get("figures", [])])


def _figure(stored: State) -> Figure:
    if stored["kind"] == "table":
        return Table(**stored)
    return replace(Lines(**stored), series=[Series(**series) for series in stored["series"]])


MODEL = Model(
    name="fit",
    title="Fit to a log",
    question="What are my rates?",
    description="Reads an uploaded log, and estimates a model's parameters from it.",
    parameters=Parameters,
    options=NoOptions,
    example={},
    columns=lambda job: [Column("summary", "Summary", "text")],
    estimate=lambda cell: Estimate(1 + cell.parameters.size / _BYTES_A_SECOND, attachment_bytes=300_000),
    solve=cell_by_cell(_solve),
    explain=_explain,
)

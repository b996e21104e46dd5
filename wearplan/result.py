"""The result of a job, wherever it was solved."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from optimisers.core.extensions import Download
from optimisers.core.grid import Grid
from optimisers.core.job import Job
from optimisers.files.own_files import own_file, own_file_bytes
from optimisers.files.report import report_bytes, report_path
from optimisers.files.writing import format_of, table_bytes
from optimisers.registry import MODELS, models_with_policies, read_policy
from optimisers.sweeps.chunks import Chunk
from optimisers.sweeps.sampling import cell_warnings, job_warnings
from optimisers.sweeps.solution import SolutionInMemory
from wearplan.files import write_whole

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """A table with one row per cell: the axes' columns, then the model's, then `error`.

    Get one from `wearplan.solve` or from `Client.submit(...).wait()`.
    """

    def __init__(
        self,
        job: dict[str, Any],
        table: pa.Table,
        attachment: Callable[[int], bytes | None],
        sentence: Callable[[int], str],
        report: Callable[[], Iterable[bytes]] | None = None,
        own_file: Callable[[Download], Iterable[bytes]] | None = None,
    ) -> None:
        self.job = job
        """The job as it was understood, with its defaults filled in."""
        self.table = table
        """A `pyarrow.Table`."""
        self._attachment, self._sentence, self._report = attachment, sentence, report
        self._own_file = own_file

    @classmethod
    def _of_chunks(cls, job: Job[Any, Any], chunks: Sequence[Chunk]) -> Result:
        solution = SolutionInMemory(job, chunks)
        return cls(
            job.document,
            pa.concat_tables(solution.tables()),
            solution.attachment,
            lambda row: solution.in_brief(row).sentence,
            lambda: [report_bytes(solution)],
            lambda file: [own_file_bytes(file, solution)],
        )

    def __len__(self) -> int:
        return int(self.table.num_rows)

    def __repr__(self) -> str:
        return f"<Result of {self.job['model']}: {len(self):,} × {', '.join(self.table.column_names)}>"

    def rows(self) -> list[dict[str, Any]]:
        """Every row as a dict. An empty value is None."""
        return list(self.table.to_pylist())

    def to_pandas(self) -> pd.DataFrame:
        """The table as a DataFrame. Needs pandas."""
        if find_spec("pandas") is None:
            raise ImportError("to_pandas needs pandas; install it with: pip install pandas")
        return self.table.to_pandas()

    def summary(self, row: int = 0) -> str:
        """One row's answer as a sentence, followed by any warnings about its inputs."""
        row, job = self._row(row), self._checked_job
        # Where a case has several rows, a row does not tell its case.
        warnings = cell_warnings(job, [row]) if len(self) == job.grid.size else self.warnings
        return ". Warning: ".join([self._sentence(row), *(text.removesuffix(".") for text in warnings)])

    @cached_property
    def warnings(self) -> list[str]:
        """About inputs that could be solved, but probably do not mean what was intended."""
        return job_warnings(self._checked_job)

    @cached_property
    def _checked_job(self) -> Job[Any, Any]:
        return Job(MODELS[self.job["model"]], self.job)

    def policy(self, row: int = 0) -> Any:
        """The policy of one row, for a model that gives policies."""
        row, having = self._row(row), models_with_policies()
        if self.job["model"] not in having:
            raise ValueError(f"only {' and '.join(having)} gives policies; the plan of {self.job['model']} is its row")
        if (packed := self._attachment(row)) is None:
            raise ValueError(f"row {row} has no policy: {self.table['error'][row].as_py() or 'none was kept'}")
        return read_policy(packed)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table as .csv, .parquet, .json or .xlsx, by the file's ending; a work plan also as .ics."""
        path = Path(path)
        if self._own_file and (file := own_file(path, self.job["model"])):
            write_whole(path, self._own_file(file))
        else:
            write_whole(path, table_bytes(format_of(path), [self.table], Grid.of(self.job), len(self)))

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write the .xlsx workbook for people: the answer in words, labelled columns with units, and the inputs."""
        if self._report is None:
            raise ValueError("this result has no report: get one from wearplan.solve or from a Client")
        write_whole(report_path(path), self._report())

    def _row(self, row: int) -> int:
        if not -len(self) <= row < len(self):
            raise IndexError(f"there is no row {row}: the result has {len(self):,}, counted from 0")
        return row % len(self)

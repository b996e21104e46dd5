"""A batch of cells, sorted into cases so that each chain's structure is built once."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimisers.core.arrays import Floats
from optimisers.core.batch import Batch, Coded, Solved
from optimisers.core.errors import InputError, Unsolvable
from optimisers.core.packing import State
from optimisers.core.run import Run
from optimisers.models.consecutive.cells import NEVER_STOPS, Cells, Found, solve_by_simulation, solve_chains
from optimisers.models.consecutive.inputs import METHODS, MOST_UNITS, Options, Parameters
from optimisers.models.consecutive.methods import APPROXIMATE, LIGHT_LOAD, ROUGH, Case
from optimisers.models.consecutive.rare.sampling import TooRare
from optimisers.models.consecutive.system import System

Rows = NDArray[np.intp]

_ASKED = ("auto", *METHODS)
_DOUBTS = (APPROXIMATE, ROUGH)
_BEYOND_FLOATS = "the system all but never fails: its mean time to first failure is too large to hold in a number"


def solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    return _Sweep(batch).solve(run)


class _Sweep:
    def __init__(self, batch: Batch[Parameters, Options]) -> None:
        self.batch = batch
        self.repair_rate, self.time = batch.values("repair_rate"), batch.values("time")
        self.numbers = {c.name: np.full(len(batch), np.nan) for c in batch.columns if c.kind == "number"}
        self.methods, self.errors, self.doubts = np.full((3, len(batch)), -1)
        self.messages: list[str] = []
        self.curves: dict[int, State] = {}
        self.given_rates = self._failure_rates()

    def solve(self, run: Run) -> Solved:
        done = 0
        for case, rows in self._cases():
            try:
                case.check()
                self._solve_case(case, rows, run.within(done / len(self.batch), len(rows) / len(self.batch)))
            except InputError as error:
                self._refuse(rows, str(error))
            done += len(rows)
        columns: dict[str, Any] = dict(self.numbers)
        for name, values in self.numbers.items():
            # Anywhere else, a NaN is left to turn its row into an error.
            if name not in NEVER_STOPS:
                columns[name] = np.ma.masked_where(np.isnan(values), values)
            elif name.endswith("reliability"):
                columns[name] = np.ma.masked_where(np.isnan(self.time), values)
        columns |= {"method": Coded(self.methods, list(METHODS)), "error": Coded(self.errors, self.messages)}
        columns["note"] = Coded(self.doubts, _DOUBTS)
        return Solved(columns, attachments=self.curves)

    def _failure_rates(self) -> NDArray[Any]:
        """Floats if every cell has a single number; otherwise objects."""
        job = self.batch.job
        paths = {*job.document["sweep"], *(path for scenario in job.document["scenarios"] for path in scenario)}
        if not any(path.startswith("failure_rate.") for path in paths):
            return self.batch.values("failure_rate")
        given = np.zeros(len(self.batch), object)
        for row, number in enumerate(self.batch.numbers.tolist()):
            try:
                given[row] = job.inputs(number)["parameters"]["failure_rate"]
            except InputError as error:
                self._refuse(np.array([row]), str(error))
        return given

    def _cases(self) -> Iterator[tuple[Case, Rows]]:
        batch = self.batch
        n, k = batch.values("n").astype(np.int64), batch.values("k").astype(np.int64)
        circular = batch.values("layout") == "circular"
        asked = np.argmax(batch.values("method") == np.array(_ASKED, object)[:, None], axis=0)
        if self.given_rates.dtype == object:
            described = [(len(r), min(r), max(r)) if isinstance(r, list) else (0, r, r) for r in self.given_rates]
            listed, slowest, fastest = np.array(described).T
        else:
            listed, slowest, fastest = np.zeros(len(batch)), self.given_rates, self.given_rates
        listed, unlike, light = listed.astype(np.int64), slowest < fastest, n * fastest < LIGHT_LOAD * self.repair_rate
        keys = np.ravel_multi_index((n, k, listed, asked, circular, unlike, light), [MOST_UNITS + 1] * 3 + [4, 2, 2, 2])
        order = np.argsort(keys, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            at = rows[0]
            system = System(int(n[at]), int(k[at]), bool(circular[at]))
            yield Case(system, _ASKED[asked[at]], int(listed[at]), bool(unlike[at]), bool(light[at])), rows

    def _solve_case(self, case: Case, rows: Rows, run: Run) -> None:
        method, given = case.method(), self.given_rates[rows]
        rates = np.array(given.tolist(), np.float64) if case.listed else given.astype(np.float64)[:, None]
        can_fail = case.system.can_fail(rates)
        self.methods[rows] = list(METHODS).index(method)
        for name in self.numbers.keys() & NEVER_STOPS.keys():
            self.numbers[name][rows[~can_fail]] = NEVER_STOPS[name]
        if can_fail.any():
            self._solve_rows(case, method, rows[can_fail], rates[can_fail], run)

    def _solve_rows(self, case: Case, method: str, rows: Rows, rates: Floats, run: Run) -> None:
        """Together if that can be done; otherwise one by one, so that a cell fails alone."""
        if len(rows) == 1 or method != "simulation":
            try:
                return self._keep(case, rows, *self._find(case, method, rows, rates, run))
            except Unsolvable as error:
                if len(rows) == 1:
                    return self._refuse(rows, str(error))
        for at in range(len(rows)):
            self._solve_rows(case, method, rows[[at]], rates[[at]], run.within(at / len(rows), 1 / len(rows)))
        return None

    def _find(self, case: Case, method: str, rows: Rows, rates: Floats, run: Run) -> tuple[str, Found]:
        cells = Cells.rescaled(case.system, rates, self.repair_rate[rows], self.time[rows])
        if method == "simulation":
            try:
                return method, solve_by_simulation(cells, self.batch.job.cell(self.batch.start + rows[0]).options, run)
            except TooRare as error:
                if case.unlike or case.asked != "auto":
                    raise Unsolvable(f"{error}; {case.advice_when_rare()}") from None
                method = "lumped"
        return method, solve_chains(cells, method, run)

    def _keep(self, case: Case, rows: Rows, method: str, found: Found) -> None:
        self.methods[rows] = list(METHODS).index(method)
        if doubt := case.doubt(method):
            self.doubts[rows] = _DOUBTS.index(doubt)
        for name in self.numbers.keys() & found.columns.keys():
            self.numbers[name][rows] = found.columns[name]
        self.curves |= {int(rows[cell]): curve for cell, curve in found.curves.items()}
        self._refuse(rows[np.isinf(found.columns["mttff"])], _BEYOND_FLOATS)

    def _refuse(self, rows: Rows, message: str) -> None:
        self.errors[rows[self.errors[rows] < 0]] = len(self.messages)
        self.messages.append(message)

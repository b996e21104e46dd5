"""Reading a large result: summing it up, sorting, filtering, zooming, comparing, and a fleet's report."""

import wearplan
from benchmarks.report import figure
from benchmarks.timing import cpu_time
from optimisers.files.report import report_bytes
from optimisers.registry import MODELS
from optimisers.sweeps.planning import plan_job
from optimisers.sweeps.presenting.columns import layout_of
from optimisers.sweeps.presenting.comparison import Comparison, Side
from optimisers.sweeps.presenting.differences import verdict
from optimisers.sweeps.presenting.slices import slice_of
from optimisers.sweeps.presenting.summary import summarise
from optimisers.sweeps.presenting.table import select_rows
from optimisers.sweeps.solution import SolutionInMemory
from optimisers.sweeps.thinning import View
from optimisers.sweeps.validation import check_job
from wearplan.local import solve_chunks

ASSETS = 5000


def solved(document: dict) -> SolutionInMemory:
    job = check_job(document, MODELS)
    return SolutionInMemory(job, list(solve_chunks(job, plan_job(job), lambda share: None)))


def main() -> None:
    million = solved(wearplan.example("inspection-million"))
    side = Side(million, layout := layout_of(million))
    assets = [{"id": f"P-{number}", "downtime_cost": 50 + number} for number in range(ASSETS)]
    fleet = solved(wearplan.example("pump") | {"scenarios": assets})
    works = {
        "a million rows, summed up": lambda: summarise(million, layout),
        "a page of them, sorted": lambda: select_rows(million, layout, 0, 12, "-cost_rate"),
        "a page of them, filtered": lambda: select_rows(million, layout, 0, 12, filters={"period": "10 to 20"}),
        "a map of them": lambda: slice_of(million, layout, View([0, 1]), digits=7),
        "two such sweeps, compared at every point": lambda: verdict(Comparison(side, side)),
        f"report.xlsx of {ASSETS:,} assets, each plan in words": lambda: report_bytes(fleet),
    }
    for what, work in works.items():
        figure(what, f"{cpu_time(work)[0]:.2f} s")


if __name__ == "__main__":
    main()

"""A solved plan in dates and names: what the rows, the page and the files are all made from."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from optimisers.core.cell import Row, Shown
from optimisers.core.packing import State
from optimisers.models.work_plan.inputs import DAYS_A_YEAR, Options, Parameters
from optimisers.models.work_plan.recipes import RECIPES

LATE_DAYS = 7
"""Tasks fall a week apart, so a task is late only if an earlier week would not have been early."""
LONG_OVERDUE = 10
"""Of an asset's intervals. Such an age is more likely a slip, or in another unit."""


class Task(NamedTuple):
    asset: str
    kind: str
    site: str
    task: str
    hours: float
    week: int
    day: date | None
    """None for a task that the plan leaves until after its end."""
    due: date
    days_late: int
    """Below 0 for a task that is early. With no date, it counts up to the plan's end."""
    is_first: bool


@dataclass(frozen=True)
class Findings:
    given: Parameters
    details: State

    @classmethod
    def of(cls, shown: Shown[Parameters, Options]) -> "Findings":
        assert shown.attachment is not None
        return cls(shown.cell.parameters, shown.attachment)

    @cached_property
    def _all(self) -> list[Task]:
        given, (rows, weeks, dues) = self.given, self.details["gaps"]
        days = [*map(given.day_of, range(given.weeks)), None]
        about = [
            (
                asset.id,
                kind := given.kind_name(asset),
                asset.site,
                RECIPES[given.kinds[kind].model].task,
                given.hours_of(asset),
            )
            for asset in given.assets
        ]
        firsts = np.append(True, rows[1:] != rows[:-1])
        # The gaps stand by site and asset, so a stable sort by week gives the order of a work list.
        order = np.argsort(weeks, kind="stable")
        return [
            Task(*about[int(row)], week, days[week], given.start + timedelta(due), 7 * week - due, bool(is_first))
            for row, week, due, is_first in np.array([rows, weeks, dues, firsts]).T[order].tolist()
        ]

    @cached_property
    def tasks(self) -> list[Task]:
        return [task for task in self._all if task.day]

    @cached_property
    def pressing(self) -> list[Task]:
        """What is overdue, falls due in the first week, or is planned for it. The longest overdue comes first."""
        end = self.given.day_of(1)
        found = (task for task in self._all if task.is_first and (task.due < end or task.week == 0))
        return sorted(found, key=lambda task: task.due)

    @cached_property
    def late(self) -> list[Task]:
        return sorted((task for task in self._all if task.days_late >= LATE_DAYS), key=lambda task: -task.days_late)

    @cached_property
    def load(self) -> list[float]:
        weeks, hours = [task.week for task in self.tasks], [task.hours for task in self.tasks]
        return list(np.bincount(np.array(weeks, np.int64), hours, self.given.weeks).round(9).tolist())

    @cached_property
    def capacity(self) -> list[float]:
        closed = self.given.closed
        return [0.0 if week in closed else self.given.hours_per_week for week in range(self.given.weeks)]

    @cached_property
    def calendar(self) -> dict[str, list[int]]:
        """Each site's number of tasks in each week."""
        counts = Counter((task.site, task.week) for task in self.tasks)
        sites = sorted({asset.site for asset in self.given.assets})
        return {site: [counts[site, week] for week in range(self.given.weeks)] for site in sites}

    @property
    def is_short_of_hours(self) -> bool:
        return bool(self.details["needed_hours"] > sum(self.capacity) * (1 + 1e-9))

    @cached_property
    def years(self) -> list[Row]:
        ahead, rows = self.details["ahead"], []
        for year in range(self.given.years):
            begins = self.given.start + timedelta(round(year * DAYS_A_YEAR))
            row: Row = {"year": year + 1, "begins": begins} | {name: own[year] for name, own in ahead["means"].items()}
            for name, (low, high) in ahead["ranges"].items():
                row |= {f"{name}_low": low[year], f"{name}_high": high[year]}
            rows.append(row)
        return rows

    @cached_property
    def spares(self) -> list[Row]:
        given, ahead, rows = self.given, self.details["ahead"], []
        for name, assets in Counter(map(given.kind_name, given.assets)).items():
            lead_time, own = given.kinds[name].lead_time or given.lead_time, ahead["by_kind"][name]
            stock, at_start = ahead["stocks"][name] if lead_time else (None, None)
            yearly = {"spares_per_year": own["spares"], "spending_per_year": own["spending"]}
            stocks = {"lead_time": lead_time, "stock": stock, "stock_at_start": at_start}
            rows.append({"kind": name, "assets": assets} | yearly | stocks)
        return rows

    def rows(self, table: str) -> list[Row]:
        """A plan with no task has one row, for its costs."""
        rows: list[dict[str, Any]]
        if table == "tasks":
            costs = {name: self.details[name] for name in ("extra_cost", "lower_bound")}
            rows = [task._asdict() | {"date": task.day} | costs for task in self.tasks] or [costs]
        else:
            rows = self.years if table == "years" else self.spares
        return [{key: str(value) if isinstance(value, date) else value for key, value in row.items()} for row in rows]

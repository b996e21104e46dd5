"""Fleets for the tests of the work plan."""

from datetime import date, timedelta

import numpy as np

START = date(2027, 1, 4)


def part(shape, scale, preventive, corrective, **more):
    parameters = {"shape": shape, "scale": scale, "preventive_cost": preventive, "corrective_cost": corrective}
    return {"model": "age_replacement", "parameters": parameters | more}


KINDS = {"filter": part(3, 160, 120, 1500), "belt": part(2.4, 420, 300, 4200), "seal": part(2, 900, 650, 9000)}
QUICK_KINDS = {"filter": part(3, 40, 120, 1500), "belt": part(2.4, 70, 300, 4200)}


def job(parameters, **options):
    return {"model": "work_plan", "time_unit": "days", "parameters": parameters, "options": options}


def fleet(seed, assets, sites, kinds=KINDS, oldest=150, **given):
    random = np.random.default_rng(seed)
    rows = [
        {
            "id": f"A-{number + 1}",
            "kind": list(kinds)[number % len(kinds)],
            "site": f"Site {random.integers(sites) + 1}",
            "last_done": str(START - timedelta(int(random.integers(oldest)))),
            "hours": (2, 3, 5)[number % len(kinds)],
        }
        for number in range(assets)
    ]
    return {"kinds": kinds, "assets": rows, "start": str(START), "site_visit_cost": 150, "years": 1} | given


def one_kind(kind, assets, **given):
    rows = [{"id": f"A-{number + 1}", "hours": 1} | own for number, own in enumerate(assets)]
    return {"kinds": {"unit": kind}, "assets": rows, "start": str(START), "weeks": 4, "hours_per_week": 1000} | given


def paths_in(rows, given):
    """Each asset's weeks."""
    paths = {asset["id"]: [] for asset in given["assets"]}
    for row in rows:
        if row["asset"] is not None:
            week, rest = divmod((date.fromisoformat(row["date"]) - date.fromisoformat(given["start"])).days, 7)
            assert rest == 0 and week not in paths[row["asset"]]
            paths[row["asset"]].append(week)
    return list(paths.values())

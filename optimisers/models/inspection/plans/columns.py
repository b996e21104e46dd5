"""The columns that both inspection models have."""

from optimisers.core.cell import Column
from optimisers.core.fields import MONEY, TIME

REGIMES = {"continuous": "Constant watch", "periodic": "Periodic inspection", "never": "Never inspect"}
PERIODS = {"0": "constant watch"}
PERCENTILES = (5, 50, 95)
SIMULATED = {"horizon_cost": ("Cost", MONEY), "horizon_downtime": ("Downtime", TIME)}


def horizon_columns() -> list[Column]:
    columns = []
    for name, (label, unit) in SIMULATED.items():
        over = f"{label} over the horizon"
        columns += [
            Column(f"{name}_mean", f"{over}, mean", unit=unit),
            Column(f"{name}_variance", f"{over}, variance"),
        ]
        columns += [Column(f"{name}_p{n}", f"{over}, {n}th percentile", unit=unit) for n in PERCENTILES]
    return columns

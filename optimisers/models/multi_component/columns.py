"""What a row says, whichever method filled it."""

from optimisers.core.cell import Column, Row
from optimisers.core.fields import MONEY

PURPOSES = {"visits": "Visits", "parts": "Parts", "emergency": "Emergency shipments", "returns": "Returned spares"}
BASELINES = {
    "myopic": "Spares chosen for the day",
    "threshold": "Replace the defective",
    "preventive": "Visit on the first yellow",
    "corrective": "Visit only on red",
    "simple": "Better simple rule",
}

_FOUND_BY = {"exact": "Exact", "actor_critic": "Reinforcement learning", "rule_search": "Tuned rule"}

COSTS = [
    Column("method", "Method", "text", words=_FOUND_BY),
    Column("cost", "Cost", unit=MONEY, role="headline"),
    Column("cost_low", "Cost, at least", unit=MONEY),
    Column("cost_high", "Cost, at most", unit=MONEY),
    *(Column(f"cost_{purpose}", words, unit=MONEY) for purpose, words in PURPOSES.items()),
]
COMPARISONS = [
    *(Column(f"cost_{name}", words, unit=MONEY) for name, words in BASELINES.items()),
    *(Column(f"excess_{name}", f"{words}: dearer by", unit="share") for name, words in BASELINES.items()),
]
SEARCHES = [
    Column("cost_exact", "Exact optimum", unit=MONEY),
    Column("gap", "Dearer than the optimum by", unit="share"),
    Column("lower_bound", "No policy costs less than", unit=MONEY),
    Column("rule", "The rule", "text"),
]
PLACEMENTS = [
    Column("rank", "Rank", "integer"),
    Column("sensors", "Sensors added", "text", role="choice"),
    Column("sensor_count", "How many", "integer"),
    Column("saving", "Saving", unit=MONEY, role="headline"),
    Column("saving_per_sensor", "Saving per sensor", unit=MONEY),
]


def with_excesses(row: Row) -> Row:
    """Adds each baseline's cost over the row's, as a share of the row's. Nothing is a share of no cost."""
    known = [name for name in BASELINES if row.get(f"cost_{name}") is not None and row["cost"] > 0]
    return row | {f"excess_{name}": row[f"cost_{name}"] / row["cost"] - 1 for name in known}

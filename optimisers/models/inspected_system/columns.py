"""What a row says, whichever method filled it."""

from optimisers.core.cell import Column
from optimisers.core.fields import MONEY

FOUND_BY = {
    "exact": "Exact",
    "grid": "Belief grids",
    "point_based": "Sampled beliefs",
    "rollout": "Rollout",
    "actor_critic": "Reinforcement learning",
    "rule_search": "Tuned rule",
}
PURPOSES = {
    "actions": "Inspections and repairs",
    "mobilisation": "Calling out the crew",
    "operating": "Operating",
    "downtime": "Downtime",
    "failure": "Risk of failure",
}
BASELINES = {"on_failure": "Repair on failure", "periodic": "Inspect at fixed intervals"}
INFORMATION = {"inspections": "Faultless inspections", "sensors": "Faultless sensors"}

COSTS = [
    Column("method", "Method", "text", words=FOUND_BY),
    Column("cost", "Cost", unit=MONEY, role="headline"),
    Column("cost_low", "Cost, at least", unit=MONEY),
    Column("cost_high", "Cost, at most", unit=MONEY),
    Column("lower_bound", "No policy costs less than", unit=MONEY),
    *(Column(f"cost_{name}", words, unit=MONEY) for name, words in BASELINES.items()),
]
PLAIN_RISK = Column("cost_plain_risk", "Cost if only new risk is charged", unit=MONEY)
SAVINGS = [Column(f"saving_{name}", f"{words} would save", unit=MONEY) for name, words in INFORMATION.items()]
RULE = Column("rule", "The rule", "text")

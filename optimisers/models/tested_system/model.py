"""The declaration of `tested_system`."""

from optimisers.core.batch import Batch, Solved
from optimisers.core.cell import Cell
from optimisers.core.model import Model
from optimisers.core.question import Question
from optimisers.core.run import Run
from optimisers.models.tested_system.checks import check_system
from optimisers.models.tested_system.columns import columns
from optimisers.models.tested_system.effort import estimate
from optimisers.models.tested_system.explanation import explain
from optimisers.models.tested_system.inputs import Options, Parameters
from optimisers.models.tested_system.system import System
from optimisers.models.tested_system.variation import SystemVariation
from optimisers.models.tested_system.warnings import warnings

_SAFETY = Question(
    "safety",
    "How often must this safety function be proof-tested?",
    "Sensors, logic and valves that must meet a SIL",
    example="safety-function",
    fields=["groups", "min_sil", "max_pfd", "mission_time", "intervals"],
    presets={
        "groups": [{"name": "sensors"}, {"name": "logic"}, {"name": "valves"}],
        "intervals": ["1 month", "3 months", "6 months", "1 year", "2 years", "3 years", "4 years", "5 years"],
    },
)
_AVAILABILITY = Question(
    "availability",
    "How available is this system, and which part causes the downtime?",
    "Pumps in parallel, units in series: you know each MTBF and MTTR",
    example="cooling-water",
    fields=["groups", "downtime_cost"],
    labels={"groups": ("Parts", "The system needs every part. Like units in parallel are one part.")},
)


def _check(cell: Cell[Parameters, Options]) -> None:
    check_system(System.of(cell.parameters))
    SystemVariation(cell).check()


def _solve(batch: Batch[Parameters, Options], run: Run) -> Solved:
    from optimisers.models.tested_system.solving import solve

    return solve(batch, run)


MODEL = Model(
    name="tested_system",
    title="Safety functions and redundant systems",
    question="How likely is this system to be down, and how often should it be tested?",
    description="For voted groups of channels, in series or in a fault tree: the exact chance of being down, the SIL "
    "band, each group's share of the risk, and the cheapest proof-test intervals.",
    parameters=Parameters,
    options=Options,
    example={
        "name": "High-pressure trip",
        "time_unit": "hours",
        "parameters": {
            "groups": [
                {
                    "name": "sensors",
                    "count": 3,
                    "needed": 2,
                    "undetected_rate": 2.5e-7,
                    "common_cause": 0.1,
                    "test_cost": 150,
                },
                {"name": "logic", "undetected_rate": 5e-8, "test_cost": 900},
                {
                    "name": "valves",
                    "count": 2,
                    "needed": 1,
                    "undetected_rate": 2e-6,
                    "common_cause": 0.1,
                    "test_cost": 4000,
                },
            ],
            "mission_time": 87600,
            "intervals": [2190, 4380, 8760, 17520, 43800],
            "min_sil": 2,
        },
    },
    columns=columns,
    estimate=estimate,
    solve=_solve,
    explain=explain,
    check=_check,
    warnings=warnings,
    situation="system",
    hint="Any structure of gates, or a fault tree in an Open-PSA file",
    everyday_example="safety-function",
    questions=[_SAFETY, _AVAILABILITY],
)

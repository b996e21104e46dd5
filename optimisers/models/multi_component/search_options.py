"""The settings of a search. They are flat, so that each can be swept by its name."""

from typing import Annotated

from pydantic import Field

from optimisers.core.fields import AS_TYPED, Inputs, field

_LEARNING, _RULES, _ACCURACY = "Reinforcement learning", "Tuning a rule", "Accuracy"


class SearchOptions(Inputs):
    training_rounds: Annotated[int, Field(ge=1, le=100_000), AS_TYPED] = field(
        "Rounds of training",
        "Each round simulates a batch of visits and learns from them.",
        default=600,
        group=_LEARNING,
        advanced=True,
    )
    batch_size: Annotated[int, Field(ge=16, le=8192), AS_TYPED] = field(
        "Visits per round",
        "More visits make each round steadier and slower.",
        default=64,
        group=_LEARNING,
        advanced=True,
    )
    learning_rate: Annotated[float, Field(gt=0, le=1), AS_TYPED] = field(
        "Learning rate",
        "The size of the first steps. It falls to nothing by the last round.",
        default=0.01,
        group=_LEARNING,
        advanced=True,
    )
    hidden_units: Annotated[int, Field(ge=4, le=256), AS_TYPED] = field(
        "Units per layer", "Each network has two layers of this many units.", default=32, group=_LEARNING, advanced=True
    )
    restarts: Annotated[int, Field(ge=1, le=16), AS_TYPED] = field(
        "Independent searches",
        "Each has its own random numbers and can run on its own worker. The best is kept.",
        default=1,
        group=_ACCURACY,
        advanced=True,
    )
    generations: Annotated[int, Field(ge=1, le=10_000), AS_TYPED] = field(
        "Generations", "How often the candidate rules are bred.", default=20, group=_RULES, advanced=True
    )
    population: Annotated[int, Field(ge=4, le=1000), AS_TYPED] = field(
        "Candidates", "The rules tried in each generation.", default=20, group=_RULES, advanced=True
    )
    precision: Annotated[float, Field(ge=1e-4, le=0.1), AS_TYPED] = field(
        "Precision of a simulated cost",
        "The most that the 95% interval may reach either side, as a share of the cost.",
        default=0.002,
        group=_ACCURACY,
        advanced=True,
    )

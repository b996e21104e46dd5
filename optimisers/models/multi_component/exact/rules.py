"""What a policy may choose. The baselines are the same problem with some of the choices made for it."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Rules:
    myopic_shipping: bool = False
    """Ship a part iff that is cheaper, were exactly the defective ones replaced."""
    threshold_replacement: bool = False
    """Replace exactly the defective ones. Myopic shipping is then the best there is."""
    visits: Literal["free", "on yellow", "on red"] = "free"


OPTIMAL = Rules()
BASELINES = {
    "myopic": Rules(myopic_shipping=True),
    "threshold": Rules(threshold_replacement=True),
    "preventive": Rules(threshold_replacement=True, visits="on yellow"),
    "corrective": Rules(threshold_replacement=True, visits="on red"),
}

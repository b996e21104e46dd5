"""Policy files."""

import os
from pathlib import Path
from typing import Any

from optimisers.models.multi_component.policy import Advice, Policy
from optimisers.registry import read_policy

# `wearplan.Policy` and `wearplan.Advice` are public names for the remote machine's own classes.
__all__ = ["Advice", "Policy", "load_policy"]


def load_policy(path: str | os.PathLike[str]) -> Any:
    """Read a policy that was saved or downloaded. The file holds only data, so nothing in it is run."""
    return read_policy(Path(path).read_bytes())

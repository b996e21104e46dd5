"""The simplified formula of IEC 61508-6, Annex B, for groups in series. It stands beside the exact value."""

import numpy as np

from optimisers.core.arrays import Floats
from optimisers.models.tested_system.system import System


@np.errstate(all="ignore")
def simplified_pfd(system: System) -> Floats:
    """NaN where the formula does not apply."""
    groups = system.groups
    hidden_rate, detected_rate, repair = groups["undetected_rate"], groups["detected_rate"], groups["repair_time"]
    beta, detected_beta, coverage = groups["common_cause"], groups["detected_common_cause"], groups["test_coverage"]
    overhaul = np.where(groups["overhaul_interval"] > 0, groups["overhaul_interval"], system.mission_time[..., None])
    unseen = coverage * np.fmax(groups["test_interval"], 0) + (1 - coverage) * overhaul
    total_rate, fatal = hidden_rate + detected_rate, groups["count"] - groups["needed"] + 1
    hidden_share = np.where(total_rate > 0, hidden_rate / total_rate, 0)
    own_rate = np.where(fatal > 1, (1 - beta) * hidden_rate + (1 - detected_beta) * detected_rate, total_rate)
    pfd = np.ones(groups.shape)
    for failed in range(int(fatal.max())):
        down_time = hidden_share * unseen / (failed + 2) + repair
        pfd *= np.where(failed < fatal, (groups["count"] - failed) * own_rate * down_time, 1)
    pfd += (fatal > 1) * (beta * hidden_rate * (unseen / 2 + repair) + detected_beta * detected_rate * repair)
    beyond = groups["staggered"] + groups["test_time"] + groups["probability"] + groups["first_test"] > 0
    beyond |= (groups["partial_test_interval"] > 0) | (groups["down_at_start"] >= 0) | bool(system.parameters.gates)
    return np.asarray(np.where(beyond, np.nan, pfd).sum(axis=-1))

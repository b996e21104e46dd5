"""The three-state model by its closed formulas, which share nothing with the analyses."""

import numpy as np

from optimisers.models.inspection.three_state.formulas import performance
from optimisers.models.inspection.three_state.inputs import POLICIES, Parameters
from optimisers.models.inspection.three_state.unit import unit_of


def enumerated(parameters, periods):
    """By cost rate and availability; policy; and period."""
    unit = unit_of(Parameters(**parameters))
    return np.array([performance(unit, policy, periods) for policy in POLICIES]).swapaxes(0, 1)


def hypervolume(costs, availabilities, dearest, least_available):
    order = np.argsort(costs)
    heights = np.maximum.accumulate(np.maximum(np.asarray(availabilities)[order] - least_available, 0))
    return float(np.diff(np.r_[np.minimum(np.asarray(costs)[order], dearest), dearest]) @ heights)


def front_shares(parameters, rows):
    """The rows' share of the enumerated front's hypervolume, up to their dearest and up to twice the cheapest."""
    costs, availabilities = enumerated(parameters, np.r_[0, np.geomspace(1e-4, 1e6, 20_000)]).reshape(2, -1)
    ours = [row["cost_rate"] for row in rows], [row["availability"] for row in rows]
    corners = [(dearest, ours[1][0]) for dearest in (ours[0][-1], 2 * ours[0][0])]
    return [hypervolume(*ours, *corner) / hypervolume(costs, availabilities, *corner) for corner in corners]

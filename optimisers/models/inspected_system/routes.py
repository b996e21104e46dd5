"""What may be asked of a policy through the API."""

from pydantic import Field, StrictInt

from optimisers.core.fields import Inputs
from optimisers.core.policies import PolicyRoute
from optimisers.models.inspected_system.inputs import MOST_PERIODS
from optimisers.models.inspected_system.policy import SystemPolicy, TodaysActions
from optimisers.models.inspected_system.system import grade_names


class PastPeriod(Inputs):
    actions: list[str | None] | None = Field(None, description="For each component, what was done; null for nothing.")
    results: list[StrictInt | None] | None = Field(
        None, description="For each component, the column of its reading that was seen, from 0; null if not known."
    )


class SystemHistory(Inputs):
    history: list[PastPeriod] = Field(max_length=MOST_PERIODS, description="One entry for each period before today.")


def _outline(policy: SystemPolicy, body: None) -> dict[str, object]:
    from optimisers.models.inspected_system.history import result_count

    system, components = policy._system, []
    for name, kind in zip(system.names, system.kind, strict=True):
        entry, actions = system.parameters.components[system.entry[kind]], []
        given = {action.name: action.reading for action in entry.actions}
        for at, action in enumerate(system.action_names[kind]):
            count, graded = result_count(system, kind, at), action == "inspect" and action not in given
            if not graded and (given.get(action or "") or entry.reading):
                results = [f"Result {result}" for result in range(count)]
            elif graded or entry.sensor_accuracy is not None:
                results = grade_names(entry.grades)
            else:
                results = ["Working", "Failed"] if entry.failure_shows else []
            actions.append({"name": action, "results": results})
        components.append(
            {"name": name, "actions": actions, "failureShows": entry.failure_shows and entry.sensor_accuracy is None}
        )
    return {"components": components, "horizon": system.parameters.horizon, "table": policy.table()}


ROUTES = (
    PolicyRoute(
        "advise",
        "For an inspected system: what to do today. A history that cannot happen is refused with 422.",
        lambda policy, body: policy.advise([period.model_dump() for period in body.history]),
        SystemHistory,
        TodaysActions,
    ),
    PolicyRoute("outline", "The components, with their actions and results, and the policy as a table.", _outline),
)

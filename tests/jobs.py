"""Jobs that the service's tests run."""

from tests.models.inspection.three_state.units import BASE


def inspection(**document):
    return {"model": "inspection", "parameters": BASE} | document


def changed(**parameters):
    return inspection(parameters=BASE | parameters)


def grid(rows, columns):
    return inspection(
        sweep={
            "replace_cost": {"start": 100, "stop": 3000, "count": rows},
            "downtime_cost": {"start": 25, "stop": 5000, "count": columns, "scale": "log"},
        }
    )

"""The exact solver may be paused between any two iterations, and its result does not show it."""

import pytest

from optimisers.core.packing import pack, unpack
from optimisers.core.run import Run
from optimisers.models.multi_component.exact import solver
from optimisers.models.multi_component.inputs import Parameters
from optimisers.models.multi_component.machine import machine_of
from tests.depth import draws
from tests.models.multi_component import machines

SENSED = machines.machine(machines.component(0.1, count=2), machines.component(0.05, sensor=True))
ON_A_GRID = machines.machine(machines.component(0.004, count=2), preventive_cost=10)


class Paused(BaseException):
    pass


class PausingAlways(Run):
    def __init__(self):
        self.shown, self.slices = [], 0
        super().__init__(self.shown.append)

    def checkpoint(self, state):
        raise Paused(pack(state()))

    def resumable(self, stage, work):
        while True:
            self.slices += 1
            try:
                return unpack(pack(work(self)))
            except Paused as pause:
                self.resumed = unpack(pause.args[0])


@pytest.mark.parametrize("parameters", [SENSED, ON_A_GRID, *map(machines.tiny_machine, range(draws(6, 300)))])
def test_pausing_after_every_iteration_changes_no_bit(parameters, monkeypatch):
    machine = machine_of(Parameters.model_validate(parameters))
    tolerance = 3e-4 if parameters is ON_A_GRID else 1e-6
    baselines = parameters is not ON_A_GRID
    whole = solver.solve_exactly(machine, tolerance, baselines, Run())
    monkeypatch.setattr(solver, "_WORTH_SLICING_SECONDS", 0)
    monkeypatch.setattr(solver, "_WORK_PER_SETUP", 0)
    sliced = solver.solve_exactly(machine, tolerance, baselines, run := PausingAlways())
    assert (sliced[0], pack(sliced[1])) == (whole[0], pack(whole[1]))
    assert run.shown == sorted(run.shown)
    assert run.slices > (5 if parameters is ON_A_GRID else 10 if parameters is SENSED else 0)

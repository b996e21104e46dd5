"""The exact solver: its speed, also with slow wear; with --full, how time and memory grow, and the study."""

import sys
import tempfile
import time

import numpy as np

import wearplan
from benchmarks.report import figure
from benchmarks.timing import cpu_time, in_own_process, own_peak_megabytes
from optimisers.models.multi_component.exact.effort import exact_effort
from optimisers.models.multi_component.inputs import Parameters
from optimisers.models.multi_component.machine import machine_of
from tests.expected import reference_rows
from tests.models.multi_component import machines
from tests.processes import Service

ROUNDS = 5
SENSED = ((3, 1), (3, 2), (5, 2), (8, 8), (10, 10))
BASELINES = ("myopic", "threshold", "preventive", "corrective", "simple")


def parts(wears, sensors=0):
    """Components of four levels, at the study's middle prices. The first `sensors` of them have one."""
    return [machines.component(wear, sensor=index < sensors) for index, wear in enumerate(wears)]


def job(wears, sensors=0, baselines=False, **options):
    return machines.job(machines.machine(*parts(wears, sensors)), baselines=baselines, **options)


def two_kinds(count):
    return [0.1] * 2 + [0.05] * (count - 2)


def unlike(count, slowest=0.05):
    return np.linspace(slowest, 2 * slowest, count).tolist()


def _timed(document, rounds):
    wearplan.solve(job([0.5, 0.4]))
    seconds = []
    for _ in range(rounds):
        started = time.process_time()
        (row,) = wearplan.solve(document).rows()
        seconds.append(time.process_time() - started)
        if row["error"] or row["cost_high"] > row["cost_low"] * (1 + document["options"].get("tolerance", 1e-6)):
            raise RuntimeError(f"not solved to the tolerance: {row}")
    return float(np.median(seconds)), own_peak_megabytes()


def measured(document, rounds=1):
    """CPU seconds, with the kernels already compiled, and the peak megabytes of a process of its own."""
    return in_own_process(_timed, document, rounds)


def targets():
    wearplan.solve(job([0.5, 0.4]))
    for what, wears in (("of two kinds, as in the study", two_kinds(5)), ("all unlike", unlike(5))):
        seconds, _ = measured(job(wears), ROUNDS)
        figure(f"five components {what}", f"{seconds:.2f} s", "about 0.5 s", seconds <= 0.55)
    for what, document in (
        ("of two kinds", job(two_kinds(7))),
        ("all unlike", job(unlike(7))),
        ("all unlike, with baselines", job(unlike(7), baselines=True)),
    ):
        seconds, peak = measured(document)
        met = seconds <= 120 and peak <= 2000
        figure(f"seven components {what}", f"{seconds:.1f} s, {peak:.0f} MB", "120 s, 2 GB", met)


def slow_wear():
    """Each machine against itself with faster wear, in one process, at a tolerance of 1e-3."""
    machines_of = {f"{count} unlike": machines.machine(*parts(unlike(count))) for count in range(1, 6)}
    machines_of |= {
        "5 alike": machines.machine(machines.component(0.05, count=5)),
        "5 of two kinds": machines.machine(*parts(two_kinds(5))),
        "3 unlike, discount 0.99": machines.machine(*parts(unlike(3)), discount=0.99),
        "3 unlike, 1 with a sensor": machines.machine(*parts(unlike(3), sensors=1)),
    }
    wearplan.solve(machines.job(machines.machine(machines.component(0.001)), tolerance=1e-3))
    for what, parameters in machines_of.items():
        for baselines in (False, True):
            usual, *slower = (_to_a_thousandth(machines.slowed(parameters, by), baselines) for by in (1, 10, 100))
            ratios = f"{slower[0] / usual:.1f}, {slower[1] / usual:.1f} times {usual:.3f} s"
            words = f"{what}{', with baselines' * baselines}: 10, 100 times slower"
            figure(words, ratios, "30 times", max(slower) <= 30 * usual)


def myopic_on_a_grid():
    """That baseline has no proof on a grid. A tolerance of 1e-8 is solved period by period."""
    errors = []
    for count, prices in ((2, {}), (3, {}), (2, {"return_cost": 100, "emergency_cost": 40})):
        parameters = machines.machine(*parts(unlike(count, 0.005)), **prices)
        on_a_grid, exact = (machines.solved(parameters, tolerance=share)[0]["cost_myopic"] for share in (1e-3, 1e-8))
        errors.append(abs(on_a_grid / exact - 1))
    figure("the myopic baseline on a grid: largest relative error", f"{max(errors):.1e}", "1e-3", max(errors) <= 1e-3)


def _to_a_thousandth(parameters, baselines):
    seconds, result = cpu_time(wearplan.solve, machines.job(parameters, tolerance=1e-3, baselines=baselines), repeats=2)
    (row,) = result.rows()
    if row["error"] or row["cost_high"] > row["cost_low"] * (1 + 1e-3):
        raise RuntimeError(f"not solved to the tolerance: {row}")
    return seconds


def _beside_its_estimate(what, document):
    seconds, peak = measured(document)
    options = {"tolerance": 1e-6} | document["options"]
    effort = exact_effort(machine_of(Parameters(**document["parameters"])), options["tolerance"], options["baselines"])
    shares = f"{seconds / effort.seconds:.2f} and {peak * 1e6 / effort.memory_bytes:.2f} of the estimate"
    figure(what, f"{seconds:.2f} s, {peak:.0f} MB: {shares}")


def growth():
    cases = {f"{count} unlike": job(unlike(count)) for count in (2, 3, 4, 6, 7, 8)}
    cases |= {f"{count} of two kinds": job(two_kinds(count)) for count in (9, 11)}
    cases |= {"12 alike": job([0.05] * 12)}
    cases |= {f"{count} unlike, wear from 0.005": job(unlike(count, 0.005)) for count in (2, 3, 5)}
    cases |= {f"{count} unlike, {sensors} with sensors": job(unlike(count), sensors) for count, sensors in SENSED}
    cases |= {"3 unlike, 2 with sensors, wear from 0.005": job(unlike(3, 0.005), 2)}
    for count, sensors, slowest in ((3, 0, 5e-5), (6, 0, 5e-4), (3, 2, 5e-4)):
        words = f"{count} unlike, {sensors} with sensors, wear from {slowest:g}, tolerance 1e-3"
        cases[words] = job(unlike(count, slowest), sensors, tolerance=1e-3)
    cases |= {"30 alike, all with sensors": job([0.05] * 30, 30)}
    for what, document in cases.items():
        _beside_its_estimate(what, document)


def study():
    with tempfile.TemporaryDirectory() as folder, Service(folder, workers=2) as service:
        service.client.submit(job([0.5, 0.4])).wait()
        started = time.monotonic()
        rows = service.client.submit(wearplan.example("remote-machine-study")).wait().rows()
        seconds = time.monotonic() - started
    figure("108 instances with all baselines, two workers, wall time", f"{seconds:.0f} s", "180 s", seconds <= 180)
    names = ("cost", "cost_threshold", "cost_preventive", "cost_corrective")
    pairs = zip(rows, reference_rows("multi_component_study.csv"), strict=True)
    worst = max(abs(row[name] / expected[name] - 1) for row, expected in pairs for name in names)
    figure("largest relative difference from the reference", f"{worst:.1e}", "1e-4", worst <= 1e-4)
    print_savings(rows)


def print_savings(rows):
    """The table in docs/models/multi_component.md: the optimum's mean (and largest) saving on each baseline."""
    groups = {"All": rows}
    for axis, words in {
        "components.1.count": "Slow components",
        "corrective_cost": "Visit on red",
        "components.*.replace_cost": "Part",
        "emergency_cost": "Emergency",
        "return_cost": "Return",
    }.items():
        for value in sorted({row[axis] for row in rows}):
            groups[f"{words}: {value:g}"] = [row for row in rows if row[axis] == value]
    print(f"\n| Instances | Mean cost | {' | '.join(BASELINES)} |\n|---{'|--:' * (len(BASELINES) + 1)}|")
    for words, members in groups.items():
        savings = np.array([[1 - row["cost"] / row[f"cost_{name}"] for row in members] for name in BASELINES])
        cells = " | ".join(f"{own.mean():.1%} ({own.max():.1%})" for own in savings)
        print(f"| {words} | {np.mean([row['cost'] for row in members]):.2f} | {cells} |")


def main() -> None:
    targets()
    if "--full" in sys.argv:
        growth()
        study()
    # These come last: a process that is started later would inherit this one's peak of memory.
    slow_wear()
    myopic_on_a_grid()


if __name__ == "__main__":
    main()

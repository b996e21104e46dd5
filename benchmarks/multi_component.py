"""The exact solver: its speed targets and, with --full, how time and memory grow, and the 108-instance study."""

import sys
import tempfile
import time

import numpy as np

import wearplan
from benchmarks.report import figure
from benchmarks.timing import in_own_process, own_peak_megabytes
from optimisers.models.multi_component.exact.effort import exact_effort
from optimisers.models.multi_component.inputs import Parameters
from optimisers.models.multi_component.machine import machine_of
from tests.expected import reference_rows
from tests.models.multi_component import machines
from tests.processes import Service

ROUNDS = 5
SENSED = ((3, 1), (3, 2), (5, 2), (8, 8), (10, 10))
BASELINES = ("myopic", "threshold", "preventive", "corrective", "simple")


def job(wears, sensors=0, baselines=False):
    """Components of four levels, at the study's middle prices. The first `sensors` of them have one."""
    components = (machines.component(wear, sensor=index < sensors) for index, wear in enumerate(wears))
    return machines.job(machines.machine(*components), baselines=baselines)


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
        if row["error"] or row["cost_high"] > row["cost_low"] * (1 + 1e-6):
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


def growth():
    cases = {f"{count} unlike": job(unlike(count)) for count in (2, 3, 4, 6)}
    cases |= {f"{count} of two kinds": job(two_kinds(count)) for count in (9, 11)}
    cases |= {"12 alike": job([0.05] * 12)}
    cases |= {f"{count} unlike, wear from 0.005": job(unlike(count, 0.005)) for count in (2, 3, 5)}
    cases |= {f"{count} unlike, {sensors} with sensors": job(unlike(count), sensors) for count, sensors in SENSED}
    cases |= {"3 unlike, 2 with sensors, wear from 0.005": job(unlike(3, 0.005), 2)}
    cases |= {"30 alike, all with sensors": job([0.05] * 30, 30)}
    for what, document in cases.items():
        seconds, peak = measured(document)
        effort = exact_effort(machine_of(Parameters(**document["parameters"])), 1e-6, baselines=False)
        estimated = f"estimated {effort.seconds:.2f} s, {effort.memory_bytes / 1e6:.0f} MB"
        figure(f"{what} ({estimated})", f"{seconds:.2f} s, {peak:.0f} MB")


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


if __name__ == "__main__":
    main()

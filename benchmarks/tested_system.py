"""Pricing and choosing proof tests beside RePyability, and fault trees beside SCRAM.

FAULT_TREES names a folder of Open-PSA files. `--full` also solves a million cells.
"""

import os
import resource
import shutil
import subprocess
import sys
import time
from importlib.util import find_spec
from itertools import pairwise, product
from pathlib import Path

import numpy as np

import wearplan
from benchmarks.report import figure
from benchmarks.timing import cpu_time, in_own_process, own_peak_megabytes

GROUPS = [
    {"name": "sensors", "count": 3, "needed": 2, "undetected_rate": 2.5e-7, "common_cause": 0.2, "test_cost": 150},
    {"name": "logic", "count": 2, "needed": 1, "undetected_rate": 5e-8, "common_cause": 0.02, "test_cost": 900},
    {"name": "valves", "count": 2, "needed": 1, "undetected_rate": 2e-6, "common_cause": 0.1, "test_cost": 4000},
]
INTERVALS, MAX_PFD = [2190.0, 4380.0, 8760.0, 17520.0, 35040.0], 1e-3
YEARLY = {"mission_time": 105120, "groups": [group | {"test_interval": 8760} for group in GROUPS]}
CHOSEN = {"mission_time": 105120, "groups": GROUPS, "intervals": INTERVALS, "max_pfd": MAX_PFD}


def solve(parameters, cells=1):
    rates = {"start": 2e-6, "stop": 3e-6, "count": cells}
    sweep = {"groups.2.undetected_rate": rates} if cells > 1 else {}
    return wearplan.solve({"model": "tested_system", "parameters": parameters, "sweep": sweep})


def peer_diagram(groups):
    from repyability import BetaFactor, CCFGroup, RepairableRBD
    from surpyval import Exponential

    stages = [[f"{group['name']}{at}" for at in range(group["count"])] for group in groups]
    edges = [edge for left, right in pairwise([["in"], *stages, ["out"]]) for edge in product(left, right)]
    units, votes = {}, {}
    for group, stage, following in zip(groups, stages, [*stages[1:], ["out"]], strict=True):
        life, test = (
            Exponential.from_params([group["undetected_rate"]]),
            {"interval": 8760.0, "cost": group["test_cost"]},
        )
        units |= {name: {"reliability": life, "repairability": "instant", "inspection": test} for name in stage}
        votes |= dict.fromkeys(following, group["needed"])
    causes = [CCFGroup(stage, BetaFactor(group["common_cause"])) for group, stage in zip(groups, stages, strict=True)]
    return RepairableRBD(edges, units, k=votes, ccf_groups=causes)


def three_groups():
    own = {}
    for task, parameters, cells in (("price", YEARLY, 50_000), ("choose", CHOSEN, 500)):
        solve(parameters)
        alone, each = cpu_time(solve, parameters)[0], cpu_time(solve, parameters, cells)[0] / cells
        own[task] = each, alone
        figure(
            f"{task} three groups: a cell of a sweep; a job of its own", f"{each * 1e6:.0f} µs; {alone * 1e3:.1f} ms"
        )
    if not find_spec("repyability"):
        return print("  RePyability is not installed")
    peer_diagram(GROUPS)
    pricing, pfd = cpu_time(lambda: peer_diagram(GROUPS).mean_unavailability())
    figure("pfd: ours; RePyability's", f"{solve(YEARLY).rows()[0]['pfd']:.6g}; {pfd:.6g}")
    # It gives each channel an interval of its own: 78,125 plans where we have 125. So it is timed on the valves alone.
    valves = {"valves0": INTERVALS, "valves1": INTERVALS}
    choosing, _ = cpu_time(
        lambda: peer_diagram(GROUPS).optimal_inspection_intervals(
            list(valves), allowed=valves, min_availability=1 - MAX_PFD
        )
    )
    for task, seconds, target in (("price", pricing, 300), ("choose", choosing, 100)):
        each, alone = (seconds / ours for ours in own[task])
        what = f"{task}: RePyability's {seconds * 1e3:.0f} ms over ours, in a sweep; alone"
        figure(what, f"{each:.0f}×; {alone:.0f}×", f"{target}× in a sweep", each >= target)
    return None


def thirty_groups(seed):
    random = np.random.default_rng(seed)
    groups = []
    for at in range(30):
        count = int(random.integers(1, 4))
        group = {"name": f"g{at}", "count": count, "needed": max(1, count - 1), "common_cause": 0.1}
        group |= {"undetected_rate": 10 ** random.uniform(-7.5, -5.5), "test_cost": 10 ** random.uniform(2, 3.5)}
        extras = {
            "repair_time": random.choice([8, 24, 72]),
            "test_time": random.choice([0, 2]),
            "staggered": at % 3 == 0,
        }
        groups.append(group | (extras if seed % 2 else {}))
    system = {"mission_time": 87600, "groups": groups, "intervals": [730, 2190, 4380, 8760, 13140, 17520, 26280, 43800]}
    same = solve(system | {"intervals": [(4380, 8760, 17520)[seed % 3]]}).rows()[0]
    return system | {"max_pfd": same["pfd"]}


def time_tree(path):
    solve({"groups": [{"probability": 0.1}]})
    start = time.process_time()
    [row] = wearplan.solve(wearplan.load_job(path)).rows()
    return time.process_time() - start, own_peak_megabytes(), row["error"]


def scram_seconds(path):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(["scram", "--bdd", "--probability", "true", "-l", "1", path, "-o", os.devnull], check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def trees():
    if not (paths := sorted(Path(os.environ["FAULT_TREES"]).glob("*.xml")) if "FAULT_TREES" in os.environ else []):
        return print("  FAULT_TREES names no folder of trees")
    seconds, megabytes, errors = zip(*in_own_process(time_trees, paths), strict=True)
    figure(f"{len(paths)} trees, read and solved: total; unsolved", f"{sum(seconds):.1f} s; {sum(map(bool, errors))}")
    is_met = max(seconds) < 20 and max(megabytes) < 2000
    figure("the slowest; the most memory", f"{max(seconds):.1f} s; {max(megabytes):.0f} MB", "20 s; 2 GB", is_met)
    if shutil.which("scram"):
        peer = sum(map(scram_seconds, paths))
        figure(f"our total over SCRAM's {peer:.1f} s", f"{sum(seconds) / peer:.2f}×", "3×", sum(seconds) < 3 * peer)
    return None


def time_trees(paths):
    return list(map(time_tree, paths))


def main():
    three_groups()
    runs = [cpu_time(solve, thirty_groups(seed), repeats=1) for seed in range(6)]
    slowest, proven = max(run[0] for run in runs), sum(run[1].rows()[0]["optimum"] == "proven" for run in runs)
    figure("30 groups, 8 intervals: the slowest of 6; proven", f"{slowest:.1f} s; {proven}", "10 s", slowest < 10)
    trees()
    if "--full" in sys.argv:
        figure("a million cells, priced", f"{cpu_time(solve, YEARLY, 10**6, repeats=1)[0]:.0f} s")


if __name__ == "__main__":
    main()

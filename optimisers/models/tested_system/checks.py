"""Inputs that do not fit together."""

from collections import Counter
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

import numpy as np

from optimisers.core.arrays import Flags, Floats
from optimisers.core.errors import InputError, Problem, unknown_name
from optimisers.models.tested_system.inputs import Gate
from optimisers.models.tested_system.system import System

MOST_TESTS = 200_000
_MOST_PROBLEMS, _NAMED_IN_A_CIRCLE = 20, 8


def check_system(system: System) -> None:
    problems = [*_repeated_names(system), *_faults_of_gates(system)]
    for at_fault, name, message in broken_rules(system):
        places = np.flatnonzero(at_fault)[:_MOST_PROBLEMS].tolist()
        problems += [Problem(f"parameters.{name.format(at)}", message) for at in places]
    if problems:
        raise InputError.of(problems[:_MOST_PROBLEMS])


def broken_rules(system: System) -> Iterator[tuple[Flags, str, str]]:
    """Each with the groups at fault, the field to blame, and the message. It takes many systems at once."""
    return (rule for rule in _rules(system) if rule[0].any())


def _rules(system: System) -> Iterator[tuple[Flags, str, str]]:
    groups, intervals = system.groups, system.parameters.intervals
    has_partial_test, partial_coverage = groups["partial_test_interval"] > 0, groups["partial_test_coverage"]
    yield groups["needed"] > groups["count"], "groups.{}.needed", "must be at most the number of channels"
    yield (
        has_partial_test & np.isnan(partial_coverage),
        "groups.{}.partial_test_coverage",
        "this is required with a partial test",
    )
    yield (
        has_partial_test & (partial_coverage > groups["test_coverage"]),
        "groups.{}.partial_test_coverage",
        "must be at most the proof test's coverage, because a proof test finds all that a partial test would",
    )
    longest = np.where(system.free, max(intervals or [np.nan]), groups["test_interval"])
    yield (
        groups["test_time"] >= np.fmin(longest, groups["current_interval"]),
        "groups.{}.test_time",
        "must be shorter than the test interval, or the channel is never in service",
    )
    yield (
        (groups["down_at_start"] >= 0) & (groups["repair_time"] == 0),
        "groups.{}.repair_time",
        "must be above 0 for a channel that may start under repair",
    )
    yield (
        system.free & (not intervals),
        "intervals",
        "this is required while a group with hidden failures has no test_interval: list the intervals to choose from",
    )
    has_today = groups["current_interval"] > 0
    yield (
        system.free & ~has_today & has_today.any(axis=-1, keepdims=True),
        "groups.{}.current_interval",
        "this is required to compare with today, as another group has today's interval",
    )
    yield (
        system.varies & np.isnan(system.terms["mission_time"])[..., None],
        "mission_time",
        "this is required where there are hidden failures or tests",
    )
    yield (
        count_of_tests(system).sum(axis=-1, keepdims=True) > MOST_TESTS,
        "mission_time",
        f"holds more than {MOST_TESTS:,} tests. Check that it and the intervals are in the same unit, or shorten it",
    )


@np.errstate(over="ignore", invalid="ignore")
def count_of_tests(system: System) -> Floats:
    """How many times of test each group has in the mission, at its shortest interval."""
    groups = system.groups
    interval = np.where(system.free, min(system.parameters.intervals or [np.nan]), groups["test_interval"])
    tests = np.fmax(1 / np.fmin(interval, groups["current_interval"]), 0) + np.fmax(
        1 / groups["partial_test_interval"], 0
    )
    calendars = np.where(groups["staggered"] + groups["test_time"] > 0, groups["count"], 1)
    often = calendars * tests + np.fmax(1 / groups["overhaul_interval"], 0)
    return np.where(system.varies, often * system.mission_time[..., None], 0)


def _repeated_names(system: System) -> Iterator[Problem]:
    seen: set[str] = set()
    for kind, names in (("groups", system.names), ("gates", [gate.name for gate in system.parameters.gates or ()])):
        for at, name in enumerate(names):
            if name in seen:
                yield Problem(f"parameters.{kind}.{at}.name", f"'{name}' is already the name of another group or gate")
            seen.add(name)


def _faults_of_gates(system: System) -> Iterator[Problem]:
    if not (gates := system.parameters.gates):
        return
    known = dict.fromkeys([*system.names, *(gate.name for gate in gates)])
    for at, gate in enumerate(gates):
        if fault := _fault_of(gate, known):
            yield Problem(f"parameters.gates.{at}.{fault[0]}", fault[1])
            return
    try:
        TopologicalSorter({gate.name: gate.inputs for gate in gates}).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        names = " → ".join(circle[:_NAMED_IN_A_CIRCLE]) + " → …" * (len(circle) > _NAMED_IN_A_CIRCLE)
        yield Problem("parameters.gates", f"the gates form a cycle, each an input of the one before: {names}")
        return
    if above := next((gate.name for gate in gates if gates[0].name in gate.inputs), None):
        yield Problem("parameters.gates", f"the first gate must be the whole system, but it is an input of '{above}'")


def _fault_of(gate: Gate, known: dict[str, None]) -> tuple[str, str] | None:
    if stranger := next((name for name in gate.inputs if name not in known), None):
        return "inputs", f"'{stranger}' is an {unknown_name(stranger, list(known)[:200], 'group or gate')}"
    if len(set(gate.inputs)) < len(gate.inputs):
        return "inputs", f"names '{Counter(gate.inputs).most_common(1)[0][0]}' twice"
    if gate.logic == "not" and len(gate.inputs) > 1:
        return "inputs", "a not gate has one input"
    if gate.logic != "vote":
        return (
            None if gate.needed is None else ("needed", f"has no meaning with the logic '{gate.logic}'; leave it out")
        )
    if gate.needed is None:
        return "needed", "this is required: 1 for inputs in parallel, or their number for inputs in series"
    return (
        ("needed", f"must be at most the number of inputs, {len(gate.inputs)}")
        if gate.needed > len(gate.inputs)
        else None
    )

"""`tested_system` by two plain routes: simulating every failure, test and repair; and listing every state."""

import bisect
import itertools
import math
from fractions import Fraction

import numpy as np


def system_works(parameters, working):
    """`working` says, by name, whether each group works. The values may be arrays."""
    if not parameters.get("gates"):
        return np.all(list(working.values()), axis=0)
    gates = {gate["name"]: gate for gate in parameters["gates"]}

    def works(name):
        if name in working:
            return np.asarray(working[name])
        gate = gates[name]
        up = sum(works(each).astype(int) for each in gate["inputs"])
        if gate.get("logic") == "not":
            return np.asarray(up == 0)
        return np.asarray((len(gate["inputs"]) - up) % 2 == 0 if gate.get("logic") == "xor" else up >= gate["needed"])

    return works(parameters["gates"][0]["name"])


def enumerated(parameters):
    """The exact chance of being down and the failure frequency, for groups with no hidden failures."""
    events = []
    for group in parameters["groups"]:
        rate, share = Fraction(group.get("detected_rate", 0)), Fraction(group.get("detected_common_cause", 0))
        for channel in [None, *range(group.get("count", 1))]:
            own = rate * (share if channel is None else 1 - share)
            odds = own * Fraction(group.get("repair_time", 0))
            events.append((group["name"], channel, odds / (1 + odds), own))
            events.append((group["name"], channel, Fraction(0 if channel is None else group.get("probability", 0)), 0))
    events = [event for event in events if event[2]]
    states = np.array(list(itertools.product([False, True], repeat=len(events)))).reshape(2 ** len(events), -1)
    working = {}
    for group in parameters["groups"]:
        lost = [
            states[
                :,
                [
                    at
                    for at, event in enumerate(events)
                    if event[:2] in ((group["name"], None), (group["name"], channel))
                ],
            ].any(axis=1)
            for channel in range(group.get("count", 1))
        ]
        working[group["name"]] = sum(~each for each in lost) >= group.get("needed", 1)
    works, down, frequency = system_works(parameters, working), 0, 0
    for number, state in enumerate(states):
        chance = math.prod(event[2] if failed else 1 - event[2] for event, failed in zip(events, state, strict=True))
        if not works[number]:
            down += chance
            continue
        fatal = (at for at in range(len(events)) if not works[number | 1 << (len(events) - 1 - at)])
        frequency += chance * sum(events[at][3] for at in fatal)
    return float(down), float(frequency)


def _visits(first, interval, mission):
    return list(np.arange(first, mission, interval)) if interval else []


def _hidden_outages(rate, visits, repair_time, mission, random):
    """From each failure to the end of its repair."""
    outages, now, visits = [], 0.0, [*sorted(visits), math.inf]
    while rate and (now := now + random.exponential(1 / rate)) < mission:
        outages.append((now, now := visits[bisect.bisect(visits, now)] + repair_time))
    return outages


def _detected_outages(rate, repair_time, mission, random):
    """The process starts long before the mission, so that it has settled."""
    outages, now = [], -20 * repair_time - 5 / (rate or 1)
    while rate and (now := now + random.exponential(1 / rate)) < mission:
        outages.append((now, now := now + repair_time))
    return outages


def _group_outages(group, mission, random):
    """For each channel, its outages: (start, end, whether a random failure began it)."""
    get, count = group.get, group.get("count", 1)
    gap = get("test_interval", 0) / count if get("staggered") else get("test_time", 0)
    offsets = [get("first_test", 0) + channel * gap for channel in range(count)]
    full = [_visits(offset, get("test_interval"), mission) for offset in offsets]
    partial = [_visits(offset, get("partial_test_interval"), mission) for offset in offsets]
    overhauls, repair_time = _visits(0, get("overhaul_interval"), mission), get("repair_time", 0)
    lesser, coverage = get("partial_test_coverage", 0), get("test_coverage", 1)

    def failures(channels, hidden_share, detected_share):
        tests = [time for channel in channels for time in full[channel]] + overhauls
        strokes = [time for channel in channels for time in partial[channel]] + tests
        found = _detected_outages(get("detected_rate", 0) * detected_share, repair_time, mission, random)
        for share, visits in ((lesser, strokes), (coverage - lesser, tests), (1 - coverage, overhauls)):
            found += _hidden_outages(
                get("undetected_rate", 0) * hidden_share * share, visits, repair_time, mission, random
            )
        return [(*outage, True) for outage in found]

    beta, detected_beta = get("common_cause", 0), get("detected_common_cause", 0)
    common = failures(range(count), beta, detected_beta)
    return [
        common
        + failures([channel], 1 - beta, 1 - detected_beta)
        + [(time, time + get("test_time", 0), False) for time in full[channel]]
        + [(-1.0, math.inf, False)] * (random.random() < get("probability", 0))
        for channel in range(count)
    ]


def simulated_life(parameters, random):
    """One mission's share of time down, and its failures per unit time."""
    mission, groups = parameters["mission_time"], parameters["groups"]
    outages = [_group_outages(group, mission, random) for group in groups]
    every = [outage for channels in outages for channel in channels for outage in channel]
    edges = np.unique(np.clip([0, mission, *(time for outage in every for time in outage[:2])], 0, mission))
    middles, working = (edges[:-1] + edges[1:]) / 2, {}
    for group, channels in zip(groups, outages, strict=True):
        spans = (np.array([outage[:2] for outage in channel]).reshape(-1, 2, 1) for channel in channels)
        up = sum(~((span[:, 0] < middles) & (middles < span[:, 1])).any(axis=0) for span in spans)
        working[group["name"]] = up >= group.get("needed", 1)
    works = system_works(parameters, working)
    stops = np.isin(edges[1:-1][works[:-1] & ~works[1:]], [start for start, _, is_failure in every if is_failure])
    return np.diff(edges)[~works].sum() / mission, stops.sum() / mission

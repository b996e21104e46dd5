"""The model as it is stated, stopped states and all, in 60-digit arithmetic. It shares no code with the product."""

import mpmath

import wearplan


def solve_all(parameters, sweep=None, scenarios=(), **options):
    job = {"parameters": parameters, "options": options, "sweep": sweep or {}, "scenarios": list(scenarios)}
    return wearplan.solve({"model": "consecutive", **job}).rows()


def solve(parameters, **options):
    return solve_all(parameters, **options)[0]


def is_down(failed, n, k, layout):
    starts = range(n if layout == "circular" else n - k + 1)
    return any(all((start + step) % n in failed for step in range(k)) for start in starts)


def _generator(n, k, layout, rates, repair_rate):
    """As a dict of dicts, with the states that are up."""
    moves, up, waiting = {}, [], [()]
    while waiting:
        if (queue := waiting.pop()) in moves:
            continue
        moves[queue] = {queue[1:]: mpmath.mpf(repair_rate)} if queue else {}
        if not is_down(queue, n, k, layout):
            up.append(queue)
            moves[queue] |= {(*queue, u): mpmath.mpf(rates[u]) for u in range(n) if u not in queue and rates[u]}
        waiting += moves[queue]
    return moves, up


def _matrix(moves, states):
    place = {state: at for at, state in enumerate(states)}
    matrix = mpmath.zeros(len(states))
    for state, at in place.items():
        matrix[at, at] = -sum(moves[state].values())
        for target in moves[state].keys() & place.keys():
            matrix[at, place[target]] = moves[state][target]
    return matrix


@mpmath.workdps(60)
def precise(n, k, layout, failure_rate, repair_rate, time):
    rates = failure_rate if isinstance(failure_rate, list) else [failure_rate] * n
    moves, up = _generator(n, k, layout, rates, repair_rate)
    working, states = _matrix(moves, up), list(moves)
    balance = _matrix(moves, states).T
    balance[0, :] = mpmath.ones(1, len(states))
    shares = dict(zip(states, mpmath.lu_solve(balance, mpmath.eye(len(states))[:, 0]), strict=True))
    reliability = sum(mpmath.expm(working * time)[0, :])
    values = {
        "mttff": mpmath.lu_solve(-working, mpmath.ones(len(up), 1))[0],
        "availability": sum(shares[state] for state in up),
        "unavailability": sum(share for state, share in shares.items() if state not in up),
        "failure_frequency": sum(shares[s] * rate for s in up for target, rate in moves[s].items() if target not in up),
        "reliability": reliability,
        "unreliability": 1 - reliability,
    }
    return {name: float(value) for name, value in values.items()}

"""Damaged input for every parser that we wrote: each case must get a result or a clear refusal."""

import argparse

from benchmarks.report import figure
from tests.fuzzing.fuzzer import fuzz

CASES = {"numbers": 100_000, "units": 100_000, "dates": 3000, "tables": 3000, "documents": 5000, "policies": 5000}
CASES |= {"system_policies": 5000, "fault_trees": 5000}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="ten times as many cases")
    parser.add_argument("--first", type=int, default=0, help="the number of the first case, which is also its seed")
    parser.add_argument("parsers", nargs="*", default=CASES, metavar="PARSER", help=", ".join(CASES))
    arguments = parser.parse_args()
    faults = {}
    for name in arguments.parsers:
        found = fuzz(name, arguments.first, CASES[name] * (10 if arguments.full else 1))
        figure(f"{name}: read, refused, faults", f"{found['read']:,}, {found['refused']:,}, {len(found['faults'])}")
        faults |= {f"{name}: {place}": case for place, case in found["faults"].items()}
    if faults:
        raise SystemExit("\n".join(f"{place}, {case}" for place, case in faults.items()))


if __name__ == "__main__":
    main()

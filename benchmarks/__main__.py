"""Run every benchmark, or those named, each in a process of its own."""

import argparse
import subprocess
import sys
from pathlib import Path

SOURCES = {path.stem: path.read_text() for path in sorted(Path(__file__).parent.glob("[a-z]*.py"))}
BENCHMARKS = [name for name, source in SOURCES.items() if "\ndef main(" in source]

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
parser.add_argument("--full", action="store_true", help="also the long studies")
arguments = parser.parse_args()
if unknown := set(arguments.names) - set(BENCHMARKS):
    parser.error(f"no such benchmark: {', '.join(unknown)}")

failed = []
for name in arguments.names or BENCHMARKS:
    print(f"\n{name}", flush=True)
    flags = ["--full"] if arguments.full and "--full" in SOURCES[name] else []
    if subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *flags], check=False).returncode:
        failed.append(name)
sys.exit(f"\nFailed: {', '.join(failed)}" if failed else 0)

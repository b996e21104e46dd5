"""The property tests, on several times as many random cases as `make test` gives them."""

import os
import subprocess
import sys
from pathlib import Path

from tests.depth import THOROUGH

ROOT = Path(__file__).parents[1]


def main() -> None:
    files = [path for path in sorted(ROOT.glob("tests/**/test_*.py")) if "from tests.depth import" in path.read_text()]
    command = [sys.executable, "-m", "pytest", "--quiet", "--numprocesses", "2", *files]
    sys.exit(subprocess.run(command, cwd=ROOT, env=os.environ | {THOROUGH: "1"}, check=False).returncode)


if __name__ == "__main__":
    main()

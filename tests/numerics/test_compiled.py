"""Compiled code that is kept on disk never outlives its source."""

import shutil
import subprocess
import sys
from pathlib import Path

from optimisers.numerics import compiled

KERNEL = """from optimisers.numerics.compiled import kernel
from optimisers.steps import step

@kernel
def answer():
    return step()
"""
STEPS = """from optimisers.numerics.compiled import routine
from optimisers.limits import LIMIT

@routine
def step():
    return LIMIT
"""
SCRIPT = "from optimisers.kernel import answer; print(answer(), sum(answer.stats.cache_hits.values()))"


def test_a_kernel_is_cached_until_anything_that_it_imports_changes(tmp_path):
    (package := tmp_path / "optimisers" / "numerics").mkdir(parents=True)
    for name in ("compiled.py", "kernel_cache.py"):
        shutil.copy(Path(compiled.__file__).with_name(name), package)
    for name, source in {"__init__": "", "kernel": KERNEL, "steps": STEPS}.items():
        package.with_name(f"{name}.py").write_text(source)

    def answer_and_hits(limit):
        package.with_name("limits.py").write_text(f"LIMIT = {limit}")
        return subprocess.check_output([sys.executable, "-B", "-c", SCRIPT], cwd=tmp_path, text=True).split()

    assert [answer_and_hits(limit) for limit in (1, 1, 2)] == [["1", "0"], ["1", "1"], ["2", "0"]]

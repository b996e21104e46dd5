"""Compiled code that is kept on disk never outlives its source, and a bad cache does no harm."""

import gc
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core.codegen import JITCodeLibrary

from optimisers.numerics import compiled
from optimisers.numerics.linking import KernelCompiler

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


@pytest.fixture
def answer_and_hits(tmp_path):
    (package := tmp_path / "optimisers" / "numerics").mkdir(parents=True)
    for name in ("compiled.py", "kernel_cache.py", "linking.py"):
        shutil.copy(Path(compiled.__file__).with_name(name), package)
    for name, source in {"__init__": "", "kernel": KERNEL, "steps": STEPS}.items():
        package.with_name(f"{name}.py").write_text(source)

    def run(limit, **variables):
        package.with_name("limits.py").write_text(f"LIMIT = {limit}")
        environment = os.environ | {"NUMBA_CACHE_DIR": ""} | variables
        command = [sys.executable, "-B", "-c", SCRIPT]
        return tuple(map(int, subprocess.check_output(command, cwd=tmp_path, env=environment).split()))

    return run


def test_a_kernel_is_cached_until_anything_that_it_imports_changes(answer_and_hits):
    assert [answer_and_hits(limit) for limit in (1, 1, 2)] == [(1, 0), (1, 1), (2, 0)]


def test_an_empty_cache_file_is_replaced(answer_and_hits, tmp_path):
    answer_and_hits(1)
    for ending in ("nbi", "nbc"):
        (file,) = tmp_path.rglob(f"*.{ending}")
        file.write_bytes(b"")
        assert answer_and_hits(1) == (1, 0)
    assert answer_and_hits(1) == (1, 1)


def test_a_read_only_install_without_a_home_uses_a_private_temporary_folder(answer_and_hits, tmp_path):
    """Permissions do not stop root, so files stand where the cache's folders would have to be made."""
    (blocked := tmp_path / "optimisers" / "__pycache__").touch()
    (temporary := tmp_path / "temporary").mkdir()
    homeless = {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked), "TMPDIR": str(temporary)}
    assert [answer_and_hits(1, **homeless) for _ in range(2)] == [(1, 0), (1, 1)]
    next(temporary.iterdir()).chmod(0o777)
    assert answer_and_hits(1, **homeless) == (1, 0)


def test_only_the_kernel_becomes_machine_code_and_numba_is_left_as_it_was():
    thresholds = gc.get_threshold()
    half = compiled.routine(lambda number: number / 2)
    quarter = numba.njit(pipeline_class=KernelCompiler)(lambda number: half(half(number)))
    assert quarter(10.0) == 2.5
    assert [result.library._is_only_linked for one in (half, quarter) for result in one.overloads.values()] == [
        True,
        False,
    ]

    foreign = numba.njit(lambda number: half(number) + 1)
    assert foreign(10.0) == 6
    assert [type(result.library) for result in foreign.overloads.values()] == [JITCodeLibrary]
    assert gc.get_threshold() == thresholds

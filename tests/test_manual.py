"""The manual's `python` and `sh` blocks run, page by page and in order, and its links lead somewhere."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import wearplan
from tests.processes import Process, environment

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def named(pages):
    return pytest.mark.parametrize("path", pages, ids=[page.stem for page in pages])


@named([page for page in PAGES if BLOCK.search(page.read_text())])
def test_the_blocks_run(path, service, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    shell = environment() | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    names = {}
    for language, code in BLOCK.findall(path.read_text().replace("http://127.0.0.1:8000", service.url)):
        if language == "sh":
            ran = subprocess.run(["bash", "-euo", "pipefail", "-c", code], cwd=tmp_path, env=shell, capture_output=True)
            assert ran.returncode == 0, (code, ran.stderr.decode())
        else:
            with contextlib.chdir(tmp_path):
                exec(compile(code, str(path), "exec"), names)


@named(PAGES)
def test_links_lead_somewhere(path):
    for target, heading in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)", path.read_text()):
        linked = path.parent / target if target else path
        assert linked.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.+)", linked.read_text(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs/scripting.md").read_text()
    for name in set(wearplan.__all__) - {"__version__"}:
        assert getattr(wearplan, name).__doc__
        assert f"`{name}" in manual


def test_the_readmes_first_command_opens_on_a_result(tmp_path):
    command = re.search(r"```console\n(.*?) +#", (ROOT / "README.md").read_text())[1]
    with Process(
        command.split(), tmp_path / "log", ROOT, {"MAKEFLAGS": "", "ARGS": ""}, port=0, data=tmp_path / "data"
    ) as make:
        client = wearplan.Client(make.await_output(r"ready at (\S+)\n")[1])
        opening = client.job(client.jobs()[0]["id"]).wait().summary()
        assert opening == wearplan.solve(wearplan.example("cooling-fan")).summary() and "€" in opening

import csv
import json
import os
import pty
import subprocess
import sys
from contextlib import suppress
from datetime import date

import pytest
from pyarrow import parquet

import wearplan
from optimisers.registry import MODELS
from tests.jobs import changed, grid
from tests.processes import WEARPLAN, command_line, environment, free_port
from tests.tolerance import approx
from wearplan.commands.run import run


@pytest.fixture
def job_file(tmp_path):
    (path := tmp_path / "job.json").write_text(json.dumps(grid(3, 4)))
    return path


def test_an_example_piped_to_run():
    assert "relay" in command_line("examples").stdout.split()
    solved = command_line("run", "-", input=command_line("examples", "relay").stdout)
    (row,) = csv.DictReader(solved.stdout.splitlines())
    assert float(row["cost_rate"]) == approx(404.2297991)
    assert solved.stderr.startswith("Inspect every 34.1;")


def test_here_and_on_a_server_give_the_same_file(service, job_file, tmp_path):
    assert command_line("run", job_file, "--out", tmp_path / "here.parquet").stdout == ""
    assert command_line("run", job_file, "--out", tmp_path / "there.parquet", "--server", service.url).returncode == 0
    for name in ("here", "there"):
        assert parquet.read_table(tmp_path / f"{name}.parquet") == wearplan.solve(grid(3, 4)).table


def test_a_finished_download_outlives_a_failure_to_read_the_warnings(service, job_file, tmp_path, monkeypatch, capsys):
    def refuse(*_):
        raise wearplan.ServerError("the server is restarting", 503)

    monkeypatch.setattr(wearplan.Client, "_warnings", refuse)
    run(job_file, out=tmp_path / "kept.parquet", server=service.url)
    assert parquet.read_table(tmp_path / "kept.parquet").num_rows == 12
    assert "the server is restarting" in capsys.readouterr().err


def test_the_order_of_a_fleet_sheets_dates_can_be_given(tmp_path, capsys):
    job = {"model": "work_plan", "parameters": MODELS["work_plan"].example["parameters"] | {"weeks": 4}}
    (tmp_path / "job.json").write_text(json.dumps(job))
    (tmp_path / "assets.csv").write_text("id,kind,last_done,hours\nF-1,filter,03/04/2026,2\n")
    with pytest.raises(ValueError, match="Give --date-order"):
        run(tmp_path / "job.json", fleet=tmp_path / "assets.csv")
    due = {}
    for order in ("dmy", "mdy"):
        run(tmp_path / "job.json", fleet=tmp_path / "assets.csv", date_order=order)
        due[order] = date.fromisoformat(next(csv.DictReader(capsys.readouterr().out.splitlines()))["due"])
    assert due["dmy"] - due["mdy"] == date(2026, 4, 3) - date(2026, 3, 4)


def test_bad_input_exits_2_with_one_line(service, job_file, tmp_path):
    (bad := tmp_path / "bad.json").write_text(json.dumps(changed(minor_success=1.2)))
    for arguments, message in [
        (["run", bad], "parameters.minor_success: must be at most 1, not 1.2"),
        (["run", bad, "--server", service.url], "parameters.minor_success: must be at most 1, not 1.2"),
        (["run", "missing.toml"], "missing.toml: No such file or directory"),
        (
            ["run", job_file, "--out", "grid.txt"],
            "cannot tell the format of 'grid.txt': end it in .csv, .parquet, .xlsx, .json",
        ),
        (
            ["run", job_file, "-o", "job.json"],
            "--out job.json would overwrite an input of this command; choose another name",
        ),
        (
            ["run", "relay"],
            "relay: No such file or directory. For the example: wearplan examples relay | wearplan run -",
        ),
        (["fit", "events"], "give the log's file too: wearplan fit events FILE"),
        (["examples", "rely"], "rely: unknown example; did you mean 'relay'?"),
    ]:
        refused = command_line(*arguments, cwd=tmp_path)
        assert (refused.returncode, refused.stdout, refused.stderr) == (2, "", f"wearplan: {message}\n")


def test_an_absent_server_is_named(job_file):
    failed = command_line("run", job_file, "--server", url := f"http://127.0.0.1:{free_port()}")
    assert failed.returncode == 1
    assert failed.stderr.startswith(f"wearplan: no answer from {url}")


def test_a_terminal_gets_a_bar_that_leaves_the_rows_whole(job_file):
    ours, theirs = pty.openpty()
    shown = b""
    with subprocess.Popen(
        [*WEARPLAN, "run", job_file], stdout=theirs, stderr=theirs, env=environment() | {"TERM": "xterm"}
    ):
        os.close(theirs)
        with os.fdopen(ours, "rb", buffering=0) as terminal, suppress(OSError):  # Linux ends a terminal with an error.
            while piece := terminal.read(4096):
                shown += piece
    assert b"Solving 12 cells" in shown
    # What is left of a line is whatever follows the last order to erase it.
    lines = [line.rpartition(b"\x1b[2K")[2].decode() for line in shown.split(b"\r\n")]
    header, *rows = csv.reader(line for line in lines if line and "Solving" not in line)
    assert (header[0], [len(row) for row in rows]) == ("replace_cost", [len(header)] * 12)


def test_a_reader_that_stops_early_is_no_error(tmp_path):
    (path := tmp_path / "job.json").write_text(json.dumps(grid(100, 100)))
    with subprocess.Popen([*WEARPLAN, "run", path], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as running:
        running.stdout.readline()
        running.stdout.close()
        assert running.stderr.read() == b""


def test_help_imports_nothing_heavy():
    shown = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "wearplan", "--help"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in shown.stderr.splitlines()}
    assert "Examples:" in shown.stdout
    assert "typer" in imported
    assert imported.isdisjoint({"numpy", "pydantic", "flask", "celery", "redis", "pyarrow"})

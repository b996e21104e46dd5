"""The same report from Python and from the command line, solved here or on a server."""

import json

import openpyxl
import pytest

import wearplan
from tests.presenting.solved import gearboxes
from tests.processes import command_line
from wearplan.fitting import with_fleet


def below_the_date(path):
    return list(openpyxl.load_workbook(path, data_only=True).active.values)[2:]


def test_every_route_gives_the_same_report(service, tmp_path):
    (job := tmp_path / "job.json").write_text(json.dumps(gearboxes(8)))
    wearplan.solve(gearboxes(8)).save_report(tmp_path / "here.xlsx")
    service.client.submit(gearboxes(8)).wait().save_report(tmp_path / "there.xlsx")
    for name, where in (("run", ()), ("sent", ("--server", service.url))):
        ran = command_line("run", job, "--report", tmp_path / f"{name}.xlsx", *where)
        assert (ran.returncode, len(ran.stdout.splitlines())) == (0, 9), ran.stderr
    expected = below_the_date(tmp_path / "here.xlsx")
    assert expected[1][0].startswith("8 assets cost €")
    assert [below_the_date(tmp_path / f"{name}.xlsx") for name in ("there", "run", "sent")] == [expected] * 3


def test_a_report_overwrites_no_input_and_is_a_workbook(tmp_path):
    with pytest.raises(ValueError, match=r"must end in \.xlsx"):
        wearplan.solve(gearboxes(2)).save_report(tmp_path / "plan.csv")
    (sheet := tmp_path / "fleet.xlsx").write_bytes(b"kept")
    ran = command_line("run", "-", "--fleet", sheet, "--report", sheet, input="{}")
    assert ran.returncode and "would overwrite" in ran.stderr and sheet.read_bytes() == b"kept"


def test_a_fleet_sheets_own_words_reach_the_report(tmp_path):
    sheet = f"id,scale,Site,{'Remarks ' * 50}\nG1,18000,North,noisy\nG2,9000,South,\n".encode()
    wearplan.solve(with_fleet(gearboxes(3), sheet)).save_report(tmp_path / "plan.xlsx")
    assert {("G1", "North"), ("G2", "South")} <= {row[:2] for row in below_the_date(tmp_path / "plan.xlsx")}

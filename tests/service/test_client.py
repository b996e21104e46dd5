"""`Client`: what it sends, a server that is silent, and an answer that was cut where HTTP cannot show it."""

import socket
from datetime import date, datetime

import pytest

import wearplan
from tests.jobs import changed
from wearplan.endings import checked_to_the_end


def test_wait_gives_up_on_a_silent_port():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        job = wearplan.Client(f"http://127.0.0.1:{silent.getsockname()[1]}").job("0" * 32)
        with pytest.raises(TimeoutError, match="no status of the job after 1 s"):
            job.wait(timeout=1)


def test_a_job_with_dates_gives_there_what_it_gives_here(service):
    moments = {"A": date(2026, 3, 4), "B": datetime.fromisoformat("2026-05-06T07:30")}
    wall = {"failure_level": 6, "drift": 0.2, "volatility": 0.3, "period": 2, "threshold": 4}
    costs = {"inspection_cost": 1, "preventive_cost": 40, "corrective_cost": 700}
    units = [{"name": name, "level": 3, "time": moment} for name, moment in moments.items()]
    job = {"model": "degradation", "time_unit": "years", "parameters": wall | costs | {"units": units}}
    assert wearplan.Client(service.url).submit(job).wait().rows() == wearplan.solve(job).rows()


@pytest.mark.parametrize("ending", ["csv", "json", "parquet", "xlsx"])
def test_a_file_cut_at_any_byte_is_refused(ending, tmp_path):
    names = ('two\nlines, "quoted"', "plain", '"\n')
    wearplan.solve(changed() | {"scenarios": [{"id": name} for name in names]}).save(path := tmp_path / f"a.{ending}")
    whole = path.read_bytes()
    for size in (1, 7, len(whole)):
        pieces = [whole[start : start + size] for start in range(0, len(whole), size)]
        assert b"".join(checked_to_the_end(pieces, ending, len(names))) == whole
    for length in range(len(whole)):
        with pytest.raises(wearplan.ServerError, match="was cut"):
            list(checked_to_the_end([whole[:length]], ending, len(names)))

"""`Client` against a server that is silent, or whose answer was cut where HTTP cannot show it."""

import socket

import pytest

import wearplan
from tests.jobs import changed
from wearplan.endings import checked_to_the_end


def test_wait_gives_up_on_a_silent_port():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        job = wearplan.Client(f"http://127.0.0.1:{silent.getsockname()[1]}").job("0" * 32)
        with pytest.raises(TimeoutError, match="no status of the job after 1 s"):
            job.wait(timeout=1)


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

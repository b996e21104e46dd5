"""The embedded store on a small disk of its own, and with a damaged file."""

import os
import shutil

import pytest

import wearplan
from tasks.settings import Settings
from tasks.store import Store
from tests.jobs import grid
from tests.processes import EmbeddedRedis, Service, command_line, eventually, hold, release, submit_without_web
from tests.surroundings import SmallDisk
from wearplan.launcher.embedded import locked_folder
from wearplan.launcher.supervisor import embedded_store


@pytest.fixture
def disk(tmp_path):
    try:
        small = SmallDisk(tmp_path / "data", megabytes=32)
    except PermissionError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))
    with small:
        yield small


def says_disk_is_full(service):
    reply = service.http("POST", "/api/v1/jobs", grid(2, 2))
    assert reply.status in (202, 503)
    return reply.status == 503 and "disk of the job store is full" in reply.json()["detail"]


def test_another_program_fills_the_disk(disk, tmp_path):
    expected = wearplan.solve(grid(30, 1000)).table
    with Service(tmp_path, workers=1, lease_seconds=2) as first:
        (old := first.client.submit(grid(3, 4))).wait()
        running = hold(first.client, grid(30, 1000))
        disk.fill()
        eventually(lambda: says_disk_is_full(first))
        release(running)
        first.await_output(r"the disk that holds \S+ is full")
        assert first.http("GET", "/healthz").status == 503
        assert len(old.wait()) == 12
    with Service(tmp_path, workers=1, lease_seconds=2) as second:
        assert says_disk_is_full(second)
        second.client.job(old.id).delete()
        disk.free()
        assert second.client.job(running.id).wait().table == expected
        eventually(lambda: second.http("GET", "/healthz").status == 200)


def test_jobs_fill_the_disk_and_deleting_one_frees_it(disk, tmp_path):
    with Service(tmp_path, workers=1) as service:
        (first := service.client.submit(grid(200, 1000))).wait()
        second = service.client.submit(grid(5000, 1000))
        service.await_output("is full, or nearly")
        assert says_disk_is_full(service)
        assert "Redis stopped" not in service.output()
        with pytest.raises(wearplan.ServerError, match="disk"):
            service.client.submit(grid(3, 4))
        second.delete()
        service.await_output("has room again")
        assert len(first.wait()) == 200_000
        first.delete()
        eventually(lambda: shutil.disk_usage(disk.folder).used < 4 * 2**20)
        assert len(service.client.submit(grid(3, 4)).wait()) == 12


def test_a_first_start_on_a_full_disk_names_the_cause(disk):
    disk.fill()
    refused = command_line("serve", "--port", 0, "--data", disk.folder)
    assert refused.returncode == 2
    assert f"the disk that holds {disk.folder}/store is full" in refused.stderr


@pytest.fixture
def stopped(tmp_path):
    """The append-only file of a store that has accepted three jobs, and their ids."""
    with EmbeddedRedis(tmp_path) as server:
        jobs = [submit_without_web(server.url, grid(3, columns)) for columns in (2, 3, 4)]
    (path,) = (tmp_path / "store/appendonlydir").glob("*.incr.aof")
    return path, jobs


HALF_A_TRANSACTION = b"*1\r\n$5\r\nMULTI\r\n*3\r\n$3\r\nSET\r\n$1\r\na\r\n"


@pytest.mark.parametrize("end", [bytes(4096), b"\xff rubbish\r\n", HALF_A_TRANSACTION + bytes(99)], ids=len)
def test_a_damaged_end_is_set_aside_and_no_job_is_lost(stopped, end, tmp_path, caplog):
    path, jobs = stopped
    path.write_bytes(path.read_bytes() + end)
    with locked_folder(tmp_path) as lock, embedded_store(tmp_path, lock) as store:
        assert [status.id for status in Store(Settings(store.url)).page(0, 9)[0]] == jobs[::-1]
    assert "damaged end" in caplog.text
    assert [kept.read_bytes() for kept in (tmp_path / "store").glob("damaged-end-*")] == [end]


def test_damage_before_accepted_jobs_is_named_and_left_alone(stopped, tmp_path):
    path, jobs = stopped
    content = path.read_bytes()
    place = content.index(jobs[1].encode())
    path.write_bytes(damaged := content[: place - 40] + bytes(80) + content[place + 40 :])
    refused = command_line("serve", "--port", 0, "--data", tmp_path)
    assert refused.returncode == 2
    assert f"{path} is damaged at byte" in refused.stderr
    assert path.read_bytes() == damaged

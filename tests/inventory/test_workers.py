import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from tests import chunk_work
from underlay.analytics.availability import services as availability
from underlay.analytics.budget import Budget
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.generation.inventory import generated_inventory
from underlay.inventory.errors import UnderlayError
from underlay.inventory.workers import cluster, local
from underlay.inventory.workers.cluster import Cluster
from underlay.inventory.workers.local import LocalCores

QUESTIONS = [
    ["survivability"],
    ["reliability", "--method", "monte-carlo", "--samples", "300000", "--seed", "7"],
]


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(local, "WORTH_A_PROCESS_SECONDS", 0)


def answers(cli, *options):
    found = [cli.json(*question, "--no-write", *options) for question in QUESTIONS]
    return [{**answer, "timing": None} for answer in found]


@pytest.mark.usefixtures("eager")
def test_local_processes_share_the_work_and_outlive_a_dead_one(tmp_path):
    cores = LocalCores(2)
    try:
        for offset in (0, 1):
            values, pids = zip(*cores(chunk_work.square_and_pid, offset, range(10)), strict=True)
            assert (list(values), len(set(pids))) == ([offset + n**2 for n in range(10)], 2)
        assert cores(chunk_work.kill_first_helper, (tmp_path / "died", os.getpid()), range(6)) == list(range(6))
    finally:
        cores.close()


@pytest.mark.usefixtures("eager")
def test_only_the_parent_can_be_reached_by_ctrl_c():
    cores = LocalCores(2)
    try:
        held_back = dict(cores(chunk_work.holds_back_ctrl_c, None, range(10)))
    finally:
        cores.close()
    assert held_back.pop(os.getpid()) is False
    assert list(held_back.values()) == [True]


def test_short_work_starts_no_process():
    assert {pid for _, pid in LocalCores(2)(chunk_work.square_and_pid, 0, range(2))} == {os.getpid()}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@pytest.fixture
def scheduler(tmp_path):
    """A scheduler and two worker processes, all on loopback."""
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["distributed.cli.dask_worker", address, "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path]
    processes = [
        subprocess.Popen([sys.executable, "-m", *arguments, *shared], cwd=Path(__file__).parents[2])
        for arguments in (["distributed.cli.dask_scheduler", "--port", str(port)], worker, worker)
    ]
    try:
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.usefixtures("eager")
def test_every_runner_gives_the_same_answer_while_workers_die(cli, put, scheduler, tmp_path, monkeypatch, caplog):
    address, workers = scheduler
    network = generated_inventory(60)
    put(network)
    alone = answers(cli, "--workers", "1")
    assert answers(cli, "--workers", "2") == alone
    assert answers(cli, "--scheduler", address) == alone

    remote = Cluster(address)

    def with_a_death(work, shared, chunks):
        return remote(chunk_work.dying_once, (tmp_path / "died", os.getpid(), work, shared), list(enumerate(chunks)))

    monkeypatch.setattr(availability, "SERVICES_A_CHUNK", 30)
    evaluator = availability.AvailabilityEvaluator(FailureModel(network))
    expected = evaluator.services(network.services)
    assert evaluator.services(network.services, Budget(run_chunks=with_a_death)) == expected
    assert sorted(str(worker.poll()) for worker in workers) == ["-9", "None"]
    assert "the rest runs here" not in caplog.text

    monkeypatch.setattr(cluster, "WITHOUT_WORKERS_SECONDS", 1)
    for worker in workers:
        worker.kill()
    assert remote(chunk_work.square_and_pid, 0, [3]) == [(9, os.getpid())]
    assert "it has no workers" in caplog.text
    remote.close()


def test_a_worker_of_another_release_is_not_trusted(caplog):
    settings = {"processes": False, "host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **settings) as workers:
        remote = Cluster(workers.scheduler_address)
        remote._release = "another"
        assert remote(chunk_work.square_and_pid, 0, [3]) == [(9, os.getpid())]
        remote.close()
    assert "a worker has another release of Underlay); the rest runs here" in caplog.text


def test_a_scheduler_that_is_not_there_gets_one_line(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as reserved, pytest.raises(UnderlayError, match="no Dask scheduler answers at"):
        reserved.bind(("127.0.0.1", 0))
        Cluster(f"tcp://127.0.0.1:{reserved.getsockname()[1]}")

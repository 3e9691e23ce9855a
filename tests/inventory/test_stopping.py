"""Work that would take hours ends at Ctrl-C and at the time limit."""

import signal
import subprocess
import sys
import time
from dataclasses import replace

import pytest

import underlay
from underlay.analytics.errors import QuestionError
from underlay.analytics.generation.plant import generated_plant
from underlay.inventory.conversion import rows_from_network

PATIENCE_SECONDS = 120
ENDLESS = {
    "sampler": ["reliability", "--method", "monte-carlo", "--samples", str(10**14)],
    "kernel": ["reliability", "--polynomial", "--method", "enumeration", "--risks", "fiber"],
}
ANNOUNCING = """
import sys
from underlay.inventory.cli.main import main
from underlay.inventory.snapshot import Snapshot

start = Snapshot.__init__
Snapshot.__init__ = lambda *given, **named: start(*given, **named) or print("pulled", file=sys.stderr, flush=True)
main()
"""


@pytest.fixture(scope="module")
def plant(store):
    network = generated_plant(24, 44, seed=0)
    network = replace(network, fibers=tuple(row._replace(failure_probability=0.1) for row in network.fibers))
    store.revise("endless", lambda _: rows_from_network(network))
    return "endless"


@pytest.mark.parametrize("work", ENDLESS)
def test_ctrl_c_ends_a_command_with_no_traceback(plant, work):
    arguments = [*ENDLESS[work], "--time-limit", "1e6", "--network", plant]
    with subprocess.Popen([sys.executable, "-c", ANNOUNCING, *arguments], stderr=subprocess.PIPE, text=True) as command:
        try:
            assert command.stderr.readline() == "pulled\n"
            time.sleep(3)
            command.send_signal(signal.SIGINT)
            assert "Traceback" not in command.communicate(timeout=PATIENCE_SECONDS)[1]
            assert command.returncode == 130
        finally:
            command.kill()


def test_the_time_limit_gives_an_interval(cli, plant):
    answer = cli.json(*ENDLESS["sampler"], "--time-limit", "1", "--network", plant)
    assert answer["exact"] is False
    assert 0 < answer["failure_probability"] < 1


@pytest.mark.parametrize("limit", [-1, float("nan")])
def test_a_limit_that_is_no_time_is_refused_in_python_too(plant, limit):
    with underlay.open_network(plant) as network, pytest.raises(QuestionError, match="a number of 0 or more"):
        network.cut(time_limit=limit)

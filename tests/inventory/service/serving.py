"""The real `underlay serve`, on a free port of the loopback interface."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx
import psutil

PROGRAM = "from underlay.inventory.cli.main import main; main()"
TOKEN, READ_TOKEN = "a-token-that-may-change", "a-token-that-may-only-read"


@dataclass
class Served:
    url: str
    link: str
    process: psutil.Popen
    log_file: Path
    token: str = TOKEN
    read_token: str = READ_TOKEN

    def client(self, token=TOKEN, network=None):
        """With a network, paths start after its name."""
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        base = f"{self.url}/api/networks/{network}" if network else self.url
        return httpx.Client(base_url=base, headers=headers, timeout=120, trust_env=False)

    def processes(self):
        return self.process.children(recursive=True)

    def log(self):
        return self.log_file.read_text()


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.05)
    return value


@contextmanager
def serving(env=None, *arguments) -> Iterator[Served]:
    """`env` is added to this process's environment."""
    own = {
        "UNDERLAY_TOKEN": TOKEN,
        "UNDERLAY_READ_TOKEN": READ_TOKEN,
        "NETBOX_URL": "",
        "NETBOX_TOKEN": "netbox-secret",
    }
    environment = {**os.environ, **own, **(env or {})}
    command = [sys.executable, "-c", PROGRAM, "serve", "--port", "0", "--json", *map(str, arguments)]
    with (
        tempfile.NamedTemporaryFile() as log,
        psutil.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=log) as process,
    ):
        try:
            listening = json.loads(process.stdout.readline() or "{}")
            assert "url" in listening, Path(log.name).read_text()
            yield Served(listening["url"], listening["link"], process, Path(log.name))
        finally:
            if process.poll() is None:
                process.terminate()

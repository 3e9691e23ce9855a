"""The service's end of a worker process."""

import asyncio
import os
import pickle
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from typing import Any, Self

import psutil

from underlay.inventory.service.worker import LENGTH


class Ended(Exception):
    """The process is gone."""


class Process:
    _process: psutil.Process

    def __init__(self, channel: socket.socket) -> None:
        channel.setblocking(False)
        self._channel = channel
        self._first_mb = 0.0
        self._child: subprocess.Popen[bytes] | None = None
        self.yielded = False

    @classmethod
    async def start(cls) -> Self:
        ours, theirs = socket.socketpair()
        with theirs:
            # -P keeps the working folder off the import path, and a session of its own leaves Ctrl-C to the service.
            child = subprocess.Popen(
                [sys.executable, "-P", "-m", "underlay.inventory.service.worker", str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=2,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
            )
        started = cls(ours)
        started._child = child
        return await started._greeted()

    async def fork(self) -> Self:
        ours, theirs = socket.socketpair()
        # If the order cannot be sent, the new socket reads as closed.
        with theirs, suppress(OSError):
            socket.send_fds(self._channel, [LENGTH.pack(0)], [theirs.fileno()])
        return await type(self)(ours)._greeted()

    async def _greeted(self) -> Self:
        try:
            self._process = psutil.Process(await self._receive())
            self._first_mb = self.grown_mb()
        except BaseException as error:
            self._channel.close()
            if isinstance(error, psutil.Error):
                raise Ended from None
            raise
        return self

    async def call(self, method: str, *arguments: Any) -> Any:
        """A method of the worker's `Desk`."""
        data = pickle.dumps((method, arguments))
        try:
            await asyncio.get_running_loop().sock_sendall(self._channel, LENGTH.pack(len(data)) + data)
        except OSError:
            raise Ended from None
        return await self._receive()

    async def _receive(self) -> Any:
        (length,) = LENGTH.unpack(await self._read(LENGTH.size))
        return pickle.loads(await self._read(length))

    async def _read(self, length: int) -> bytearray:
        data, filled = bytearray(length), 0
        while filled < length:
            count = 0
            with suppress(OSError):
                count = await asyncio.get_running_loop().sock_recv_into(self._channel, memoryview(data)[filled:])
            if not count:
                raise Ended
            filled += count
        return data

    @property
    def alive(self) -> bool:
        """Of a process that has no call to answer, and so nothing to say."""
        try:
            return bool(self._channel.recv(1, socket.MSG_PEEK))
        except OSError as error:
            return isinstance(error, BlockingIOError)

    def grown_mb(self) -> float:
        with suppress(psutil.Error):
            return float(self._process.memory_info().rss / 2**20 - self._first_mb)
        return 0.0

    def give_way(self) -> None:
        """Let other questions have the cores first. This cannot be undone."""
        if not self.yielded:
            self.yielded = True
            with suppress(OSError):
                os.setpriority(os.PRIO_PGRP, self._process.pid, 19)

    def end(self) -> None:
        """At once, and with its helpers. The database undoes what it had not committed."""
        with suppress(OSError):
            if self._process.is_running():  # which also tells it from a later process with its number
                os.killpg(self._process.pid, signal.SIGKILL)
        self._channel.close()
        if self._child:
            self._child.wait()

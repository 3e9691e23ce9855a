"""The far end of a `Process`. It has one thread, and does what its socket says: call a function, or fork.

The first of these only imports. Its forks each hold a network, and theirs answer the questions.
"""

import gc
import logging
import os
import pickle
import signal
import socket
import struct
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn

from underlay.inventory.errors import DatabaseUnavailable
from underlay.inventory.output import LogLines
from underlay.inventory.progress import log
from underlay.inventory.service.link import Link
from underlay.inventory.service.replies import EXPECTED, Reply
from underlay.inventory.service.warming import warm
from underlay.inventory.snapshot import Snapshot, Snapshots
from underlay.inventory.store.networks import NetworkState
from underlay.inventory.tuning import collect_seldom

LENGTH = struct.Struct("!Q")
"""Goes before each pickle. With a socket attached in place of a pickle, it is the order to fork."""


class Desk:
    """What a worker keeps between calls."""

    def __init__(self) -> None:
        self._link, self._connections = Link(), 0
        self._held: Snapshot | None = None

    def hold(self, network: str) -> NetworkState | Reply:
        """Read and compile a network, for this process's forks to share."""
        try:
            self._held = Snapshot(*self._link.store().pull(network))
            with suppress(*EXPECTED):  # the question that meets it will say so
                warm(self._held, Snapshots(self._link.store, held=self._held))
        except Exception as error:
            return _failure(error)
        finally:
            self._link.close()  # forks must not share a connection
        gc.collect()
        gc.freeze()  # or each fork's collector would write to every page, and so copy it
        return self._held.state

    def answer(
        self, work: Callable[..., Any], arguments: tuple[Any, ...], connections: int, seconds: float, compress: bool
    ) -> Reply:
        if connections != self._connections:
            self._link.close()
            self._connections = connections
        signal.alarm(int(seconds) + 10)  # ends this process, should the service be gone and unable to
        try:
            reply = Reply.of(work(Snapshots(self._link.store, held=self._held), *arguments))
            return reply.smaller() if compress else reply
        except Exception as error:
            if isinstance(error, DatabaseUnavailable):
                self._link.close()
            return _failure(error)
        finally:
            signal.alarm(0)


def _failure(error: Exception) -> Reply:
    if not isinstance(error, EXPECTED):
        log.error("%s", "".join(traceback.format_exception(error)).rstrip())
    return Reply.of_error(error)


def serve(channel: socket.socket) -> NoReturn:
    """Until the service closes the socket, as it also does by dying."""
    desk = Desk()
    try:
        with suppress(ConnectionError, EOFError):
            _send(channel, os.getpid())
            while True:
                header, attached, _, _ = socket.recv_fds(channel, LENGTH.size, 1)
                if attached:
                    channel = _fork(channel, attached[0])
                    continue
                (length,) = LENGTH.unpack(header + _received(channel, LENGTH.size - len(header)))
                method, arguments = pickle.loads(_received(channel, length))
                _send(channel, getattr(desk, method)(*arguments))
    except BaseException:
        traceback.print_exc()
    os._exit(0)


def _fork(channel: socket.socket, attached: int) -> socket.socket:
    """Returns the socket to go on with, which in the new process is the attached one."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # leaves no zombies
    with socket.socket(fileno=attached) as new:
        if os.fork():
            return channel
        channel.close()
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.setpgid(0, 0)  # so that the helpers of a parallel question end with it
        channel = new.dup()
    _send(channel, os.getpid())
    return channel


def _send(channel: socket.socket, value: Any) -> None:
    data = pickle.dumps(value)
    channel.sendall(LENGTH.pack(len(data)) + data)


def _received(channel: socket.socket, length: int) -> bytearray:
    data = bytearray()
    while len(data) < length:
        if not (more := channel.recv(min(length - len(data), 1 << 20))):
            raise EOFError
        data += more
    return data


if __name__ == "__main__":
    collect_seldom()
    import underlay.inventory.service.app  # noqa: F401  # here once, and not in each fork

    log.handlers = [LogLines()]
    log.setLevel(logging.WARNING)
    serve(socket.socket(fileno=int(sys.argv[1])))

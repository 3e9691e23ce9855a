"""Listening, and stopping cleanly."""

import ipaddress
import os
import signal
import socket
import threading
import time
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import urlencode

import uvicorn

from underlay.inventory.connection import connect
from underlay.inventory.errors import UnderlayError
from underlay.inventory.options import DEFAULT_NETWORK
from underlay.inventory.progress import log
from underlay.inventory.schedule.file import ScheduledJob
from underlay.inventory.schedule.process import Stop, raise_stop
from underlay.inventory.service.app import application
from underlay.inventory.service.caller import Service
from underlay.inventory.service.guard import Tokens

_GRACE_SECONDS = 3
"""What the questions in progress get when the service is told to stop."""


@dataclass(frozen=True)
class Listening:
    url: str
    link: str
    """Opens the page. A token that was made is in its fragment, which a browser sends to nobody."""


def run_service(
    service: Service,
    host: str,
    port: int,
    hosts: Collection[str],
    jobs: Mapping[str, ScheduledJob],
    announce: Callable[[Listening], None],
) -> None:
    """Until SIGTERM or Ctrl-C. The main thread has the signals, and so it runs the schedule."""
    if not hasattr(os, "fork"):
        raise UnderlayError("the service needs Linux or macOS; on Windows, run it in WSL or in Docker")
    tokens = Tokens.from_environment()
    with _listener(host, port) as listener:
        connect().close()  # starts the local server, and tells a wrong address or password at once
        config = uvicorn.Config(
            application(service, tokens, hosts if _is_local(listener) else [host, *hosts]),
            loop="asyncio",
            http="h11",
            ws="none",
            lifespan="on",
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            timeout_graceful_shutdown=_GRACE_SECONDS + 2,
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        signal.signal(signal.SIGTERM, raise_stop)
        thread.start()
        try:
            with suppress(Stop, KeyboardInterrupt):
                announce(_listening(listener, tokens, service.network))
                if jobs:
                    from underlay.inventory.schedule.scheduler import run_schedule

                    run_schedule(jobs)
                    return
                while thread.is_alive():
                    time.sleep(0.5)
                raise RuntimeError("the HTTP server has ended by itself")
        finally:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            service.stop_at, server.should_exit = time.monotonic() + _GRACE_SECONDS, True
            thread.join()
            log.info("The service has stopped")


def _listener(host: str, port: int) -> socket.socket:
    try:
        family, *_, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        listener = socket.create_server(address, family=family)
    except (socket.gaierror, UnicodeError):
        raise UnderlayError(f"cannot listen on {host}: there is no such host") from None
    except OSError as error:
        raise UnderlayError(f"cannot listen on {host}, port {port}: {os.strerror(error.errno or 0)}") from None
    # Connections inherit this. Without it, a reply's body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if not _is_local(listener):
        log.warning("Other machines can reach the service, and it does not encrypt; put a proxy with TLS before it.")
    return listener


def _is_local(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def _listening(listener: socket.socket, tokens: Tokens, network: str) -> Listening:
    host, port = listener.getsockname()[:2]
    host = "localhost" if ipaddress.ip_address(host).is_unspecified else f"[{host}]" if ":" in host else host
    fragment = {"token": tokens.changing} if tokens.made else {}
    fragment |= {} if network == DEFAULT_NETWORK else {"network": network}
    url = f"http://{host}:{port}"
    return Listening(url, f"{url}/#{urlencode(fragment)}".removesuffix("#"))

"""Chunks on this machine's cores. This process is one of the workers, and the only one until the work proves long."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from underlay.analytics.budget import Chunk, Result, Shared
from underlay.inventory.progress import Progress, log
from underlay.inventory.tuning import collect_seldom
from underlay.inventory.workers.payload import Payload, pack, run_packed

WORTH_A_PROCESS_SECONDS = 1.5
"""About what it costs to start one and hand it a network."""


class LocalCores:
    def __init__(self, count: int | None = None) -> None:
        self._count = count
        self._helpers: list[_Helper] | None = None
        self._payload: Payload | None = None
        self._seconds_alone = 0.0

    def __call__(
        self, work: Callable[[Shared, Chunk], Result], shared: Shared, chunks: Sequence[Chunk]
    ) -> list[Result]:
        waiting = deque(range(len(chunks)))
        results: dict[int, Result] = {}
        progress = Progress("Working, part")
        threads: list[threading.Thread] = []

        def work_here(number: int) -> None:
            start = time.monotonic()
            results[number] = work(shared, chunks[number])
            self._seconds_alone += time.monotonic() - start
            progress(len(results), len(chunks))

        def hand_out(helper: _Helper, payload: Payload) -> None:
            _hold_back_ctrl_c()
            for number in _taken(waiting):
                try:
                    results[number] = helper.run(work, payload, chunks[number])
                except Exception as error:  # the chunk is run here instead, where a fault of its own shows again
                    log.debug("A worker failed: %r", error)
                    return

        try:
            for number in _taken(waiting):
                if waiting and not threads and self._seconds_alone >= WORTH_A_PROCESS_SECONDS and self._started():
                    self._payload = pack(shared, self._payload)
                    threads = [
                        threading.Thread(target=hand_out, args=(helper, self._payload), daemon=True)
                        for helper in self._started()[: len(waiting)]
                    ]
                    for thread in threads:
                        thread.start()
                work_here(number)
            for thread in threads:
                thread.join()
            for number in sorted(set(range(len(chunks))) - results.keys()):
                work_here(number)
        except BaseException:
            waiting.clear()
            self.close()
            raise
        return [results[number] for number in range(len(chunks))]

    def _started(self) -> list["_Helper"]:
        if self._helpers is None:
            import loky

            self._helpers = [_Helper() for _ in range((self._count or loky.cpu_count()) - 1)]
        return self._helpers

    def close(self) -> None:
        for helper in self._helpers or ():
            helper.close()
        self._helpers = self._payload = None


def _taken(waiting: deque[int]) -> Iterator[int]:
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


def _hold_back_ctrl_c() -> None:
    """From this thread, and so from a process that it starts, which would print a traceback until `_serve` runs."""
    if hasattr(signal, "pthread_sigmask"):
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # starting it lets the signal through again
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


class _Helper:
    """One process. Unlike multiprocessing, loky does not run the calling script again in it."""

    def __init__(self) -> None:
        import loky

        self._pool = loky.ProcessPoolExecutor(1, initializer=_serve, initargs=(os.getpid(),))
        self._token = ""

    def run(self, work: Callable[[Any, Any], Any], payload: Payload, chunk: Any) -> Any:
        data = b"" if payload.token == self._token else payload.data
        result = self._pool.submit(run_packed, work, payload.token, data, chunk).result()
        self._token = payload.token
        return result

    def close(self) -> None:
        self._pool.shutdown(kill_workers=True)


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, however it does."""
    import psutil

    def follow_parent() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    collect_seldom()
    threading.Thread(target=follow_parent, daemon=True).start()

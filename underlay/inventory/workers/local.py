"""Chunks on this machine's cores. This process is one of the workers, and the only one until the work proves long."""

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from queue import SimpleQueue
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
        return self._finish(_Batch(work, shared, chunks))

    def begin(
        self, work: Callable[[Shared, Chunk], Result], shared: Shared, chunks: Sequence[Chunk]
    ) -> Callable[[], list[Result]]:
        """The other processes start now, or when they are through with earlier work. Call the result to join them."""
        batch = _Batch(work, shared, chunks)
        self._share(batch)
        return partial(self._finish, batch)

    def _share(self, batch: "_Batch") -> None:
        for helper in self._started()[: len(batch.waiting)]:
            self._payload = pack(batch.shared, self._payload)
            batch.helpers[helper] = threading.Lock()
            helper.take_on(batch, self._payload)

    def _finish(self, batch: "_Batch") -> list[Any]:
        progress, numbers = Progress("Working, part"), range(len(batch.chunks))

        def work_here(number: int) -> None:
            start = time.monotonic()
            batch.results[number] = batch.work(batch.shared, batch.chunks[number])
            self._seconds_alone += time.monotonic() - start
            progress(len(batch.results), len(numbers))

        try:
            for number in _taken(batch.waiting):
                worth_it = self._helpers or self._seconds_alone >= WORTH_A_PROCESS_SECONDS
                if batch.waiting and not batch.helpers and worth_it:
                    self._share(batch)
                work_here(number)
            for busy in batch.helpers.values():
                with busy:
                    pass
            for number in sorted(set(numbers) - batch.results.keys()):
                work_here(number)
        except BaseException:
            self.close()
            raise
        return [batch.results[number] for number in numbers]

    def _started(self) -> list["_Helper"]:
        if self._helpers is None:
            import loky

            self._helpers = [_Helper() for _ in range((self._count or loky.cpu_count()) - 1)]
        return self._helpers

    def close(self) -> None:
        for helper in self._helpers or ():
            helper.close()
        self._helpers = self._payload = None


class _Batch:
    """The chunks of one call."""

    def __init__(self, work: Callable[[Any, Any], Any], shared: Any, chunks: Sequence[Any]) -> None:
        self.work, self.shared, self.chunks = work, shared, chunks
        self.waiting = deque(range(len(chunks)))
        self.results: dict[int, Any] = {}
        self.helpers: dict[_Helper, threading.Lock] = {}
        """Each holds its lock while it works on this batch."""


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
        self._batches: SimpleQueue[tuple[_Batch, Payload] | None] = SimpleQueue()
        threading.Thread(target=self._hand_out, daemon=True).start()

    def take_on(self, batch: _Batch, payload: Payload) -> None:
        self._batches.put((batch, payload))

    def _hand_out(self) -> None:
        _hold_back_ctrl_c()
        for batch, payload in iter(self._batches.get, None):
            with batch.helpers[self]:
                for number in _taken(batch.waiting):
                    try:
                        batch.results[number] = self._run(batch.work, payload, batch.chunks[number])
                    except Exception as error:  # the caller runs the chunk, where a fault of its own shows again
                        log.debug("A worker failed: %r", error)
                        break

    def _run(self, work: Callable[[Any, Any], Any], payload: Payload, chunk: Any) -> Any:
        data = b"" if payload.token == self._token else payload.data
        result = self._pool.submit(run_packed, work, payload.token, data, chunk).result()
        self._token = payload.token
        return result

    def close(self) -> None:
        self._batches.put(None)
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

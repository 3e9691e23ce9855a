"""Chunks on a Dask cluster, whose workers have the same release of Underlay installed."""

import time
from collections.abc import Callable, Sequence
from typing import Any

from underlay.analytics.budget import Chunk, Result, Shared
from underlay.inventory.errors import UnderlayError
from underlay.inventory.kept import source_digest
from underlay.inventory.progress import Progress, log
from underlay.inventory.workers.payload import Payload, pack, run_packed

CONNECT_SECONDS = 5
WITHOUT_WORKERS_SECONDS = 10.0
_POLL_SECONDS = 0.5
_CODE = ("analytics", "inventory/audit")
"""The folders whose functions run on the workers."""


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import dask.config
            import distributed
        except ImportError:
            raise UnderlayError("--scheduler needs Dask: install Underlay with its `dask` extra") from None
        self._dask: Any = distributed
        self._config: Any = dask.config
        try:
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError, TypeError):
            raise UnderlayError(f"no Dask scheduler answers at {address.rpartition('@')[2]}") from None
        self._payload: Payload | None = None
        self._data: Any = None
        self._given_up = False
        self._release = source_digest(*_CODE)

    def __call__(
        self, work: Callable[[Shared, Chunk], Result], shared: Shared, chunks: Sequence[Chunk]
    ) -> list[Result]:
        results: dict[int, Result] = {}
        if not self._given_up:
            try:
                with self._client.as_current():
                    self._run_remotely(work, shared, chunks, results)
            except Exception as error:  # a fault of the chunk's own shows again below
                self._given_up = True
                log.warning("The Dask cluster cannot go on (%s); the rest runs here.", str(error) or repr(error))
        return [results[n] if n in results else work(shared, chunk) for n, chunk in enumerate(chunks)]

    def _run_remotely(
        self,
        work: Callable[[Shared, Chunk], Result],
        shared: Shared,
        chunks: Sequence[Chunk],
        results: dict[int, Result],
    ) -> None:
        client, payload = self._client, pack(shared, self._payload)
        if payload is not self._payload:
            # A task, not scattered data: the scheduler can make it again when the worker that held it dies.
            with self._config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"}):
                self._payload, self._data = payload, client.submit(bytes, payload.data, key=f"payload-{payload.token}")
        pending = {
            client.submit(
                _run_in_release, self._release, _Opaque(work, chunk), payload.token, self._data, pure=False
            ): number
            for number, chunk in enumerate(chunks)
        }
        progress, manned_at = Progress("Working on the cluster, part"), time.monotonic()
        while pending:
            try:
                done = list(self._dask.wait(list(pending), _POLL_SECONDS, "FIRST_COMPLETED").done)
            except TimeoutError:
                if client.nthreads():
                    manned_at = time.monotonic()
                elif time.monotonic() - manned_at > WITHOUT_WORKERS_SECONDS:
                    raise UnderlayError("it has no workers") from None
                continue
            results.update(zip([pending.pop(future) for future in done], client.gather(done), strict=True))
            progress(len(results), len(chunks))

    def close(self) -> None:
        self._given_up = True
        self._client.close()


class _Opaque:
    """Keeps Dask from looking inside a chunk, where it would take a tuple for a task or rebuild a dataclass."""

    def __init__(self, work: Callable[[Any, Any], Any], chunk: Any) -> None:
        self.work = work
        self.chunk = chunk


def _run_in_release(release: str, task: _Opaque, token: str, data: bytes) -> Any:
    """Checked for each chunk, as workers may join at any time."""
    if release != source_digest(*_CODE):
        raise UnderlayError("a worker has another release of Underlay")
    return run_packed(task.work, token, data, task.chunk)

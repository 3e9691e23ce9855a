"""The warm snapshots, each with its workers, and how they follow the networks' revisions."""

import asyncio
import difflib
import time
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import TypeVar

from underlay.inventory.errors import DatabaseUnavailable, UnderlayError
from underlay.inventory.progress import log
from underlay.inventory.service.link import Link
from underlay.inventory.service.process import Ended, Process
from underlay.inventory.service.replies import Refusal, Reply
from underlay.inventory.store.networks import NetworkState, Store, state_of

Result = TypeVar("Result")

_FOLLOW_SECONDS = 2.0
_PATIENCE_SECONDS = 30
_MOST_GROWTH_MB = 256
"""A worker that has grown by more, with caches for unusual options, is replaced by a new fork."""


class Unreadable(Exception):
    """A network could not be read; the reply says why."""

    def __init__(self, reply: Reply) -> None:
        self.reply = reply


class Team:
    """A process that holds one state of a network, or nothing, and the forks of it that do the work."""

    def __init__(self, holder: Process, state: NetworkState | None, most_idle: int) -> None:
        self.holder, self.state = holder, state
        self._most_idle = most_idle
        self._idle: list[Process] = []
        self._users = 0
        self._retired = False

    @asynccontextmanager
    async def in_use(self) -> AsyncIterator["Team"]:
        self._users += 1
        try:
            yield self
        finally:
            self._users -= 1
            if self._retired:
                self.retire()

    @asynccontextmanager
    async def worker(self) -> AsyncIterator[Process]:
        """One that is left by an error or a cancellation is killed."""
        while self._idle and not self._idle[-1].alive:
            self._idle.pop().end()
        worker = self._idle.pop() if self._idle else await self.holder.fork()
        try:
            yield worker
        except BaseException:
            worker.end()
            raise
        if worker.yielded or worker.grown_mb() > _MOST_GROWTH_MB or len(self._idle) >= self._most_idle:
            worker.end()
        else:
            self._idle.append(worker)

    def retire(self) -> None:
        """The questions that have begun still get their answers."""
        self._retired = True
        while self._idle:
            self._idle.pop().end()
        if not self._users:
            self.holder.end()


class Pool:
    def __init__(self, most_networks: int, most_idle: int) -> None:
        self.link = Link()
        self.warm: dict[str, Team] = {}
        """The one that was asked last comes last."""
        self._most_networks, self._most_idle = most_networks, most_idle
        self._plain: Team | None = None
        self._starting = asyncio.Lock()
        self._reading: dict[str, tuple[float, asyncio.Task[Team]]] = {}
        self._room = asyncio.Semaphore(most_networks)

    async def read(self, work: Callable[[Store], Result]) -> Result:
        """Only for small reads, as it shares this process."""
        try:
            return await asyncio.wait_for(asyncio.to_thread(self.link.read, work), _PATIENCE_SECONDS)
        except TimeoutError:
            raise DatabaseUnavailable(f"the database did not answer within {_PATIENCE_SECONDS} s") from None

    async def state(self, network: str) -> NetworkState:
        state = await self.read(lambda store: store.database.read(network, state_of))
        if not state.revision:
            self._retire(network)
            names = [other.name for other in await self.read(Store.networks)]
            nearest = difflib.get_close_matches(network[:200], names, n=8, cutoff=0)
            hint = f"there is {', '.join(nearest)}" if names else "load one, or try `underlay demo`"
            raise Refusal(404, f"there is no network {network[:200]!r}; {hint}")
        return state

    async def plain(self) -> Team:
        """For work that needs no snapshot. Its process is the one from which all others are forked."""
        async with self._starting:
            if self._plain is None or not self._plain.holder.alive:
                if self._plain:
                    self._plain.retire()
                self._plain = Team(await Process.start(), None, self._most_idle)
            return self._plain

    async def current(self, network: str) -> Team:
        """A team whose snapshot is no older than this call."""
        asked = time.monotonic()
        while True:
            state, team = await self.state(network), self.warm.get(network)
            if team and team.state == state and team.holder.alive:
                return team
            if team and team.state != state and await self.state(network) != state:
                continue  # the snapshot may be the newer of the two
            if network not in self._reading and self.warm.get(network) is team:
                self._reading[network] = time.monotonic(), asyncio.create_task(self._read_anew(network))
            if reading := self._reading.get(network):
                team = await asyncio.shield(reading[1])  # others want it, also if this caller goes
                if reading[0] >= asked and team.holder.alive:
                    return team

    async def _read_anew(self, network: str) -> Team:
        start = time.monotonic()
        try:
            self._retire(network)
            async with self._room:
                holder = await (await self.plain()).holder.fork()
                try:
                    if isinstance(state := await holder.call("hold", network), Reply):
                        raise Unreadable(state)
                except BaseException:
                    holder.end()
                    raise
            while len(self.warm) >= self._most_networks:
                self._retire(next(iter(self.warm)))
            team = self.warm[network] = Team(holder, state, self._most_idle)
            log.info(
                "Network %s is warm at revision %s, after %.1f s", network, state.revision, time.monotonic() - start
            )
            return team
        finally:
            del self._reading[network]

    def used(self, network: str) -> None:
        if network in self.warm:
            self.warm[network] = self.warm.pop(network)

    def _retire(self, network: str) -> None:
        if team := self.warm.pop(network, None):
            team.retire()

    async def follow(self, first: str) -> None:
        """Warm one network now, and each new revision before anybody asks for it."""
        await self.plain()
        await self._refresh(first)
        while True:
            await asyncio.sleep(_FOLLOW_SECONDS)
            await asyncio.gather(*map(self._refresh, self.warm))

    async def _refresh(self, network: str) -> None:
        with suppress(UnderlayError, Unreadable, Ended):  # whoever asks is told
            await self.current(network)

    async def close(self) -> None:
        readings = [task for _, task in self._reading.values()]
        for task in readings:
            task.cancel()
        await asyncio.gather(*readings, return_exceptions=True)
        for team in [*self.warm.values(), *filter(None, [self._plain])]:
            team.retire()
        self.link.close()

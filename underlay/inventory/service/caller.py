"""One request's way to a worker: its turn, its limits, and its end when the caller goes."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable, Mapping, Sequence
from functools import partial
from typing import Annotated, Any

from fastapi import Depends, Request, Response

from underlay.inventory.options import DEFAULT_TIME_LIMIT
from underlay.inventory.service.limits import Limits
from underlay.inventory.service.pool import Pool, Team, Unreadable
from underlay.inventory.service.process import Ended, Process
from underlay.inventory.service.replies import Refusal, Reply

SLASH = "\0"
"""Stands for a slash in a network's name while a request is routed."""
GONE = 499
"""The status that is logged for a caller who left, as in nginx."""
_QUICK_SECONDS = 0.5
_LONG_SECONDS = 5.0
_TICK_SECONDS = 0.25


class Service:
    """What all requests share."""

    def __init__(self, limits: Limits, network: str, notices: Mapping[str, Sequence[Mapping[str, Any]]]) -> None:
        self.limits, self.network = limits, network
        self.notices = notices
        """By network, the arguments of `maintenance` for each file or folder that the owner named."""
        self.pool = Pool(limits.networks, most_idle=limits.workers + 2)
        self.turns = asyncio.Semaphore(limits.workers + 1)
        """Quick questions wait for one of these, as more processes than cores would only cost memory."""
        self.questions = 0
        self.stop_at = math.inf


def response(reply: Reply) -> Response:
    return Response(reply.body, reply.status, reply.headers, "application/json")


class Caller:
    def __init__(self, request: Request) -> None:
        self._request = request
        self.service: Service = request.app.state.service
        self.may_change: bool = request.state.may_change

    def require_change(self, what: str) -> None:
        if not self.may_change:
            raise Refusal(403, f"{what} needs the token that may change things, and this one may only read")

    def notices(self, network: str) -> Sequence[Mapping[str, Any]]:
        return self.service.notices.get(network.replace(SLASH, "/"), ())

    async def run(
        self,
        work: Callable[..., Any],
        network: str,
        *arguments: Any,
        warm: bool = True,
        stored: bool = True,
        time_limit: float = DEFAULT_TIME_LIMIT,
    ) -> Response:
        """Reply with `work(snapshots, network, *arguments)`, a module's function, from a worker process.

        Work that is not `warm` has only the store, and so never waits for a snapshot. Then the network need not be
        `stored` either.
        """
        service = self.service
        if service.questions >= service.limits.questions:
            raise Refusal(
                429, f"the service is at its limit of {service.limits.questions} questions at once; ask again"
            )
        service.questions += 1
        network = network.replace(SLASH, "/")
        team = partial(self._team, network, warm, stored)
        answering = asyncio.create_task(self._answer(team, work, (network, *arguments), time_limit))
        leaving = asyncio.create_task(self._until_gone())
        try:
            while not answering.done():
                if leaving.done():
                    raise Refusal(GONE, "the caller has gone")
                if time.monotonic() > service.stop_at:
                    raise Refusal(503, "the service is stopping")
                await asyncio.wait([answering, leaving], timeout=_TICK_SECONDS, return_when=asyncio.FIRST_COMPLETED)
            return response(answering.result())
        except Unreadable as failure:
            return response(failure.reply)
        except Ended:
            raise Refusal(503, "the process that had this question was ended, as when memory runs out") from None
        finally:
            service.questions -= 1
            answering.cancel()
            leaving.cancel()
            await asyncio.gather(answering, leaving, return_exceptions=True)

    async def _until_gone(self) -> None:
        while (await self._request.receive())["type"] != "http.disconnect":
            pass

    async def _team(self, network: str, warm: bool, stored: bool) -> Team:
        pool = self.service.pool
        if warm:
            pool.used(network)
            return await pool.current(network)
        if stored:
            await pool.state(network)
        return await pool.plain()

    async def _answer(
        self, find: Callable[[], Awaitable[Team]], work: Callable[..., Any], arguments: Sequence[Any], time_limit: float
    ) -> Reply:
        service, compress = self.service, "gzip" in self._request.headers.get("accept-encoding", "")
        seconds = time_limit + service.limits.overtime
        async with (await find()).in_use() as team, _Turn(service.turns) as turn:
            order = work, arguments, service.pool.link.connections, seconds, compress
            async with team.worker() as worker:
                call = asyncio.create_task(worker.call("answer", *order))
                try:
                    await self._watch(call, worker, turn, seconds)
                finally:
                    call.cancel()
                    await asyncio.gather(call, return_exceptions=True)
                reply: Reply = call.result()
                return reply

    async def _watch(self, call: asyncio.Task[Any], worker: Process, turn: "_Turn", seconds: float) -> None:
        start, limits = time.monotonic(), self.service.limits
        while not (await asyncio.wait([call], timeout=_QUICK_SECONDS))[0]:
            turn.give_up()
            if (taken := time.monotonic() - start) > seconds:
                raise Refusal(422, f"the question was ended {limits.overtime:g} s after its time limit")
            if worker.grown_mb() > limits.memory_mb:
                raise Refusal(422, f"the question was ended, as it took more than {limits.memory_mb:,} MB of memory")
            if taken > _LONG_SECONDS:
                worker.give_way()


class _Turn:
    """A question that proves slow gives up its turn and goes on beside the others, so it holds nobody up."""

    def __init__(self, turns: asyncio.Semaphore) -> None:
        self._turns, self._held = turns, False

    async def __aenter__(self) -> "_Turn":
        self._held = await self._turns.acquire()
        return self

    async def __aexit__(self, *_: object) -> None:
        self.give_up()

    def give_up(self) -> None:
        if self._held:
            self._held = False
            self._turns.release()


async def _caller(request: Request) -> Caller:
    return Caller(request)


Calling = Annotated[Caller, Depends(_caller)]

"""The live page, and the routes that give it its data. They are the page's own, and so are not in the description."""

import asyncio
from collections import defaultdict
from functools import cache

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from underlay.inventory.report.page import live_page
from underlay.inventory.service import page_answers, page_stored
from underlay.inventory.service.caller import SLASH, Calling, response
from underlay.inventory.service.limits import MOST_IN_A_LIST
from underlay.inventory.service.offer import json_object
from underlay.inventory.service.records import Text
from underlay.inventory.service.replies import Reply

router = APIRouter(include_in_schema=False)
_DATA = "/api/networks/{network}/page"
_SCENE_SECONDS = 300
_page = cache(live_page)
_scenes: dict[str, tuple[tuple[str, bool], Reply]] = {}
"""The latest of each network, with its snapshot's key and whether the caller took gzip."""
_making: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)


class Failing(BaseModel):
    model_config = ConfigDict(extra="forbid")
    references: list[Text] = Field(min_length=1, max_length=MOST_IN_A_LIST)


class Circuit(BaseModel):
    model_config = ConfigDict(extra="forbid")
    id: Text


@router.get("/")
async def page() -> Response:
    """It holds no data, and so needs no token."""
    html, policy = _page()
    return Response(html, headers={"Content-Security-Policy": policy}, media_type="text/html")


@router.get(f"{_DATA}/state")
async def state(network: str, caller: Calling) -> Response:
    return await caller.run(page_stored.stamps, network, warm=False)


@router.get(f"{_DATA}/stored")
async def stored(network: str, caller: Calling) -> Response:
    return await caller.run(page_stored.last_audit, network, warm=False)


@router.get(f"{_DATA}/acceptances")
async def acceptances(network: str, caller: Calling) -> Response:
    return await caller.run(page_stored.acceptances, network, warm=False)


@router.get(f"{_DATA}/scene")
async def scene(network: str, request: Request, caller: Calling) -> Response:
    """A carrier's takes many seconds, and in an outage everybody opens it at once, so all share one making."""
    name, pool = network.replace(SLASH, "/"), caller.service.pool
    await pool.state(name)  # refuses one that is not there before it gets a lock
    async with _making[network]:
        key = page_stored.identity(await pool.state(name))["key"]
        wanted = key, "gzip" in request.headers.get("accept-encoding", "")
        kept, reply = _scenes.pop(network, (None, None))
        if reply is None or kept != wanted:
            made = await caller.run(page_answers.scene, network, key, time_limit=_SCENE_SECONDS)
            if made.status_code != 200:
                return made
            reply = Reply(200, bytes(made.body), "content-encoding" in made.headers)
        _scenes[network] = wanted, reply
        for oldest in list(_scenes)[: -caller.service.limits.networks]:
            del _scenes[oldest]
    return response(reply)


@router.get(f"{_DATA}/loads")
async def loads(network: str, caller: Calling) -> Response:
    return await caller.run(page_answers.loads, network, time_limit=_SCENE_SECONDS)


@router.post(f"{_DATA}/move")
async def move(network: str, request: Request, caller: Calling) -> Response:
    given = Failing.model_validate(json_object(await request.body()))
    return await caller.run(page_answers.move, network, given.references)


@router.post(f"{_DATA}/circuits")
async def circuits(network: str, request: Request, caller: Calling) -> Response:
    given = Circuit.model_validate(json_object(await request.body()))
    return await caller.run(page_answers.circuits, network, given.id)


@router.get(f"{_DATA}/maintenance")
async def maintenance(network: str, caller: Calling) -> Response:
    return await caller.run(page_answers.maintenance, network, caller.notices(network))

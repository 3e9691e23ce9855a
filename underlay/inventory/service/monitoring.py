"""The health check, the log of requests, and the metrics."""

import time
from typing import Any

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Counter, Gauge, Histogram, generate_latest
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from underlay.inventory.errors import DatabaseUnavailable
from underlay.inventory.notify.metrics import Sample, registry_of, stored_samples
from underlay.inventory.progress import log
from underlay.inventory.service.caller import Calling, response
from underlay.inventory.service.replies import Refusal, Reply
from underlay.inventory.store.networks import Store

router = APIRouter(tags=["monitoring"])
_SECONDS = (0.01, 0.025, 0.05, 0.15, 0.5, 1, 5, 15, 60, 300)


class Meters:
    def __init__(self) -> None:
        self.registry = CollectorRegistry()
        own: dict[str, Any] = {"namespace": "underlay", "registry": self.registry}
        self.requests = Counter("http_requests", "Requests by route and status.", ["route", "status"], **own)
        self.seconds = Histogram("http_request_seconds", "How long requests took.", ["route"], buckets=_SECONDS, **own)
        self.questions = Gauge("questions_in_progress", "Questions that are running or waiting.", **own)
        self.database = Gauge("database_up", "1 if the database answers.", **own)
        self.warm = Gauge("snapshot_revision", "The revision of each network that is in memory.", ["network"], **own)


class Observer:
    """Counts and logs each request by its route's pattern. Nothing that a caller wrote is logged: it may be secret."""

    def __init__(self, app: ASGIApp, meters: Meters) -> None:
        self._app, self._meters = app, meters

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        start, status = time.perf_counter(), 500

        async def send_watched(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, send_watched)
        finally:
            route, seconds = getattr(scope.get("route"), "path", "-"), time.perf_counter() - start
            self._meters.requests.labels(route, status).inc()
            self._meters.seconds.labels(route).observe(seconds)
            if scope["method"] == "POST" or status >= 400:  # the rest is mostly polling
                log.info("%s %s %s %.0f ms", scope["client"][0], route, status, seconds * 1000)


@router.get("/health")
async def health(caller: Calling) -> Response:
    """200 while the database answers, and otherwise 503. It needs no token, and so says nothing more."""
    try:
        await caller.service.pool.read(lambda store: store.database.read("", lambda s: s.value("format.version")))
    except DatabaseUnavailable:
        raise Refusal(503, "the database does not answer") from None
    return response(Reply.of({"status": "ok"}))


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
async def metrics(request: Request, caller: Calling) -> Response:
    """For Prometheus: the service's own figures, and those of each network's last whole audit."""
    service, meters = caller.service, request.app.state.meters
    try:
        audits = await service.pool.read(_audits)
    except DatabaseUnavailable:
        audits = None
    meters.database.set(audits is not None)
    meters.questions.set(service.questions)
    meters.warm.clear()
    for network, team in service.pool.warm.items():
        meters.warm.labels(network).set(team.state.revision if team.state else 0)
    text = generate_latest(meters.registry) + generate_latest(registry_of(audits or {}))
    return Response(text, media_type=CONTENT_TYPE_LATEST)


def _audits(store: Store) -> dict[str, list[Sample]]:
    return {state.name: store.database.read(state.name, stored_samples) for state in store.networks()}

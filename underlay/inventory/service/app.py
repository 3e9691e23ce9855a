"""The routes put together, with their errors and their OpenAPI description."""

import asyncio
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ValidationError
from starlette.exceptions import HTTPException

from underlay.inventory.service import monitoring, page, records
from underlay.inventory.service.caller import Service, response
from underlay.inventory.service.guard import Guard, Tokens
from underlay.inventory.service.questions import question_routes
from underlay.inventory.service.replies import EXPECTED, Refusal, Reply

_NO_ROUTE = {404: "there is nothing at this path", 405: "this path does not take this method"}


class Error(BaseModel):
    error: str
    problems: list[dict[str, Any]]


def application(service: Service, tokens: Tokens, hosts: Collection[str]) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        following = asyncio.create_task(service.pool.follow(service.network))
        yield
        following.cancel()
        await service.pool.close()

    app = FastAPI(
        title="Underlay",
        summary="A network inventory that knows what fails together.",
        version=version("underlay"),
        lifespan=lifespan,
        docs_url=None,  # both of these pages fetch their scripts from outside
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        responses={
            "4XX": {"model": Error, "description": "The request is refused, and the error says why."},
            503: {"model": Error, "description": "The database is away, or the service is stopping."},
        },
    )
    app.state.service, app.state.meters = service, monitoring.Meters()
    for router in (question_routes(service.limits), records.router, monitoring.router, page.router):
        app.include_router(router)
    for kind in (*EXPECTED, HTTPException, RequestValidationError, ValidationError, Exception):
        app.add_exception_handler(kind, _refused)
    app.add_middleware(Guard, tokens=tokens, hosts=hosts, body_mb=service.limits.body_mb)
    app.add_middleware(monitoring.Observer, meters=app.state.meters)
    _describe_tokens(app.openapi())
    return app


async def _refused(_: Request, error: Exception) -> Response:
    headers = {}
    if isinstance(error, RequestValidationError | ValidationError):
        faults = (f"{'.'.join(map(str, fault['loc']))[:200]}: {fault['msg']}" for fault in error.errors()[:10])
        error = Refusal(422, "; ".join(faults))
    elif isinstance(error, HTTPException):
        headers, cause = dict(error.headers or {}), _NO_ROUTE.get(error.status_code, error.detail)
        error = Refusal(error.status_code, f"{cause}; /openapi.json describes the service")
    refusal = response(Reply.of_error(error))
    refusal.headers.update(headers)
    return refusal


def _describe_tokens(description: dict[str, Any]) -> None:
    """The guard checks them before any route is chosen, so FastAPI does not know of them."""
    description["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    for path, operations in description["paths"].items():
        for operation in operations.values() if path.startswith(("/api", "/metrics")) else ():
            operation["security"] = [{"token": []}]

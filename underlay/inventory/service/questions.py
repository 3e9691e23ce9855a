"""Each declared question as a route."""

from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from fastapi import APIRouter, Request, Response

from underlay.inventory.questions import all_questions, question_named
from underlay.inventory.service.caller import Calling
from underlay.inventory.service.limits import Limits
from underlay.inventory.service.offer import Offer
from underlay.inventory.service.replies import EXPECTED, Reply
from underlay.inventory.service.uploads import Upload
from underlay.inventory.snapshot import Snapshots
from underlay.loaders.provenance import SENT_FOLDER

_ANSWER = {
    "type": "object",
    "description": "What the command prints under --json: these keys, beside the question's own.",
    "properties": {
        "network": {"type": "string"},
        "revision": {"type": "integer", "description": "The one revision that the whole answer is about."},
        "assumptions": {"type": "array", "items": {"type": "string"}},
        "timing": {"type": "object", "additionalProperties": {"type": "number"}},
        "run": {"type": ["string", "null"], "description": "The id of the run that was written back, if one was."},
    },
    "required": ["network", "revision", "assumptions", "timing", "run"],
}


def question_routes(limits: Limits) -> APIRouter:
    router = APIRouter(tags=["questions"])
    for question in all_questions().values():
        _add(router, Offer(question, limits))
    return router


def _add(router: APIRouter, offer: Offer) -> None:
    question, schema = offer.question, offer.schema()
    takes_files = any(parameter.is_file for parameter in offer.parameters.values())

    @router.post(
        f"/api/networks/{{network}}/{question.name.replace(' ', '/')}",
        operation_id=question.method,
        summary=question.help.partition("\n")[0],
        description=question.help,
        responses={200: {"description": "The answer.", "content": {"application/json": {"schema": _ANSWER}}}},
        openapi_extra={
            "requestBody": {"required": bool(schema["required"]), "content": {"application/json": {"schema": schema}}}
        },
    )
    async def ask(network: str, request: Request, caller: Calling) -> Response:
        given = offer.arguments(await request.body(), may_change=caller.may_change)
        # Made here, since a worker that is killed tidies nothing.
        with TemporaryDirectory(prefix=SENT_FOLDER) if takes_files else nullcontext("") as scratch:
            return await caller.run(
                answer,
                network,
                question.method,
                given,
                scratch,
                warm=question.database,
                stored=question.database,
                time_limit=given["time_limit"],
            )


def answer(snapshots: Snapshots, network: str, method: str, given: dict[str, Any], scratch: str) -> Any:
    if not scratch:
        return question_named(method).ask(snapshots, network, given)
    folders: list[Path] = []

    def saved(value: Any) -> Any:
        if isinstance(value, Upload):
            folders.append(Path(scratch, str(len(folders) + 1)))
            return value.save(folders[-1])
        return list(map(saved, value)) if isinstance(value, list) else value

    try:
        reply = Reply.of(question_named(method).ask(snapshots, network, {n: saved(v) for n, v in given.items()}))
    except EXPECTED as error:
        reply = Reply.of_error(error)
    # The caller knows its files by their names. Two of one name keep their numbers.
    names = [file.name for folder in folders for file in folder.glob("*")]
    body = reply.body
    for folder in folders if len(set(names)) == len(names) else ():
        body = body.replace(f"{folder}/".encode(), b"")
    return Reply(reply.status, body.replace(f"{scratch}/".encode(), b""))

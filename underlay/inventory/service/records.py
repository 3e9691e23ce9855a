"""The routes for what is stored: networks, findings, doubts and named queries."""

from dataclasses import asdict
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from underlay import cypher
from underlay.inventory.errors import BadArgument
from underlay.inventory.finding import FindingKind
from underlay.inventory.jobs import findings, query
from underlay.inventory.options import DEFAULT_TIME_LIMIT
from underlay.inventory.references import THINGS, OutOfService, UnknownReference
from underlay.inventory.service.caller import SLASH, Calling, response
from underlay.inventory.service.limits import LARGEST_NUMBER, LONGEST_TEXT, MOST_IN_A_LIST
from underlay.inventory.service.offer import json_object, once_each
from underlay.inventory.service.replies import Refusal, Reply
from underlay.inventory.severity import Severity
from underlay.inventory.snapshot import Snapshots
from underlay.inventory.store.database import Statements
from underlay.inventory.store.doubts import pull_doubts
from underlay.inventory.store.findings import StoredFinding, with_iso_times
from underlay.inventory.store.networks import NetworkState
from underlay.loaders.doubts import message_of

router = APIRouter(prefix="/api", tags=["records"])
Text = Annotated[str, Field(max_length=LONGEST_TEXT)]


class Page(BaseModel):
    model_config = ConfigDict(extra="forbid")
    offset: int = Field(0, ge=0, le=LARGEST_NUMBER)
    limit: int = Field(100, ge=0, le=1000)


class Wanted(Page):
    status: Literal["new", "open", "accepted", "resolved", "all"] | None = Field(
        None, description="New ones count as open. The default is all but the resolved."
    )
    severity: Severity = Field(Severity.LOW, description="At least this severe.")
    kind: FindingKind | None = None
    about: Text | None = Field(
        None, description="What they are about or caused by: a reference such as group:D9, an id or a node's name."
    )
    text: Text | None = Field(None, description="Found in the id or the message, in either case.")


class Reopening(BaseModel):
    model_config = ConfigDict(extra="forbid")
    ids: list[Text] = Field(min_length=1, max_length=MOST_IN_A_LIST)


class Acceptance(Reopening):
    reason: Text
    until: Text | None = Field(None, description="A day (2027-03-31), a moment, or a span (30d).")


def _body(schema: dict[str, Any]) -> dict[str, Any]:
    return {"requestBody": {"content": {"application/json": {"schema": schema}}}}


@router.get("/session")
async def session(caller: Calling) -> Response:
    """What this token may do, the network that the service was started with, and the limits."""
    service = caller.service
    return response(Reply.of({"may_change": caller.may_change, "network": service.network, "limits": service.limits}))


@router.get("/networks")
async def list_networks(caller: Calling) -> Response:
    """The networks and what they hold."""
    await caller.service.pool.read(lambda store: store.networks())  # finds a database that has moved
    return await caller.run(_networks, "", warm=False, stored=False)


def _networks(snapshots: Snapshots, _: str) -> dict[str, Any]:
    store = snapshots.store
    return {"networks": [{**_described(state), "counts": store.counts(state.name)} for state in store.networks()]}


def _described(state: NetworkState) -> dict[str, Any]:
    return {"name": state.name, "revision": state.revision, "changed_at": state.changed_at}


@router.get("/networks/{network}")
async def network_state(network: str, caller: Calling) -> Response:
    """A network's revision. This is cheap enough to poll."""
    return response(Reply.of(_described(await caller.service.pool.state(network.replace(SLASH, "/")))))


@router.get("/networks/{network}/findings")
async def list_findings(
    network: str, wanted: Annotated[Wanted, Query()], request: Request, caller: Calling
) -> Response:
    """A page of the findings as the last audit left them, the worst first."""
    once_each(request.query_params.multi_items())
    return await caller.run(_findings, network, wanted, warm=wanted.about is not None)


def _subjects(snapshots: Snapshots, network: str, text: str) -> list[str]:
    """A name that fits nothing is refused, since an empty list would read as "no risk"."""
    try:
        return snapshots.of(network).references.resolve_all(text, (*THINGS, "service", "demand"))
    except OutOfService as thing:
        return [thing.ref]
    except UnknownReference:
        # Findings also name layers, doubts and things that have since been removed.
        if snapshots.store.database.read(network, lambda statements: statements.value("service.is_named", ref=text)):
            return [text]
        raise


def _findings(snapshots: Snapshots, network: str, wanted: Wanted) -> dict[str, Any]:
    asked = wanted.model_dump(mode="json")
    asked["severities"] = [str(each) for each in Severity if each.rank >= wanted.severity.rank]
    asked["about"] = None if wanted.about is None else _subjects(snapshots, network, wanted.about)

    def read(statements: Statements, state: NetworkState) -> dict[str, Any]:
        total, page = statements.run("service.findings", **asked)[0]
        audit = with_iso_times(statements.value("service.last_audit") or {})
        return {
            "network": network,
            "revision": state.revision,
            "audited_at": audit.get("at"),
            "stale": audit.get("stale"),
            "total": total,
            "offset": wanted.offset,
            "findings": [StoredFinding(**with_iso_times(finding)) for finding in page],
        }

    return snapshots.store.read(network, read)[1]


@router.post("/networks/{network}/findings/accept", openapi_extra=_body(Acceptance.model_json_schema()))
async def accept_findings(network: str, request: Request, caller: Calling) -> Response:
    """Accept findings, so that they no longer fail an audit. Accepting a doubt's finding settles the doubt."""
    caller.require_change("accepting a finding")
    return await caller.run(_accept, network, Acceptance.model_validate(json_object(await request.body())), warm=False)


def _accept(snapshots: Snapshots, network: str, given: Acceptance) -> findings.Findings:
    until = None if given.until is None else findings.expiry(given.until)
    return findings.accept(snapshots.store, network, given.ids, given.reason, until)


@router.post("/networks/{network}/findings/reopen", openapi_extra=_body(Reopening.model_json_schema()))
async def reopen_findings(network: str, request: Request, caller: Calling) -> Response:
    """Withdraw the acceptance of findings."""
    caller.require_change("reopening a finding")
    return await caller.run(_reopen, network, Reopening.model_validate(json_object(await request.body())), warm=False)


def _reopen(snapshots: Snapshots, network: str, given: Reopening) -> findings.Findings:
    return findings.reopen(snapshots.store, network, given.ids)


@router.get("/networks/{network}/doubts")
async def list_doubts(network: str, page: Annotated[Page, Query()], caller: Calling) -> Response:
    """A page of the doubts about the data, each with its finding and the step that settles it."""
    return await caller.run(_doubts, network, page, warm=False)


def _doubts(snapshots: Snapshots, network: str, page: Page) -> dict[str, Any]:
    state, rows = snapshots.store.read(network, lambda statements, _: pull_doubts(statements))
    shown = [{"accepted": False, **row, "message": message_of(row)} for row in rows[page.offset :][: page.limit]]
    return {"network": network, "revision": state.revision, "total": len(rows), "offset": page.offset, "doubts": shown}


@router.get("/queries")
async def list_queries() -> Response:
    """The named queries, with their parameters."""
    return response(Reply.of({"queries": list(map(asdict, cypher.library().values()))}))


@router.post(
    "/networks/{network}/queries/{name}",
    openapi_extra=_body({"type": "object", "additionalProperties": {"type": "string", "maxLength": LONGEST_TEXT}}),
)
async def named_query(network: str, name: str, request: Request, caller: Calling) -> Response:
    """Run a named query, with its parameters by name. The service runs no other Cypher."""
    if (named := cypher.library().get(name)) is None:
        raise Refusal(404, f"no query is named {name[:200]!r}; /api/queries lists them")
    given = json_object(await request.body())
    if given.keys() != set(named.parameters) or not all(_is_text(value) for value in given.values()):
        takes = f"{' and '.join(named.parameters)}, as text, and nothing else" if named.parameters else "no parameters"
        raise BadArgument(f"{name} takes {takes}")
    return await caller.run(_query, network, name, given, warm=False)


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and len(value) <= LONGEST_TEXT


def _query(snapshots: Snapshots, network: str, name: str, given: dict[str, str]) -> query.QueryResult:
    store = snapshots.store
    # Read again if a load came between, as for every other answer.
    return store.read(network, lambda *_: query.query(store, network, name, given, time_limit=DEFAULT_TIME_LIMIT))[1]

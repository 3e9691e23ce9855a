"""Storing what an analysis proposes, through the same checks as a load."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from underlay.inventory.conversion import rows_from_tables, tables_from_rows
from underlay.inventory.errors import BadArgument, UnderlayError
from underlay.inventory.jobs.job import Job
from underlay.inventory.store.graph import Row, Rows
from underlay.inventory.store.networks import require_revision
from underlay.loaders.schema import TABLES, is_service_route, service_route, service_route_position


def stored_plan(job: Job, statement: str, run: str, revision: int | None, *, apply: bool) -> dict[str, Any]:
    """What `statement` reads of an earlier run's plan, provided that the network is still as that run saw it."""
    if not apply:
        raise BadArgument("--run stores an earlier plan, and needs --apply")
    require_revision(job.state, revision)
    records = job.store.database.read(
        job.state.name, lambda statements: statements.run(statement, run=run, command=job.command)
    )
    if not records:
        raise UnderlayError(f"network {job.state.name} has no run {run!r} of {job.command}; plan again")
    require_revision(job.state, records[0]["revision"])
    return dict(records[0])


def apply_edits(
    job: Job,
    rows: Mapping[str, Sequence[Row]],
    remove: Mapping[str, Sequence[tuple[str, ...]]] | None = None,
    *,
    revision: int | None = None,
) -> int:
    """Add, update and remove rows, all or nothing, and return the new revision.

    A row that is stored already needs only its key and the cells that change; None clears a cell. It is refused if the
    network has left the revision that the job pulled, or `revision`, at which the user saw the plan.
    """
    from underlay.loaders.dataset import from_rows
    from underlay.loaders.merge import merge

    dormant = defaultdict(set)
    for lost in job.network.lost_routes:
        dormant[lost.service].add(lost.position)

    def edit(stored: Rows) -> Rows:
        whole: Rows = {}
        for table, changes in rows.items():
            key = TABLES[table].key
            current = {tuple(row[column] for column in key): row for row in stored[table]}
            whole[table] = []
            for row in changes:
                old = current.get(tuple(row[column] for column in key), {})
                if table == "services" and old and any(map(is_service_route, row)):
                    row = _with_all_routes(row, old, dormant[row["id"]])
                whole[table].append({**old, **row})
        incoming = from_rows({table: changes for table, changes in whole.items() if changes})
        return rows_from_tables(merge(tables_from_rows(stored), incoming, remove=remove))

    require_revision(job.state, revision)
    return job.storing(lambda: job.store.revise(job.state.name, edit, revision=job.state.revision)).revision


def _with_all_routes(row: Row, stored: Row, dormant: Collection[int]) -> Row:
    """A plan sees only the routes in service and replaces those. The `dormant` ones stay, after the new ones."""
    old, new = (sorted(filter(is_service_route, cells), key=service_route_position) for cells in (stored, row))
    kept = [stored[column] for position, column in enumerate(old) if position in dormant]
    routes = [*filter(None, map(row.get, new)), *kept]
    return {**row, **dict.fromkeys((*old, *new)), **{service_route(at): route for at, route in enumerate(routes)}}

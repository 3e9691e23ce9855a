"""What the live page asks of a snapshot. None of it needs an audit, and none of it writes."""

import os
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from typing import Any

from underlay.analytics.budget import Budget
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.pairs import audit_pairs
from underlay.inventory.circuit_ids import CircuitIds
from underlay.inventory.errors import NetworkChanged
from underlay.inventory.jobs.job import Job
from underlay.inventory.options import Options
from underlay.inventory.questions.common.traffic import traffic_of
from underlay.inventory.questions.maintenance import assess_windows
from underlay.inventory.report.data import scene_data
from underlay.inventory.report.scene import Scene
from underlay.inventory.report.summary import scene_summary
from underlay.inventory.report.traffic import Loading
from underlay.inventory.service.page_stored import as_json, identity, worst_loads
from underlay.inventory.snapshot import Snapshots
from underlay.loaders.notices.reading import Windows, read_windows
from underlay.loaders.problems import InputError

_SWEEP_SECONDS = 3.0
_MAINTENANCE_SECONDS = 10.0
_MOST_ROWS = 200
_MOST_CIRCUITS = 40
_CUT_SHORT = (
    "No worst loads are stored for this revision, and there was no time to try every failure. "
    "“underlay traffic” or an audit stores them."
)


def scene(snapshots: Snapshots, network: str, key: str) -> bytes:
    """The map, what each failure takes down, and the verdicts, of the snapshot with this key."""
    snapshot = snapshots.of(network)
    if identity(snapshot.state)["key"] != key:
        raise NetworkChanged(f"network {network} has just changed; ask again")
    model = snapshot.model()
    checking = Checking(snapshot.exposure(model))
    shown = Scene(checking, audit_pairs(checking), snapshot.rows["risk_groups"])
    assumptions = (*snapshot.gaps(model, probabilities=False), *snapshot.warnings)
    more = {"summary": asdict(scene_summary(shown)), "assumptions": assumptions, **identity(snapshot.state)}
    return as_json(scene_data(shown) | more)


def _job(snapshots: Snapshots, network: str) -> Job:
    return Job(snapshots, Options(network, write=False, time_limit=_MAINTENANCE_SECONDS, workers=1), "page", {})


def _loading(job: Job) -> Loading:
    return job.snapshot.cached("page loading", lambda: Loading(traffic_of(job).traffic))


def loads(snapshots: Snapshots, network: str) -> bytes:
    job, traffic = _job(snapshots, network), None
    if job.network.demands:
        loading, worst, complete = _loading(job), worst_loads(job.store, job.state), True
        if not loading.is_covered_by(worst):
            worst, complete = loading.swept(Budget().within(_SWEEP_SECONDS))
        traffic = loading.data(worst, complete, [] if complete else [_CUT_SHORT])
    return as_json({**identity(job.state), "traffic": traffic})


def move(snapshots: Snapshots, network: str, references: Sequence[str]) -> dict[str, Any]:
    job = _job(snapshots, network)
    failed = job.model.path(ref for text in references for ref in job.references.resolve_all(text))
    return {**identity(job.state), **_loading(job).move(job.model.down(failed), _MOST_ROWS)}


def circuits(snapshots: Snapshots, network: str, text: str) -> dict[str, Any]:
    snapshot = snapshots.of(network)
    ids = snapshot.cached("page circuits", lambda: CircuitIds(snapshot, []))
    found = ids.look_up(text)
    shown = [ids.described(ref) for ref in (found.refs or found.partly)[:_MOST_CIRCUITS]]
    return {
        **identity(snapshot.state),
        "circuits": shown,
        "count": len(found.refs or found.partly),
        "exact": bool(found.refs),
        "unknown": found.unknown,
    }


def maintenance(snapshots: Snapshots, network: str, sources: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """The windows of all sources are judged together, since two that overlap can take what neither does."""
    if not sources:
        return {**identity(snapshots.of(network).state), "configured": False}
    together = Windows(None)
    for source in sources:
        try:
            read = read_windows(source["file"], source["timezone"], source["date_order"])
        except InputError as error:
            read = Windows(None, unread=list(error.problems))
        together.zone = together.zone or read.zone
        together.windows += read.windows
        together.ignored += read.ignored
        together.notes += read.notes
        above = f"{source['file'].parent}{os.sep}"  # where the notices lie is the owner's affair
        together.unread += [replace(one, file=one.file and one.file.removeprefix(above)) for one in read.unread]
    with closing(_job(snapshots, network)) as job:
        return {**assess_windows(job, together, upcoming=True).to_dict(), "configured": True}

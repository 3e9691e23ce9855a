"""A network's past runs, and what changed between two audits."""

import json
from dataclasses import dataclass
from typing import Any

from underlay.inventory.audit.difference import Changed, FindingChanges, Sighting, differing, finding_changes
from underlay.inventory.errors import UnderlayError
from underlay.inventory.store.database import Statements
from underlay.inventory.store.findings import with_iso_times
from underlay.inventory.store.networks import NetworkState, Store

_OF_ONE_RUN = ("findings_new", "findings_resolved")
"""These count from the run before, so their difference means nothing."""


@dataclass(frozen=True)
class Run:
    id: str
    command: str
    at: str
    revision: int
    stale: bool
    options: dict[str, Any]
    summary: dict[str, Any]


@dataclass(frozen=True)
class History:
    network: str
    runs: tuple[Run, ...]
    """The latest first."""


@dataclass(frozen=True)
class RunComparison:
    network: str
    before: Run
    after: Run
    findings: FindingChanges
    summary: dict[str, Changed]
    notes: tuple[str, ...]


def history(store: Store, network: str, command: str | None = "audit", limit: int | None = None) -> History:
    """`command` None lists the runs of every command."""
    return History(network, tuple(store.read(network, lambda statements, _: _runs(statements, command))[1][:limit]))


def compare_runs(store: Store, network: str, before: str | None = None, after: str | None = None) -> RunComparison:
    """Runs go by id or its start. `after` defaults to the latest whole audit, and `before` to the one before that."""

    def compare(statements: Statements, _: NetworkState) -> RunComparison:
        audits = _runs(statements, "audit")
        whole = [run for run in audits if run.summary.get("whole")]
        if len(whole) < [before, after].count(None):
            raise UnderlayError(f"network {network} has too few whole audits to compare; run `underlay audit`")
        new = whole[0] if after is None else _named(audits, after)
        old = whole[1] if before is None else _named(audits, before)
        summary = {key: pair for key, pair in differing(old.summary, new.summary).items() if key not in _OF_ONE_RUN}
        notes = tuple(
            f"Run {run.id} looked at part of the network's risks or layers, so a finding that it lacks may still stand."
            for run in (old, new)
            if run not in whole or run.summary.get("traffic_risks_untried")
        )
        findings = finding_changes(_sightings(statements, old), _sightings(statements, new))
        return RunComparison(network, old, new, findings, summary, notes)

    return store.read(network, compare)[1]


def _runs(statements: Statements, command: str | None) -> list[Run]:
    runs = []
    for stored in map(with_iso_times, statements.value("history.runs", command=command)):
        own = {key: stored.pop(key) for key in ("id", "command", "at", "revision", "stale")}
        options = json.loads(stored.pop("options"))
        summary = {key: stored[key] for key in sorted(stored) if key not in ("network", "figures")}
        runs.append(Run(**own, options=options, summary=summary))
    return runs


def _named(audits: list[Run], start: str) -> Run:
    fitting = [run for run in audits if run.id.startswith(start)]
    if len(fitting) != 1:
        how_many = "more than one audit" if fitting else "no audit that is kept"
        raise UnderlayError(f"{how_many} has an id that starts with {start!r}; `underlay history list` shows the ids")
    return fitting[0]


def _sightings(statements: Statements, run: Run) -> list[Sighting]:
    found = statements.value("history.found", run=run.id)
    return sorted((Sighting(**finding) for finding in found), key=lambda seen: seen.id)

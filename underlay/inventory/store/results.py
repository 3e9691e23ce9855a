"""Writing an analysis back: its run, figures, routes and findings, in one transaction."""

import json
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from underlay.inventory.settings import kept_runs
from underlay.inventory.store.change import link_steps
from underlay.inventory.store.database import Statements
from underlay.inventory.store.graph import ELEMENT_LABELS, FIGURES, LABELS, Links, Properties
from underlay.inventory.store.loads import drop_stale_loads
from underlay.inventory.store.networks import NetworkState, Store, require_unchanged
from underlay.inventory.store.staging import run_step


@dataclass(frozen=True)
class ProposedRoute:
    links: Sequence[str]
    """References, in order."""
    properties: Properties = field(default_factory=dict)


@dataclass(frozen=True)
class Results:
    summary: Properties = field(default_factory=dict)
    """Properties of the Run."""
    figures: Mapping[str, Mapping[str, Properties]] = field(default_factory=dict)
    """By kind and id. A figure given for one element of a kind is removed from those of its kind that are left out,
    so the latest Run that lists it speaks for all. Layers are written one by one."""
    routes: Sequence[ProposedRoute] = ()
    more: Callable[[Statements, str], None] | None = None
    """Further writing in the same transaction, given the Run's id."""
    all_loads: bool = False
    """Whether `figures` has the loads of every link that has any, so that those of earlier revisions go."""


def write_results(store: Store, state: NetworkState, command: str, options: Mapping[str, Any], results: Results) -> str:
    """Return the Run's id. Raises NetworkChanged, with nothing written, if the network has left that revision."""
    run, keep = uuid.uuid4().hex[:12], kept_runs()
    names = {kind: {name for row in rows.values() for name in row} for kind, rows in results.figures.items()}
    if undeclared := {name for kind in names.keys() & ELEMENT_LABELS for name in names[kind]} - FIGURES:
        raise ValueError(f"figures that FIGURES does not declare: {sorted(undeclared)}")
    properties = {
        **results.summary,
        "command": command,
        "revision": state.revision,
        "options": json.dumps(options, default=str),
        "figures": sorted(f"{LABELS[kind]}.{name}" for kind in names for name in names[kind]),
    }

    def write(statements: Statements) -> None:
        require_unchanged(statements, state)
        statements.run("results.run", run=run, properties=properties)
        if results.all_loads:
            drop_stale_loads(statements, state.revision, results.figures)
        for kind, rows in results.figures.items():
            labels = {"Label": LABELS[kind]}
            if kind in ELEMENT_LABELS and rows:
                changes = _changed_figures(statements, labels, rows, sorted(names[kind]))
            else:
                changes = [list(row) for row in rows.items()]
            statements.each("results.figures", labels, changes)
        _write_routes(statements, run, results.routes)
        if results.more:
            results.more(statements, run)
        statements.run("results.expire_runs", command=command, keep=keep)

    store.database.write(state.name, write)
    return run


def _changed_figures(
    statements: Statements, labels: dict[str, str], rows: Mapping[str, Properties], names: list[str]
) -> list[list[Any]]:
    """Each id with those of its figures that the graph does not hold yet. Reading is far cheaper than writing."""
    changes, blank = [], dict.fromkeys(names)
    for key, *values in statements.value("pull.elements", labels, keys=["id", *names]):
        stored = dict(zip(names, values, strict=True))
        changed = {name: value for name, value in rows.get(key, blank).items() if differs(value, stored[name])}
        if changed:
            changes.append([key, changed])
    return changes


def differs(value: Any, stored: Any) -> bool:
    """A tuple comes back as a list. Cypher tells 1 from true and from 1.0, as Python does not."""
    if isinstance(value, tuple):
        value = list(value)
    return bool(value != stored) or (type(value) is not type(stored) and not isinstance(value, str))


def write_links(statements: Statements, links: Links) -> None:
    for step in link_steps("change.link", links):
        run_step(step, statements)


def _write_routes(statements: Statements, run: str, routes: Sequence[ProposedRoute]) -> None:
    rows, links = [], Links()
    for number, route in enumerate(routes, 1):
        rows.append({**route.properties, "id": f"{run}/{number}", "number": number})
        for hop, link in enumerate(route.links):
            links.add(f"route:{run}/{number}", "USES", link, {"hop": hop})
    statements.each("results.routes", None, rows, run=run)
    write_links(statements, links)

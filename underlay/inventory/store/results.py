"""Writing an analysis back: its run, figures, routes and findings, in one transaction."""

import json
import uuid
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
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
    stamp: Properties = field(default_factory=dict)
    """Those of the `figures` that nearly every element of a kind gets alike, which one scan sets ten times sooner.
    An element whose figures lack them loses them."""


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

    stamps = {
        kind: {name: value for name, value in results.stamp.items() if name in names[kind]}
        for kind in names.keys() & ELEMENT_LABELS
    }

    def changes(kind: str) -> list[list[Any]]:
        if kind not in ELEMENT_LABELS or not results.figures[kind]:
            return [list(row) for row in results.figures[kind].items()]
        compare = partial(_changed_figures, kind, results.figures[kind], names[kind], stamps[kind])
        return store.database.write(state.name, compare)  # a cluster's readers may lag behind

    def write(statements: Statements) -> None:
        require_unchanged(statements, state)
        # The commit lock now keeps the stored figures as they are, so they can be compared beside the other writing.
        with ThreadPoolExecutor(1) as beside:
            changed = beside.map(changes, results.figures)
            statements.run("results.run", run=run, properties=properties)
            if results.all_loads:
                drop_stale_loads(statements, state.revision, results.figures)
            _write_routes(statements, run, results.routes)
            if results.more:
                results.more(statements, run)
            for kind, rows in zip(results.figures, changed, strict=True):
                labels = {"Label": LABELS[kind]}
                if stamps.get(kind):
                    statements.run("results.stamp", labels, stamp=stamps[kind])
                statements.each("results.figures", labels, rows)
        statements.run("results.expire_runs", command=command, keep=keep)

    store.database.write(state.name, write)
    return run


def _changed_figures(
    kind: str, rows: Mapping[str, Properties], names: set[str], stamp: Properties, statements: Statements
) -> list[list[Any]]:
    """Each id with those of its figures that the graph lacks once it is stamped. Reading is cheaper than writing."""
    changes, blank, read = [], dict.fromkeys(names), sorted(names - stamp.keys())
    for key, *values in statements.value("results.stored", {"Label": LABELS[kind]}, keys=["id", *read]):
        stored = dict(zip(read, values, strict=True), **stamp)
        wanted = rows.get(key, blank)
        changed = {name: value for name, value in wanted.items() if differs(value, stored[name])}
        changed |= dict.fromkeys(stamp.keys() - wanted.keys())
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

"""A load's dumps and the stored ones, laid over the inventory.

Before the merge, the stored rows lose all that the routers wrote, and new routers and links join the load as rows of
their own, so that its other files can name them. After it, `Overlay` matches everything afresh. So the result does
not depend on whether the dump or the inventory came first.
"""

from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from underlay.loaders import provenance
from underlay.loaders.checks.cells import as_text
from underlay.loaders.dataset import FILE, KEEP, Dataset, Tables, combined, from_rows
from underlay.loaders.doubts import Doubt
from underlay.loaders.formats.igp.assumptions import LIMITS
from underlay.loaders.formats.igp.drift import Drift
from underlay.loaders.formats.igp.link_matching import LAYER
from underlay.loaders.formats.igp.matching import match_routers
from underlay.loaders.formats.igp.overlay import Overlay
from underlay.loaders.formats.igp.records import RECORD, SOURCE_PREFIX, Row, Stored, forget, is_ours
from underlay.loaders.formats.igp.state import State
from underlay.loaders.formats.igp.topology import Router, Topology, lan_members, same_lans
from underlay.loaders.problems import InputError
from underlay.loaders.schema import SOURCE

_TABLES = ("nodes", "lightpaths")


class Reconciler:
    """Does nothing where neither the load nor the network has anything from routers."""

    def __init__(self, dataset: Dataset, *, replace: bool = False, prune: bool = False, force: bool = False) -> None:
        self._dataset, self._replace, self._prune = dataset, replace, prune
        self._topology = dataset.topology or Topology()
        self._state: State | None = None
        self.drift: Drift | None = None
        if self._topology.cuts and not force:
            raise InputError(self._topology.cuts + dataset.problems)
        if self._topology.cuts:
            dataset.warnings += [str(problem).partition("; ")[0] for problem in self._topology.cuts]
            dataset.notes.append(LIMITS["partial"])

    def find_renames(self, stored: Stored) -> dict[str, str]:
        """The routers that so far had a node of their own, and that the load's inventory calls otherwise."""
        state = State()
        state.recall([] if self._replace else filter(is_ours, stored["nodes"]), ())
        if not state.routers:
            return {}
        others = {row["id"] for row in stored["nodes"]}.difference(state.routers)
        nodes = match_routers(state.routers, [row for row in self._incoming("nodes") if row["id"] not in others]).of
        return {f"node:{old}": f"node:{new}" for old, new in nodes.items() if new not in state.routers}

    def before(self, stored: Stored) -> tuple[Stored, Dataset]:
        """The stored rows and the load, as `merge` is to take them."""
        dataset = self._dataset
        exported = any(RECORD in dataset.tables.get(table, ()) for table in _TABLES)
        nodes, lightpaths = ([] if self._replace else stored[table] for table in _TABLES)
        if not (dataset.topology or exported or any(RECORD in row for row in nodes)):
            return stored, dataset
        state = self._state = State()
        new_nodes, new_lightpaths = map(self._incoming, _TABLES)
        state.recall([*nodes, *new_nodes], [*lightpaths, *new_lightpaths])
        sources = {self._source(router.source) for router in self._topology.routers.values()}
        if self._prune and not exported:
            state.prune(dataset.sources, keep=sources)
        nodes, lightpaths = list(map(forget, nodes)), list(map(forget, lightpaths))
        inventory = {row["id"]: row for row in nodes}
        for row in new_nodes:
            inventory[row["id"]] = inventory.get(row["id"], {}) | row
        ids = {row["id"] for row in (*lightpaths, *new_lightpaths) if "a" in row}
        self._take_dump(state, inventory, ids)
        for row in nodes:
            if router := state.routers.get(row["id"]):  # so that a prune spares it
                row[SOURCE] = provenance.joined(row.get(SOURCE), SOURCE_PREFIX + router.source)
        # One layer may not have two spellings, even until the links are matched.
        layers = (row.get("layer", "") for row in (*new_lightpaths, *lightpaths))
        layer = next((each for each in layers if each.casefold() == LAYER), LAYER)
        lightpaths = [r | {"layer": layer} if is_ours(r) and r["layer"].casefold() == LAYER else r for r in lightpaths]
        tables = _with_new_rows(dataset.tables, state, inventory, layer)
        return {**stored, "nodes": nodes, "lightpaths": lightpaths}, replace(dataset, tables=tables)

    def after(self, rows: Stored) -> Stored:
        if self._state is None:
            return rows
        if self._dataset.topology:  # the merge does not know that a dump prunes its own rows
            self._dataset.notes[:] = [note for note in self._dataset.notes if not note.startswith("pruned nothing")]
        overlay = Overlay(self._state, rows, self._dataset)
        rows = overlay.applied()
        if self._dataset.topology or not self._dataset.tables.keys().isdisjoint(_TABLES):
            self.drift = replace(overlay.drift(), one_way=tuple(self._topology.one_way))
        nodes = {router.name: node for node, router in self._state.routers.items()}
        for name, file, line in self._topology.unread_srlgs:
            about = [f"lightpath:{row['id']}" for link, row in overlay.held.items() if nodes.get(name) in link.ends]
            cause = f"line {line} gives SRLGs of {name} in a form that is not understood"
            settle = "record those SRLGs in the inventory, and accept this finding"
            if about:
                self._dataset.doubts.append(Doubt("unread-input", cause, settle, tuple(about), file=file))
        return rows

    def _incoming(self, table: str) -> list[Row]:
        """The load's own rows, not yet checked, with their cells as text."""
        frame = self._dataset.tables.get(table, pd.DataFrame())
        rows = [
            {
                str(name): text
                for name, cell in row.items()
                if not pd.isna(cell) and (text := as_text(cell)) not in (None, KEEP)
            }
            for row in frame.to_dict("records")
        ]
        return [row for row in rows if "id" in row]

    def _source(self, file: str) -> str:
        given = self._dataset.options.source
        return provenance.source_name(given) if given else self._dataset.origins.get(file, file)

    def _take_dump(self, state: State, inventory: dict[str, Row], taken: set[str]) -> None:
        dump = self._topology
        limits = ["partial"] * bool(dump.cuts)
        topology = replace(
            dump,
            routers={
                n: replace(r, source=self._source(r.source), limits=r.limits + limits) for n, r in dump.routers.items()
            },
            links=[replace(link, source=self._source(link.source)) for link in dump.links],
        )
        routers = {name: router for name, router in topology.routers.items() if not router.is_lan}
        nodes = _known(routers, state)
        free = [row for node, row in inventory.items() if node not in state.routers]
        nodes |= match_routers({name: router for name, router in routers.items() if name not in nodes}, free).of
        members = lan_members(topology.links, lambda name: topology.routers[name].is_lan)
        nodes |= same_lans(state.lans(), {lan: {nodes.get(n, n) for n in names} for lan, names in members.items()})
        used = {*inventory, *nodes.values()}
        for name in topology.routers:
            if name not in nodes:
                nodes[name] = next(
                    id_ for n in range(1, len(used) + 2) if (id_ := f"{name}#{n}".removesuffix("#1")) not in used
                )
                used.add(nodes[name])
        state.update(topology, nodes, taken)


def _known(routers: dict[str, Router], state: State) -> dict[str, str]:
    """The nodes of the routers that an earlier dump had, if under another hostname or in another protocol."""
    nodes: dict[str, str] = {}
    for sign in ("name", "router_id", "system_id"):
        taken = set(nodes.values())
        index = {
            getattr(old, sign): node for node, old in state.routers.items() if node not in taken and not old.is_lan
        }
        for name, router in routers.items():
            if name not in nodes and getattr(router, sign) and getattr(router, sign) in index:
                nodes[name] = index.pop(getattr(router, sign))
    return nodes


def _with_new_rows(tables: Tables, state: State, nodes: Collection[str], layer: str) -> Tables:
    def row(id_: str, source: str, **cells: str) -> Row:
        return {"id": id_, **cells, FILE: source, SOURCE: SOURCE_PREFIX + source}

    links = {id_: link for id_, link in state.links.items() if id_ not in state.holders}
    added = {
        "nodes": [row(node, router.source) for node, router in state.routers.items() if node not in nodes],
        "lightpaths": [row(id_, link.source, a=link.a, z=link.z, layer=layer) for id_, link in links.items()],
    }
    tables = combined([Dataset(tables), from_rows({name: rows for name, rows in added.items() if rows})]).tables
    if links:  # a file that only amends a link does not become its source
        frame = tables["lightpaths"]
        tables["lightpaths"] = frame.assign(
            **{SOURCE: frame[SOURCE].mask(frame["id"].isin(links) & (frame["a"] == KEEP), KEEP)}
        )
    if (demands := tables.get("demands")) is not None:  # they may call a router by its hostname or its router id
        names = {name: node for node, router in state.routers.items() for name in (router.router_id, router.name)}
        names = {name: node for name, node in names.items() if name and name not in nodes and name not in state.routers}
        ends = {end: [names.get(cell, cell) for cell in demands[end]] for end in "az" if end in demands}
        tables["demands"] = demands.assign(
            **{end: pd.Series(cells, demands.index, object) for end, cells in ends.items()}
        )
    return tables

"""The routers' state written into a network's checked rows."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from underlay.loaders.dataset import Dataset
from underlay.loaders.doubts import Doubt
from underlay.loaders.formats.igp import folding
from underlay.loaders.formats.igp.drift import Difference, Drift
from underlay.loaders.formats.igp.housing import Housing
from underlay.loaders.formats.igp.link_matching import match_links, routed_layer
from underlay.loaders.formats.igp.matching import match_routers
from underlay.loaders.formats.igp.records import (
    ADJACENCY,
    DOWN,
    SOURCE_PREFIX,
    UNUSED,
    Row,
    Stored,
    forget,
    is_ours,
    others_of,
    remember,
)
from underlay.loaders.formats.igp.srlgs import record_srlgs
from underlay.loaders.formats.igp.state import State
from underlay.loaders.formats.igp.topology import Link
from underlay.loaders.joining.plant import is_active
from underlay.loaders.schema import SOURCE
from underlay.loaders.wording import listed

_LEAST_METRIC = 0.001
"""For IS-IS's metric 0 between two routers, since 0 marks a LAN."""
_GONE = "offline (no longer in the routers)"


@dataclass
class Overlay:
    state: State
    rows: Stored
    log: Dataset
    held: dict[Link, Row] = field(default_factory=dict)
    """The lightpath of each link that is up."""
    differing: list[Difference] = field(default_factory=list)
    unmatched: list[Row] = field(default_factory=list)
    """The inventory's lightpaths that are in service in the routers' layer, and no adjacency."""
    at_sites: dict[str, dict[str, str]] = field(default_factory=dict)
    """The inventory's own ends of the lightpaths that were moved from sites to routers."""

    def applied(self) -> Stored:
        for table in ("nodes", "lightpaths"):
            self.rows[table] = [forget(row) for row in self.rows[table]]
            for row in self.rows[table]:
                if others := others_of(row):
                    row[SOURCE] = others
        self._fold_nodes()
        housing = Housing(self.state.routers, self.rows["nodes"])
        self._fold_links(housing)
        record_srlgs(self.rows, self.held, housing)
        up = {node for node, router in self.state.routers.items() if router.scopes}
        folding.drop_unneeded(self.rows, "lightpaths", {row["id"] for row in self.held.values()})
        folding.drop_unneeded(self.rows, "nodes", up)
        self._write_nodes()
        self._write_links()
        return self.rows

    def drift(self) -> Drift:
        routers = self.state.routers
        nodes = [row for row in self.rows["nodes"] if row["id"] in routers and routers[row["id"]].scopes]
        ours = [f"node:{row['id']}" for row in nodes if is_ours(row)]
        ours += [f"lightpath:{row['id']}" for row in self.held.values() if is_ours(row)]
        has_inventory = not all(map(is_ours, self.rows["nodes"]))
        ends = {row[end] for row in self.unmatched for end in "az"}.difference(row["id"] for row in nodes)
        return Drift(
            routers_matched=sum(not is_ours(row) and not routers[row["id"]].is_lan for row in nodes),
            links_matched=sum(not is_ours(row) for row in self.held.values()),
            only_in_routers=tuple(sorted(ours)) if has_inventory else (),
            only_in_inventory=(*_refs("node", ends), *_refs("lightpath", {row["id"] for row in self.unmatched})),
            differing=tuple(self.differing),
            guessed=tuple(_refs("lightpath", {row["id"] for link, row in self.held.items() if link.guessed})),
        )

    def _fold_nodes(self) -> None:
        routers = self.state.routers
        ours = {row["id"]: routers[row["id"]] for row in self.rows["nodes"] if is_ours(row) and row["id"] in routers}
        free = [row for row in self.rows["nodes"] if row["id"] not in routers and not is_ours(row)] if ours else []
        nodes = match_routers({node: router for node, router in ours.items() if not router.is_lan}, free)
        self.state.rename(nodes.of)
        self._fold("nodes", nodes.of)
        switches = self._switches({lan: members for lan, members in self.state.lans().items() if lan in ours})
        self.state.rename(switches)
        self._fold("nodes", switches)
        for node, others in nodes.unsure.items():
            cause = f"the router {node!r} may be {listed([repr(other) for other in others], last='or')}"
            about = tuple(_refs("node", {node, *others}))
            settle = "write its router id in the router_id column of its node"
            self.log.doubts.append(Doubt("similar-names", cause, settle, about, may_be_one=True, value=node))

    def _switches(self, lans: dict[str, set[str]]) -> dict[str, str]:
        """For each LAN, the one node that is no router and has lightpaths to just its routers."""
        neighbours = defaultdict(set)
        for row in self.rows["lightpaths"] if lans else ():
            for near, far in ((row["a"], row["z"]), (row["z"], row["a"])):
                if near not in self.state.routers:
                    neighbours[near].add(far)
        fitting = {lan: [node for node, ends in neighbours.items() if ends == members] for lan, members in lans.items()}
        found = [node for nodes in fitting.values() for node in nodes]
        return {lan: nodes[0] for lan, nodes in fitting.items() if len(nodes) == 1 == found.count(nodes[0])}

    def _fold_links(self, housing: Housing) -> None:
        links = [link for link in self.state.links.values() if link.scopes]
        layer = routed_layer(self.rows["lightpaths"], self.state.links.values(), housing)
        inventory = [row for row in self.rows["lightpaths"] if not is_ours(row) and row["layer"] == layer]
        ids = {link: row["id"] for link, row in match_links(links, inventory, self.state.holders, housing).items()}
        self._move_to_routers(inventory, {id_: link for link, id_ in ids.items()}, housing)
        ours = {row["id"] for row in self.rows["lightpaths"] if is_ours(row)}
        self._fold("lightpaths", {link.id: id_ for link, id_ in ids.items() if link.id in ours})
        rows = {row["id"]: row for row in self.rows["lightpaths"]}
        for link in links:
            if link not in ids:
                while link.id in rows and link.id not in ours:
                    link.id += "'"
                ids[link] = link.id
                rows.setdefault(link.id, {"id": link.id, "a": link.a, "z": link.z})
                rows[link.id].update({"layer": layer, SOURCE: SOURCE_PREFIX + link.source})
        self.rows["lightpaths"] = list(rows.values())
        self.held = {link: rows[id_] for link, id_ in ids.items()}
        rest = (
            [rows[id_] for id_ in {row["id"] for row in inventory}.difference(ids.values())]
            if self.state.routers
            else []
        )
        self.unmatched = [row for row in rest if is_active(row) and ADJACENCY not in row]

    def _move_to_routers(self, rows: list[Row], links: dict[str, Link], housing: Housing) -> None:
        """Also those that are no adjacency: a site that stayed in the layer would make its routers one."""
        for row in rows:
            own, moved = {end: row[end] for end in "az"}, housing.routers_at(row, links.get(row["id"]))
            if moved != own:
                self.at_sites[row["id"]] = own
                row.update(moved)

    def _remember(self, row: Row, facts: Row, **cells: object) -> None:
        moved = {end: row[end] for end in "az"}
        row.update(self.at_sites.pop(row["id"], {}))
        remember(row, facts, **moved, **cells)

    def _fold(self, table: str, into: dict[str, str]) -> None:
        self.log.stands_for.update({old: [new] for old, new in folding.fold(self.rows, table, into).items()})

    def _write_nodes(self) -> None:
        for row in self.rows["nodes"]:
            if router := self.state.routers.get(row["id"]):
                if row.get("transit") == router.overloaded and router.scopes:
                    self._differs("node", row, "transit", not router.overloaded)
                if is_ours(row):
                    row[SOURCE] = SOURCE_PREFIX + router.source
                remember(
                    row,
                    {**vars(router), "limits": router.limits if router.scopes else []},
                    transit=False if router.overloaded else None,
                    name=router.name if is_ours(row) and "name" not in row and router.name != row["id"] else None,
                )

    def _write_links(self) -> None:
        for link, row in self.held.items():
            link = link.from_end(row["a"])
            if not is_active(row):
                self._differs("lightpath", row, "status", "active")
            self._remember(row, _facts(link), **({} if ADJACENCY in row else self._cells(link, row)))
        for row in self.unmatched:
            if row["a"] in self.state.routers or row["z"] in self.state.routers:
                self._remember(row, {}, **{ADJACENCY: DOWN})
        up = {row["id"] for row in self.held.values()}
        for row in self.rows["lightpaths"]:
            if is_ours(row) and row["id"] not in up:
                gone = self.state.links.get(row["id"])
                remember(row, _facts(gone.from_end(row["a"])) if gone else {}, status=_GONE)
            elif row["id"] in self.at_sites:
                self._remember(row, {})

    def _cells(self, link: Link, row: Row) -> Row:
        """The routers' metrics win, as traffic follows them. The inventory's capacity wins over an advertised one."""
        metric, reverse = (
            float(value) if value or self.state.routers[start].is_lan else _LEAST_METRIC
            for value, start in ((link.metric, link.a), (link.metric_reverse, link.z))
        )
        recorded = {"metric_reverse": row.get("metric"), **row}
        for column, value in (("metric", metric), ("metric_reverse", reverse), ("capacity_gbps", link.gbps)):
            said_already = column not in row and metric == reverse
            if value is not None and recorded.get(column) not in (None, value) and not said_already:
                self._differs("lightpath", recorded, column, value)
        capacity = None if "capacity_gbps" in row else link.gbps
        return {
            "metric": metric,
            "metric_reverse": reverse,
            "capacity_gbps": capacity,
            ADJACENCY: UNUSED if link.unused else None,
        }

    def _differs(self, kind: str, row: Row, column: str, value: float | bool | str) -> None:
        self.differing.append(Difference(f"{kind}:{row['id']}", column, row[column], value))


def _facts(link: Link) -> Row:
    return {name: fact for name, fact in vars(link).items() if name not in ("a", "z")}


def _refs(kind: str, ids: set[str]) -> Iterator[str]:
    return (f"{kind}:{id_}" for id_ in sorted(ids))

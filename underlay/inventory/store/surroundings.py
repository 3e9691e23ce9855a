"""Only the part of a network that a failure can reach, so that one question need not pull a carrier's whole graph."""

from collections import defaultdict
from collections.abc import Collection, Container

from underlay.analytics.failure.walks import closure, components
from underlay.analytics.network import id_of, kind_of
from underlay.inventory.store.database import Statements
from underlay.inventory.store.graph import ELEMENT_LABELS, ROUTE_TYPES, OwnColumns, Row, Rows
from underlay.inventory.store.pull import join_hops, kind_of_labels, pull_table
from underlay.loaders.schema import ROUTE_SEPARATOR, TABLE_OF_KIND, TABLES

_PLACES = ("nodes", "supply_nodes", "power_lines", "supplies")
_MOST_HOPS = 30
_MOST_NODES = 3000


def pull_places(statements: Statements, own_columns: OwnColumns) -> Rows:
    """Nodes and power. What is down among them never depends on a link."""
    wanted = {"supplies": own_columns["supplies"], "nodes": ["same_as", "in_layers_as"]}
    return {name: pull_table(statements, TABLES[name], wanted) for name in _PLACES}


def pull_named(statements: Statements, kind: str, ids: Collection[str]) -> list[str]:
    """Those of the ids that exist."""
    return list(statements.value("surroundings.named", {"Label": ELEMENT_LABELS[kind]}, ids=sorted(ids)))


def pull_members(statements: Statements, groups: list[str]) -> list[Row]:
    """Of these groups, and of the groups within them."""
    return [
        {"group": group, "member": f"{kind}:{member}", "probability": 1.0 if probability is None else probability}
        for group, labels, member, probability in statements.value("surroundings.members", groups=groups)
        if (kind := kind_of_labels(labels))
    ]


def pull_above(statements: Statements, refs: Collection[str], *, whole_layers: bool = False) -> Rows:
    """These links, and the links and services that stand on them or on these nodes.

    A lightpath's route is cut down to the links pulled, which are the only ones that can fail under it. Enough
    other links come too, with only their ends, to show what is cut off; with `whole_layers`, all of the kinds struck.
    """
    seeds = {kind: [id_of(ref) for ref in refs if kind_of(ref) == kind] for kind in ("node", "fiber", "lightpath")}
    above = statements.value("surroundings.above", None, **seeds)
    found = [(kind_of_labels(labels), key, ends, hops) for labels, key, ends, hops in above]
    pulled = {f"{kind}:{key}" for kind, key, _, _ in found}
    rows: Rows = {"fibers": [], "lightpaths": [], "services": []}
    for kind, key, ends, hops in found:
        row = {"id": key, **dict(ends)}
        first_role = "working" if kind == "service" else "route"
        row.update(join_hops((role or first_role, *hop) for role, *hop in hops))
        if "route" in row:
            row["route"] = ROUTE_SEPARATOR.join(hop for hop in row["route"].split(ROUTE_SEPARATOR) if hop in pulled)
        rows[TABLE_OF_KIND[kind].name].append(row)
    for kind in ("fiber", "lightpath"):
        if struck := {row["id"]: row for row in rows[TABLE_OF_KIND[kind].name]}:
            links = (None if whole_layers else _links_near(statements, kind, struck)) or _bare_links(statements, kind)
            links |= {key: links.get(key, {}) | row for key, row in struck.items()}
            rows[TABLE_OF_KIND[kind].name] = list(links.values())
    return rows


def _links_near(statements: Statements, kind: str, struck: dict[str, Row]) -> dict[str, Row] | None:
    """Links ever further from the struck ones, until it is plain what is cut off. None if that takes too many."""
    links: dict[str, Row] = {}
    seen: set[str] = set()
    frontier = {row[end] for row in struck.values() for end in "az"}
    for _ in range(_MOST_HOPS):
        links |= _bare_links(statements, kind, frontier)
        seen |= frontier
        layers = defaultdict(list)
        for row in links.values():
            layers[row.get("layer")].append(row)
        frontier = {node for layer in layers.values() for node in _undecided(layer, struck, seen)}
        if not frontier or len(seen) + len(frontier) > _MOST_NODES:
            break
    return None if frontier else links


def _undecided(layer: list[Row], struck: Container[str], seen: set[str]) -> set[str]:
    """The nodes to look beyond. None once every piece beside a struck link is wholly seen, except the largest."""
    neighbours = defaultdict(list)
    for row in layer:
        if row["id"] not in struck:
            neighbours[row["a"]].append(row["z"])
            neighbours[row["z"]].append(row["a"])
    beside = [row[end] for row in layer if row["id"] in struck for end in "az"]
    pieces = sorted(components(beside, lambda node: closure([node], neighbours.__getitem__)), key=len)
    if len(pieces) > 1 and len(pieces[-2]) == len(pieces[-1]):
        return {node for piece in pieces for node in piece} - seen
    return {node for piece in pieces[:-1] for node in piece} - seen


def _bare_links(statements: Statements, kind: str, at_nodes: Collection[str] | None = None) -> dict[str, Row]:
    statement = "surroundings.links" if at_nodes is None else "surroundings.links_at"
    columns = statements.run(statement, {"Label": ELEMENT_LABELS[kind]}, nodes=sorted(at_nodes or ()))[0]
    return {
        key: {"id": key, "a": a, "z": z} | ({"layer": layer} if layer else {})
        for key, a, z, layer in zip(*columns, strict=True)
    }


def has_demands(statements: Statements) -> bool:
    return bool(statements.value("surroundings.has_demands"))


def count_unrouted(statements: Statements) -> dict[str, int]:
    """Of the lightpaths and of the services, how many have no route."""
    return {
        name: statements.value("surroundings.unrouted", {"Label": ELEMENT_LABELS[TABLES[name].kind or ""], "TYPE": hop})
        for name, hop in ROUTE_TYPES.items()
    }

"""A sheet of leased circuits as a whole inventory: its sites, its lightpaths and its services."""

import re
from collections.abc import Iterable

from underlay.loaders.checks.cells import clean
from underlay.loaders.checks.former import fibers_to_circuits
from underlay.loaders.checks.places import Sites
from underlay.loaders.checks.rows import Rows
from underlay.loaders.dataset import CIRCUIT, FOR_SERVICES, KEEP, Dataset
from underlay.loaders.names import is_not_known, is_nothing
from underlay.loaders.wording import counted

LEASED_LAYER = "leased"
"""Of circuits that lightpaths ride, since those must be in another layer."""


def complete_circuits(new: dict[str, Rows], stored: dict[str, Rows], log: Dataset) -> None:
    """Make the sites at the circuits' ends, and a service of each circuit that nothing rides."""
    links = new["lightpaths"]
    if CIRCUIT not in links.columns:
        return
    circuits = [at for at, flag in enumerate(links.columns.pop(CIRCUIT)) if flag not in (None, KEEP)]
    fibers_to_circuits(circuits, new, stored, log)
    _make_ends(links, circuits, Sites(new["nodes"], stored["nodes"], log))
    ids = {links["id"][at].casefold() for at in circuits}
    carrying = _ridden(ids, links, stored["lightpaths"])
    ridden = carrying | _ridden(ids, new["services"], stored["services"])
    routed = {id_ for rows in (new["services"], stored["services"]) for id_, _ in _routes(rows)}
    layered = set(stored["lightpaths"]["id"])
    services, amending = [], set()
    for at in circuits:
        id_ = links["id"][at]
        if carrying and id_ not in layered and links.columns.setdefault("layer", [KEEP] * links.size)[at] == KEEP:
            links["layer"][at] = LEASED_LAYER
        if id_.casefold() in ridden:
            continue
        service = {name: cells[at] for name, cells in links.columns.items() if name not in ("layer", "route")}
        service["bandwidth_gbps"] = service.pop("capacity_gbps", KEEP)
        if id_ in routed:  # its route is on record, and this sheet only adds to what is known of it
            amending.add(at)
        else:
            service["working"] = f"lightpath:{id_}"
        services.append(service)
        for name in links.columns.keys() & {"diverse_from", *FOR_SERVICES}:
            links[name][at] = KEEP
    new["services"].extend(services)
    new["services"] = clean(new["services"], log)
    new["lightpaths"] = links.take([at for at in range(links.size) if at not in amending])
    if made := len(services) - len(amending):
        log.notes.append(f"services: made {counted(made, 'service')}, one for each circuit that nothing rides")


def _make_ends(links: Rows, circuits: list[int], sites: Sites) -> None:
    for at in circuits:
        for end in ("a", "z"):
            cell = links[end][at]
            if cell is None or (sites.find(cell) is None and (is_nothing(cell) or is_not_known(cell))):
                cell = f"{links['id'][at]} {end.upper()} end"  # so that two ends that nobody knows are not one site
            links[end][at] = sites.site(cell, links.origin(at))
    sites.finish()


def _routes(rows: Rows) -> Iterable[tuple[str, str]]:
    """Each row's routes, but for that of a service which is just its own circuit."""
    for column in rows.route_columns():
        for id_, route in zip(rows["id"], rows[column], strict=True):
            if route not in (None, KEEP, f"lightpath:{id_}") and not is_nothing(route) and not is_not_known(route):
                yield id_, route


def _ridden(ids: set[str], *tables: Rows) -> set[str]:
    routes = {route.casefold().replace("lightpath:", "") for rows in tables for _, route in _routes(rows)}
    hops = {hop.strip() for route in routes for hop in re.split(r"[|,;\n]|-*>", route)}
    return ids & (hops | {word for hop in hops for word in hop.split()})

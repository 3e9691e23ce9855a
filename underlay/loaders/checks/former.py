"""Rows that an earlier load of the same sheet stored otherwise, and that must not now be there twice."""

from underlay.loaders import provenance
from underlay.loaders.checks.rows import Rows
from underlay.loaders.dataset import CIRCUIT, KEEP, Dataset
from underlay.loaders.schema import ROUTE_SEPARATOR, SOURCE
from underlay.loaders.wording import listed


def keep_stored_ids(new: Rows, stored: Rows, log: Dataset) -> None:
    """A row that is stored under its ID, or a circuit under its Name, keeps that id."""
    columns = [name for name in new.columns if name == "ID" or (name.casefold() == "name" and CIRCUIT in new.columns)]
    left = {key: at for at, key in enumerate(stored["id"])} if columns else {}
    fresh = [at for at, id_ in enumerate(new["id"]) if left.pop(id_, None) is None] if left else []
    kept = []
    for at in fresh:
        for name in columns:
            was = left.get(new[name][at])
            # The stored row has the new id in another of its columns.
            if was is not None and any(cells[was] == new["id"][at] for cells in stored.columns.values()):
                kept.append(f"{new['id'][at]!r} as {new[name][at]!r}")
                log.stands_for[new.reference(at)] = [stored.reference(was)]
                new["id"][at] = stored["id"][left.pop(new[name][at])]
                break
    if kept:
        log.notes.append(f"{new.table.name}: kept the stored ids, and read {listed(kept)}")


def fibers_to_circuits(circuits: list[int], new: dict[str, Rows], stored: dict[str, Rows], log: Dataset) -> None:
    """A circuit takes the place, in routes and groups too, of the fiber that its row was once taken for."""
    links, fibers = new["lightpaths"], stored["fibers"]
    position, still = {id_: at for at, id_ in enumerate(fibers["id"])}, set(new["fibers"]["id"])

    def is_same(at: int, was: int) -> bool:
        provider = links.columns.get("provider", {at: None})[at]
        return links[SOURCE][at] in provenance.sources_of(fibers[SOURCE][was]) or (
            provider not in (None, KEEP) and any(cells[was] == provider for cells in fibers.columns.values())
        )

    ids = [id_ for at in circuits if (id_ := links["id"][at]) in position and is_same(at, position[id_])]
    moved = {f"fiber:{id_}": f"lightpath:{id_}" for id_ in ids if id_ not in still}
    if not moved:
        return
    stored["fibers"] = fibers.take([at for at in range(fibers.size) if fibers.reference(at) not in moved])
    routes = [stored[name][column] for name in ("lightpaths", "services") for column in stored[name].route_columns()]
    for cells in (*routes, stored["risk_members"]["member"]):
        cells[:] = [
            cell and ROUTE_SEPARATOR.join(moved.get(hop, hop) for hop in cell.split(ROUTE_SEPARATOR)) for cell in cells
        ]
    log.stands_for |= {fiber: [circuit] for fiber, circuit in moved.items()}
    log.notes.append(f"fibers: made leased circuits of {listed(moved)}")

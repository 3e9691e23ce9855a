"""Moving what is stored about a line, when a load cuts it differently, onto the fibers that it is now."""

from collections import defaultdict
from itertools import groupby
from typing import Any

import shapely

from underlay.loaders.checks.geometry import parts_of
from underlay.loaders.formats.maps.drawing import FOLDER, status_in
from underlay.loaders.joining import JOINED, PART_OF
from underlay.loaders.joining.cutting import shared_out
from underlay.loaders.joining.line_names import walks_along
from underlay.loaders.joining.plant import Plant, Row, is_drawn, line_of, outermost, sources_of
from underlay.loaders.schema import ROUTE_SEPARATOR, TABLES

_DRAWING = ("a", "z", "geometry", "length_km", PART_OF, JOINED)
_TOUCHING_DEGREES = 1e-5


def replace_redrawn(plant: Plant) -> dict[str, list[str]]:
    """Drop the stored fibers that others of the load stand for, and hand their fields on. Returns their heirs.

    Left in place, such a fiber would pass for a second cable beside itself.
    """
    lines: dict[str, list[Row]] = defaultdict(list)
    drawn: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in filter(is_drawn, plant.fibers):
        lines[line_of(row)].append(row)
        for source in sources_of(row) if row.get("geometry") else ():
            drawn[source, row["geometry"]].append(row)
    loaded = {row["id"] for rows in lines.values() for row in rows}
    kept: dict[str, Row] = {}
    inherited: dict[str, Row] = {}
    successors = {}
    for old in plant.stored_fibers:
        # A line that is named after its ends has a new id when an end has, and one called Fiber when others are.
        same = [row for source in sources_of(old) for row in drawn.get((source, old.get("geometry") or ""), ())]
        same = [row for row in same if row.get("name") == old.get("name") and _has_made_id(old)]
        heirs = [] if old["id"] in loaded else _overlapping(old, lines.get(line_of(old), [])) or same
        if heirs:
            successors[f"fiber:{old['id']}"] = [f"fiber:{row['id']}" for row in heirs]
            fields = {name: cell for name, cell in old.items() if name not in _DRAWING}
            inherited |= {row["id"]: fields | {name: row[name] for name in ("id", "a", "z")} for row in heirs}
        else:
            kept[old["id"]] = old
    plant.stored_fibers = list((kept | inherited | kept).values())
    return successors


def _has_made_id(fiber: Row) -> bool:
    by_ends = all(fiber[end].rpartition("/")[2] in fiber["id"].partition("/")[2] for end in "az")
    return by_ends or fiber["id"].partition("#")[0] == fiber.get("name")


def _overlapping(old: Row, fibers: list[Row]) -> list[Row]:
    """Those that run along the old fiber; all, where the geometry does not show it."""

    def shape(row: Row) -> Any:
        return shapely.MultiLineString(parts_of(row.get("geometry")))

    def follows(one: Any, other: Any) -> bool:
        return bool(shapely.line_interpolate_point(one, 0.5, normalized=True).dwithin(other, _TOUCHING_DEGREES))

    if len(fibers) < 2 or not old.get(PART_OF):
        return fibers
    before, shapes = shape(old), map(shape, fibers)
    along = [row for row, now in zip(fibers, shapes, strict=True) if follows(before, now) or follows(now, before)]
    return along or fibers


def clear_folder_status(plant: Plant) -> None:
    """What has left the folder `Planned` is no longer planned, though its new folder says nothing."""
    for stored, rows in ((plant.stored_nodes, plant.nodes), (plant.stored_fibers, plant.fibers)):
        said = {row["id"]: row for row in stored if row.get("status") and row["status"] == status_in(row.get(FOLDER))}
        for row in rows:
            if (old := said.get(row.get("id"))) and sources_of(row) & sources_of(old):
                row.setdefault("status", None)


def spread_over_pieces(plant: Plant) -> None:
    """A row that gives a cut line a field, without drawing it, gives that to each of its pieces."""
    pieces: dict[str, list[Row]] = defaultdict(list)
    for row in plant.all_fibers().values():
        if row.get(PART_OF):
            pieces[row[PART_OF]].append(row)
    whole = {row["id"] for row in plant.stored_fibers} | {row["id"] for row in plant.fibers if is_drawn(row)}
    fibers = []
    for row in plant.fibers:
        if row.get("id") in whole or row.get("id") not in pieces:
            fibers.append(row)
            continue
        plant.renamed[f"fiber:{row['id']}"] = [f"fiber:{piece['id']}" for piece in pieces[row["id"]]]
        fields = {name: cell for name, cell in row.items() if name not in _DRAWING}
        lengths = [float(piece.get("length_km") or 0) or 1e-6 for piece in pieces[row["id"]]]
        for piece, length in zip(pieces[row["id"]], lengths, strict=True):
            fibers.append(fields | shared_out(fields, length / sum(lengths)) | {"id": piece["id"]})
    plant.fibers = fibers


def reroute(rows: list[Row], table: str, successors: dict[str, list[str]], plant: Plant, lightpaths: list[Row]) -> None:
    """Put stored routes on the new fibers. One that they do not carry stays, for `merge` to refuse."""
    site_of = outermost(plant.all_nodes())
    links = {f"fiber:{id_}": row for id_, row in plant.all_fibers().items()}
    links |= {f"lightpath:{row['id']}": row for row in lightpaths}
    ends = {link: (site_of.get(row.get("a", ""), ""), site_of.get(row.get("z", ""), "")) for link, row in links.items()}
    for row in rows:
        for name, route in row.items():
            column = TABLES[table].column(name)
            hops = route.split(ROUTE_SEPARATOR) if route and column and column.type == "route" else []
            if any(hop in successors for hop in hops):
                lines = [
                    list(dict.fromkeys(link for hop in run for link in successors.get(hop, [hop])))
                    for _, run in groupby(
                        hops, lambda hop: line_of(links.get(successors.get(hop, [hop])[0], {"id": hop}))
                    )
                ]
                found = walks_along(lines, ends, site_of.get(row["a"], ""), site_of.get(row["z"], ""))
                row[name] = ROUTE_SEPARATOR.join(found[0]) if len(found) == 1 else route

"""The steps of joining, in their order."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from underlay.loaders import provenance
from underlay.loaders.dataset import FILE, Dataset, Tables, combined
from underlay.loaders.formats.common.snapping import snap_metres
from underlay.loaders.joining import JOINED
from underlay.loaders.joining.cutting import cut_lines
from underlay.loaders.joining.loops import drop_loops
from underlay.loaders.joining.pieces import lone_sites, pieces_of
from underlay.loaders.joining.places import unite_places
from underlay.loaders.joining.plant import (
    DRAWN,
    Plant,
    Row,
    frame_of,
    is_active,
    is_drawn,
    is_junction,
    rows_of,
    sources_of,
)
from underlay.loaders.joining.reloading import clear_folder_status, replace_redrawn, reroute, spread_over_pieces
from underlay.loaders.joining.route_map import NOTHING_DRAWN, rows_of_maps
from underlay.loaders.problems import InputError, Problem
from underlay.loaders.schema import SOURCE
from underlay.loaders.wording import counted, listed


def join_load(current: Tables, incoming: Dataset, prune: bool) -> tuple[Tables, Dataset]:
    metres, join = snap_metres(incoming.options), incoming.options.join
    plant = Plant.of(current, incoming.tables, incoming.sources if prune else ())
    load = replace(incoming, tables=dict(incoming.tables), drawings=[])
    if incoming.drawings:
        maps = _map_rows(plant, incoming)
        plant.nodes += rows_of(maps.tables, "nodes")
        plant.fibers += rows_of(maps.tables, "fibers")
        _add(load, maps)
    as_drawn = plant.copy()
    drawing = {source for row in plant.fibers if is_drawn(row) for source in sources_of(row)}
    joined_before = drawing & {
        source for row in plant.stored_fibers if row.get(JOINED) == "true" for source in sources_of(row)
    }
    if joined_before and not join:
        load.notes.append(
            f"joined {listed(sorted(joined_before))} again, as it is stored so; --replace would undo that"
        )
    for lead_in, riders in _join(plant, metres, join, drawing if join else joined_before):
        origin = {FILE: lead_in[FILE], SOURCE: lead_in[SOURCE]}
        group = frame_of([{"id": lead_in["id"], "kind": "duct", **origin}])
        members = frame_of([{"group": lead_in["id"], "member": rider, **origin} for rider in riders])
        _add(load, Dataset({"risk_groups": group, "risk_members": members}))
    if incoming.drawings and not (plant.nodes or plant.fibers or incoming.tables):
        raise InputError(Problem(NOTHING_DRAWN, incoming.drawings[0].file))
    _note(load, plant, as_drawn if not join else None, [each.file for each in incoming.drawings], drawing)
    successors = replace_redrawn(plant)
    clear_folder_status(plant)
    spread_over_pieces(plant)
    load.tables |= {name: frame_of(rows) for name, rows in (("nodes", plant.nodes), ("fibers", plant.fibers))}
    load.stands_for.update(successors)
    for kind, rows in (("node", plant.nodes), ("fiber", plant.fibers)):
        load.stands_for.update((ref := f"{kind}:{row.get('id')}", [ref]) for row in rows)
    _rename_members(load.tables, plant.renamed)
    load.doubts[:] = [
        replace(doubt, about=about)
        for doubt in load.doubts
        if (about := tuple(new for old in doubt.about for new in plant.renamed.get(old, [old]))) or not doubt.about
    ]
    load.notes[:] = dict.fromkeys(load.notes)
    return _moved(current, plant, successors), load


def _add(load: Dataset, more: Dataset) -> None:
    """Into the load's own lists, and only once, though a load that loses a race is merged again."""
    load.tables = combined([load, more]).tables
    for name in ("notes", "doubts", "account", "unexplained"):
        getattr(load, name)[:] = dict.fromkeys(getattr(load, name) + getattr(more, name))


def _map_rows(plant: Plant, incoming: Dataset) -> Dataset:
    named = incoming.options.source and provenance.source_name(incoming.options.source)
    for drawing in incoming.drawings:
        drawing.source = named or incoming.origins.get(drawing.file) or provenance.source_name(Path(drawing.file))
    maps = rows_of_maps(incoming.drawings, incoming.options, plant)
    sources = {drawing.file: drawing.source for drawing in incoming.drawings}
    maps.tables = {name: frame.assign(**{SOURCE: frame[FILE].map(sources)}) for name, frame in maps.tables.items()}
    return maps


def _join(plant: Plant, metres: float, join: bool, sources: Collection[str]) -> list[tuple[Row, list[str]]]:
    unite_places(plant, metres, join)
    cut_lines(plant, metres, sources)
    return drop_loops(plant)


def _note(load: Dataset, plant: Plant, as_drawn: Plant | None, maps: list[str], drawing: set[str]) -> None:
    """`as_drawn` is the plant before joining, if the load is not asked to join."""
    metres = snap_metres(load.options)
    for row in plant.fibers:
        if DRAWN in row and not row["geometry"]:
            plant.counted["straight lines, which give a length but no geometry"].append(row["id"])
    for row in plant.nodes + plant.fibers:
        if row.get(FILE) in maps and not is_active(row):
            plant.counted[f"lines and sites that are {row['status']!r}, and so protect nothing"].append(row["id"])
    if made := {row["id"] for row in plant.nodes if is_junction(row) and row.get(FILE) in maps}:
        load.notes.append(f"junctions made where lines end over {metres:g} m from any site: {len(made):,}")
    pieces, reached = pieces_of(plant) if drawing else (0, set())
    lone = lone_sites(plant, maps, reached) if drawing else []
    if lone:
        plant.counted["sites at which no line ends"] = lone
    load.notes += [f"{what}: {len(names):,} ({listed(names, 3)})" for what, names in plant.counted.items()]
    state = f"the fibers are in {counted(pieces, 'piece')}"
    if as_drawn is None:
        load.notes += [f"{state} after joining"] if pieces > 1 else []
    elif pieces > 1 or (maps and drawing and len(reached) < len(plant.all_nodes())):
        _join(as_drawn, metres, True, drawing)
        fewer, more = pieces_of(as_drawn)
        gained = len(more - reached - made)
        if gained or fewer < pieces or (maps and pieces > 1):
            also = f", and connect {counted(gained, 'more site')}" if gained else ""
            load.notes.append(f"{state}; --join would leave {fewer:,}{also}")


def _rename_members(tables: Tables, renamed: dict[str, list[str]]) -> None:
    if renamed and "risk_members" in tables and "member" in tables["risk_members"]:
        members = tables["risk_members"]
        lists = [renamed.get(member, [member]) for member in members["member"]]
        spread = members.iloc[[at for at, each in enumerate(lists) for _ in each]].reset_index(drop=True)
        tables["risk_members"] = spread.assign(member=[member for each in lists for member in each])


def _moved(current: Tables, plant: Plant, successors: dict[str, list[str]]) -> Tables:
    moved = current | {"nodes": frame_of(plant.stored_nodes, None), "fibers": frame_of(plant.stored_fibers, None)}
    places = {old: new for old, new in plant.renamed.items() if old.startswith("node:")}
    _rename_members(moved, successors | places)
    if (successors or places) and "risk_members" in moved:
        moved["risk_members"] = moved["risk_members"].drop_duplicates(["group", "member"])
    for table in ("lightpaths", "services") if successors else ():
        rows = rows_of(current, table)
        reroute(rows, table, successors, plant, rows_of(current, "lightpaths"))
        moved[table] = frame_of(rows, None)
    return moved

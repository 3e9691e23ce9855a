"""Drawn lines that end where they start, which are no fibers."""

from collections import defaultdict

from underlay.loaders.dataset import FILE
from underlay.loaders.formats.common import earth
from underlay.loaders.joining.parts import tip
from underlay.loaders.joining.plant import DRAWN, Plant, Row, is_junction, position_of

_TOUCHING_METRES = 10


def drop_loops(plant: Plant) -> list[tuple[Row, list[str]]]:
    """Drop them, and the junctions that nothing ends at then. Returns the lead-ins, each with the fibers that ride it.

    A lead-in is a line too short to leave its site, from whose far end other lines go on.
    """
    loops = [row for row in plant.fibers if DRAWN in row and row["a"] == row["z"]]
    plant.fibers = [row for row in plant.fibers if DRAWN not in row or row["a"] != row["z"]]
    ending = defaultdict(list)
    for row in plant.fibers:
        for end in "az" if DRAWN in row else "":
            ending[row[end]].append(row)
    nodes, lead_ins = plant.all_nodes(), []
    for loop in loops:
        riders = _riders(loop, ending.get(loop["a"], []), nodes.get(loop["a"], {}))
        plant.renamed[f"fiber:{loop['id']}"] = riders
        if len(riders) > 1:
            lead_ins.append((loop, riders))
        what = (
            "lead-ins that lines share, each made a risk group"
            if len(riders) > 1
            else "lines with both ends at one node, skipped"
        )
        plant.counted[what].append(loop.get("name") or loop["id"])
    drawn_in = {row[FILE] for row in loops} | {row[FILE] for row in plant.fibers if DRAWN in row}
    used = {row.get(end) for row in plant.fibers for end in "az"} | {row.get("site") for row in nodes.values()}
    made = {row["id"] for row in plant.nodes if is_junction(row) and row.get(FILE) in drawn_in and not row.get("site")}
    plant.nodes = [row for row in plant.nodes if row.get("id") in used or row.get("id") not in made]
    return lead_ins


def _riders(loop: Row, fibers: list[Row], node: Row) -> list[str]:
    site = position_of(node)
    if site is None:
        return []
    far = max(
        (tip(part, side) for part in loop[DRAWN].parts for side in (0, -1)), key=lambda end: earth.metres(end, site)
    )
    reach = min(_TOUCHING_METRES, earth.metres(far, site) / 3)
    return [
        f"fiber:{row['id']}"
        for row in fibers
        if any(earth.metres(far, tip(part, side)) < reach for part in row[DRAWN].parts for side in (0, -1))
    ]

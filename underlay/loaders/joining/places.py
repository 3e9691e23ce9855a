"""Sites within the tolerance of each other as one place.

One of them stands for the place, and the fibers end there. The others stay, housed in it and marked `same_as`, so
that their names still serve.
"""

from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.snapping import Places, is_position
from underlay.loaders.joining import SAME_AS
from underlay.loaders.joining.plant import Plant, Row, is_active, is_junction, position_of


def unite_places(plant: Plant, metres: float, join: bool) -> None:
    """Keep what earlier loads united and, to `join`, unite the load's sites with those near them."""
    nodes = plant.all_nodes()
    stored = {row["id"]: row for row in plant.stored_nodes}
    loaded = {row.get("id") for row in plant.nodes}
    place_of = {node: row[SAME_AS] for node, row in nodes.items() if row.get(SAME_AS) in nodes}
    for row in plant.nodes:
        if (node := row.get("id")) in place_of and node in stored and _has_left(row, stored[node], metres):
            row |= {"site": row.get("site"), SAME_AS: None}
            nodes[node] = nodes[node] | row
            del place_of[node]

    def standing(node: str) -> tuple[bool, ...]:
        row = nodes[node]
        return not is_active(row), is_junction(row), node not in stored, is_position(node.rpartition(" ")[2])

    keepers: Places[str] = Places(metres)
    for node in sorted(nodes, key=standing) if join else ():
        if (position := position_of(nodes[node])) and not nodes[node].get("site") and node not in place_of:
            if near := [other for other in keepers.near(position) if node in loaded or other in loaded]:
                place_of[node] = near[0]
                plant.counted[f"sites within {metres:g} m of another, made one place with it"].append(
                    f"{node} = {near[0]}"
                )
                plant.renamed[f"node:{node}"] = [f"node:{node}", f"node:{near[0]}"]
            else:
                keepers.add(position, node)
    place_of = {node: place_of.get(place, place) for node, place in place_of.items()}
    for row in plant.stored_nodes + plant.nodes:
        if place := place_of.get(row.get("id") or ""):
            row |= {"site": place, SAME_AS: place}
    for row in plant.stored_fibers + plant.fibers if place_of else ():
        a, z = (place_of.get(row.get(end) or "", row.get(end)) for end in "az")
        if a and z and (a != z or row["a"] == row["z"]):  # a cable within the place keeps its ends
            row |= {"a": a, "z": z}


def _has_left(row: Row, stored: Row, metres: float) -> bool:
    now, before = position_of(row), position_of(stored)
    moved = now and before and earth.metres(now, before) > metres
    return bool(moved) or row.get("site") not in (None, stored.get(SAME_AS))

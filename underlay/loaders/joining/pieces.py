"""What a load says about how well its lines join up."""

from collections.abc import Iterable

from underlay.loaders.dataset import FILE
from underlay.loaders.joining.plant import DRAWN, Plant, is_junction, outermost


def pieces_of(plant: Plant) -> tuple[int, set[str]]:
    """How many connected pieces the fibers are in, and the nodes whose sites they reach."""
    from networkx.utils import UnionFind

    site_of = outermost(plant.all_nodes())
    sets: UnionFind[str] = UnionFind()
    for row in plant.all_fibers().values():
        if row.get("a") in site_of and row.get("z") in site_of and not (DRAWN in row and row["a"] == row["z"]):
            sets.union(site_of[row["a"]], site_of[row["z"]])
    reached = set(sets)
    return len({sets[site] for site in reached}), {node for node, site in site_of.items() if site in reached}


def lone_sites(plant: Plant, maps: Iterable[str], reached: set[str]) -> list[str]:
    files = set(maps)
    sites = (row["id"] for row in plant.nodes if row.get(FILE) in files and not is_junction(row))
    return [site for site in dict.fromkeys(sites) if site not in reached]

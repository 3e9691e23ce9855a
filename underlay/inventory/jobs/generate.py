"""Generated inventories: the demo network, and files of any size."""

from dataclasses import replace
from pathlib import Path

from underlay.analytics.generation.inventory import Sizes, furnished, generated_inventory
from underlay.analytics.generation.traffic import with_one_duct_forgotten, with_traffic
from underlay.analytics.network import Network
from underlay.inventory.conversion import network_from_rows, rows_from_network, rows_from_tables, tables_from_rows
from underlay.inventory.errors import UnderlayError
from underlay.inventory.jobs.load import Loaded, load_dataset
from underlay.inventory.store.graph import Rows
from underlay.inventory.store.networks import Store
from underlay.loaders.dataset import from_rows
from underlay.loaders.export import export
from underlay.loaders.merge import merge
from underlay.loaders.reading import read
from underlay.loaders.schema import SOURCE, counts_of

GENERATED = "generated"
BACKBONE = "topohub:sndlib/germany50"
_DEMO_SIZES = Sizes(routers=18, ip_links=54, groups=24, supplies=30, services=40)


def generate(path: Path, nodes: int, seed: int, demands: int = 0) -> dict[str, int]:
    """Write an inventory in any format of `export`, and return its counts."""
    if path.is_file() or (path.is_dir() and any(path.iterdir())):
        raise UnderlayError(f"{path} exists, and generated data never overwrites anything; choose another path")
    rows = _generated_rows(generated_inventory(nodes, seed, demands))
    export(tables_from_rows(rows), path)
    return counts_of(rows)


def load_demo(store: Store, network: str, seed: int) -> Loaded:
    """Replace a network that is new, or that holds an earlier demo."""
    sources = {row.get(SOURCE) for rows in store.pull(network, may_be_new=True)[1].values() for row in rows}
    # Rows with no source, as from --save-as or a plan, are a user's trials on the demo.
    if sources and (GENERATED not in sources or sources - {GENERATED, BACKBONE, None}):
        raise UnderlayError(f"network {network} holds data that is not the demo's; choose another with --network")
    return load_dataset(store, network, from_rows(_demo_rows(seed)), replace=True)


def _demo_rows(seed: int) -> Rows:
    """SNDlib's germany50 with everything else generated; `loaded_from` tells the two apart."""
    backbone = network_from_rows(rows_from_tables(merge({}, read([BACKBONE]))))
    fibers = tuple(fiber._replace(id=f"F{number}") for number, fiber in enumerate(backbone.fibers, 1))
    plant = replace(backbone, fibers=fibers, services=())
    full_matrix = _DEMO_SIZES.routers * (_DEMO_SIZES.routers - 1)
    rows = _generated_rows(
        with_one_duct_forgotten(with_traffic(furnished(plant, _DEMO_SIZES, seed), full_matrix, seed))
    )
    for row in (*rows["nodes"][: len(plant.nodes)], *rows["fibers"]):
        row[SOURCE] = BACKBONE
    return {table: found for table, found in rows.items() if found}


def _generated_rows(network: Network) -> Rows:
    return {table: [{**row, SOURCE: GENERATED} for row in rows] for table, rows in rows_from_network(network).items()}

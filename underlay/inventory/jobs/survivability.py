"""`survivability`: how many routes each pair of a layer needs."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.routing.survivable.census import Census, take_census
from underlay.inventory.answer import Answer
from underlay.inventory.jobs.job import Job
from underlay.inventory.jobs.survivable import route_limits
from underlay.inventory.options import Options
from underlay.inventory.store.database import Statements
from underlay.inventory.store.graph import Links
from underlay.inventory.store.networks import Store
from underlay.inventory.store.results import Results, write_links

MOST_CAUSES_LINKED = 50


@dataclass(frozen=True)
class HardPair:
    a: str
    z: str
    paths: int | None
    """None where no set survives."""
    routes: tuple[tuple[str, ...], ...]
    risks: tuple[str, ...]
    """With no set, the risks that each part the pair. Else those shared by the best two routes that were found."""


@dataclass(frozen=True)
class Survivability:
    layer: str
    pairs: int
    pairs_by_paths: Mapping[str, int]
    survivability: float
    """Like the next share, it counts only what is proven."""
    survivability_bounds: tuple[float, float]
    disjoint_survivability: float
    """The share that one route or a disjoint pair protects."""
    disjoint_survivability_bounds: tuple[float, float]
    exact: bool
    worst_pairs: tuple[HardPair, ...]


def survivability(
    store: Store,
    options: Options,
    *,
    max_links: int | None = None,
    max_fibers: int | None = None,
    max_km: float | None = None,
    max_pairs: int = 100,
) -> Answer[Survivability]:
    if max_pairs < 0:
        raise QuestionError(f"--max-pairs must be 0 or more, not {max_pairs}")
    job = Job(store, options, "survivability", max_links=max_links, max_fibers=max_fibers, max_km=max_km)
    limits = route_limits(job, max_links, max_fibers, max_km)
    census = take_census(job.exposure, job.layer, job.budget, limits=limits, most_listed=max_pairs)
    result = _result(job.model, job.layer, census)
    summary = {
        "layer": result.layer,
        "survivability": result.survivability,
        "disjoint_survivability": result.disjoint_survivability,
        "exact": result.exact,
        **{f"pairs_{paths}": count for paths, count in result.pairs_by_paths.items()},
    }
    return job.finish(result, Results(summary, more=partial(_write_pairs, result)))


def _result(model: FailureModel, layer: Layer, census: Census) -> Survivability:
    def share(count: int) -> float:
        return count / census.pairs if census.pairs else 1.0

    others = {"none": census.parted, "unknown": census.unknown, "unsettled": census.unsettled}
    by_two = census.by_routes.get(1, 0) + census.by_routes.get(2, 0)
    in_doubt = census.unknown + census.unsettled
    # Routes are counted over links of known risk; with the others, a pair that needs three might need two.
    maybe_by_two = sum(census.by_routes.values()) - by_two if model.unknown_links.intersection(layer.ends) else 0
    return Survivability(
        layer=layer.name,
        pairs=census.pairs,
        pairs_by_paths={str(paths): count for paths, count in (*census.by_routes.items(), *others.items()) if count},
        survivability=share(census.surviving),
        survivability_bounds=(share(census.surviving), share(census.pairs - census.parted)),
        disjoint_survivability=share(by_two),
        disjoint_survivability_bounds=(share(by_two), share(by_two + in_doubt + maybe_by_two)),
        exact=not (in_doubt or maybe_by_two),
        worst_pairs=tuple(
            HardPair(
                model.id(pair.a),
                model.id(pair.z),
                len(pair.routes) or None,
                tuple(tuple(map(model.id, route)) for route in pair.routes),
                model.names(pair.risks),
            )
            for pair in census.worst
        ),
    )


def _write_pairs(result: Survivability, statements: Statements, run: str) -> None:
    """They replace the layer's earlier pairs, so that a pair which has been mended is no longer found."""
    rows, links = [], Links()
    for rank, pair in enumerate(result.worst_pairs, 1):
        ends = {"id": f"{run}/{rank}", "layer": result.layer, "a": pair.a, "z": pair.z}
        rows.append({**ends, "rank": rank, "paths": pair.paths, "risks": list(pair.risks)})
        for end in (pair.a, pair.z):
            links.add(f"pair:{run}/{rank}", "ABOUT", f"node:{end}", {})
        for risk in pair.risks[:MOST_CAUSES_LINKED]:
            links.add(f"pair:{run}/{rank}", "CAUSED_BY", risk, {})
    statements.run("pairs.clear", layer=result.layer)
    statements.each("pairs.add", None, rows, run=run)
    write_links(statements, links)

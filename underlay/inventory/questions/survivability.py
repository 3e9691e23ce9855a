"""`survivability`: how many routes each pair of a layer needs."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated

from underlay.inventory.answer import Answer, picked
from underlay.inventory.declaration import question
from underlay.inventory.output import say, table
from underlay.inventory.parameters import About
from underlay.inventory.questions.common.parameters import MaxFibers, MaxKm, MaxLinks
from underlay.inventory.questions.common.routes import route_limits
from underlay.loaders.wording import counted, listed

if TYPE_CHECKING:
    from underlay.analytics.failure.layer import Layer
    from underlay.analytics.failure.model import FailureModel
    from underlay.analytics.routing.survivable.census import Census
    from underlay.inventory.jobs.job import Job
    from underlay.inventory.store.database import Statements

MOST_CAUSES_LINKED = 50
PAIRS_ON_SCREEN = 10
_NEEDS = {"none": "no set survives", "unknown": "depends on links of unknown risk", "unsettled": "not settled in time"}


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


def _percent(share: float) -> str:
    """Rounded down, so that only all pairs make 100%."""
    return f"{math.floor(share * 10_000 + 1e-9) / 100:g}%"


def _show(result: Survivability) -> None:
    rows = [(_NEEDS.get(paths, paths), n, _percent(n / result.pairs)) for paths, n in result.pairs_by_paths.items()]
    table(["routes needed", "pairs", "share"], rows, f"Layer {result.layer}: {counted(result.pairs, 'pair')}")
    by_sets, by_two = (
        " to ".join(dict.fromkeys(map(_percent, bounds)))
        for bounds in (result.survivability_bounds, result.disjoint_survivability_bounds)
    )
    say(f"Survivability: {by_sets}; with disjoint pairs alone: {by_two}{' (exact)' if result.exact else ''}.")
    if parted := [pair for pair in result.worst_pairs if pair.paths is None][:PAIRS_ON_SCREEN]:
        say()
        causes = [(pair.a, pair.z, listed(pair.risks) if pair.risks else "(no route)") for pair in parted]
        table(["a", "z", "on every route"], causes, "Worst pairs with no set")
    if needy := [pair for pair in result.worst_pairs if pair.paths][:PAIRS_ON_SCREEN]:
        if not parted:
            say()
        needs = [(pair.a, pair.z, pair.paths, listed(pair.risks)) for pair in needy]
        table(["a", "z", "routes", "the best two share"], needs, "Pairs that need most routes")


@question(
    "survivability",
    "--layer ip --risks fiber,group",
    show=_show,
    parallel=True,
    writes="It writes back a run with the shares, and the worst pairs.",
)
def survivability(
    job: Job,
    *,
    max_links: MaxLinks = None,
    max_fibers: MaxFibers = None,
    max_km: MaxKm = None,
    max_pairs: Annotated[
        int,
        About(
            "List this many of the pairs that cannot be protected, and as many that need three routes or more.",
            "N",
            least=0,
        ),
    ] = 100,
) -> Answer[Survivability]:
    """Count how many routes each pair of nodes needs.

    For every pair of nodes in a layer, it finds the fewest routes that survive any single failure. It gives the share
    of pairs that can be protected at all, and the share for which two SRLG-disjoint routes are enough.
    """
    from underlay.analytics.routing.survivable.census import take_census

    limits = route_limits(job, max_links, max_fibers, max_km)
    census = take_census(job.exposure, job.layer, job.budget, limits=limits, most_listed=max_pairs)
    result = _result(job.model, job.layer, census)
    summary = picked(result, "layer", "survivability", "disjoint_survivability", "exact")
    summary |= {f"pairs_{paths}": count for paths, count in result.pairs_by_paths.items()}
    return job.finish(result, summary, more=partial(_write_pairs, result))


def _result(model: FailureModel, layer: Layer, census: Census) -> Survivability:
    others = {"none": census.parted, "unknown": census.unknown, "unsettled": census.unsettled}
    return Survivability(
        layer=layer.name,
        pairs=census.pairs,
        pairs_by_paths={str(paths): count for paths, count in (*census.by_routes.items(), *others.items()) if count},
        survivability=census.survivability[0],
        survivability_bounds=census.survivability,
        disjoint_survivability=census.disjoint_survivability[0],
        disjoint_survivability_bounds=census.disjoint_survivability,
        exact=census.exact,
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
    from underlay.inventory.store.graph import Links
    from underlay.inventory.store.results import write_links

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

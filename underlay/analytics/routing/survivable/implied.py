"""What every survivable set on few fibers obeys. Saying so makes the programs smaller and their bounds higher."""

from collections.abc import Mapping

from ortools.sat.python import cp_model

from underlay.analytics.failure.layer import Layer
from underlay.analytics.routing.router import Router
from underlay.analytics.routing.survivable.best import BestSet

OpenLinks = Mapping[int, cp_model.LinearExpr]


def links_in_reach(router: Router, best: BestSet) -> list[int]:
    """Without the links that no better set can use, as far as a part of the time allows to find them."""
    pair, plant, budget = router.pair, router.labels.plant, router.budget.share(0.3)
    return [
        link
        for link in sorted(pair.layer.ends)
        if budget.expired() or plant.fibers_to_survive(pair.a, pair.z, pair.whole.fibers[link]) < best.value
    ]


def require_two_ways(program: cp_model.CpModel, layer: Layer, open_links: OpenLinks, a: int, z: int) -> None:
    """A flow of two, of which an open link carries one at most."""
    outflow: dict[int, list[cp_model.LinearExpr]] = {a: [], z: []}
    for link, is_open in open_links.items():
        flow = program.new_int_var(-1, 1, "")
        for end, out in zip(layer.ends[link], (flow, -flow), strict=True):
            program.add(out <= is_open)
            outflow.setdefault(end, []).append(out)
    for node, flows in outflow.items():
        program.add(sum(flows) == {a: 2, z: -2}.get(node, 0))


def require_two_ways_below(program: cp_model.CpModel, router: Router, lit_fibers: OpenLinks) -> None:
    pair, plant = router.pair, router.labels.plant
    if plant.needs_two_ways(pair.a, pair.z):
        require_two_ways(program, plant.layer, lit_fibers, plant.place(pair.a), plant.place(pair.z))

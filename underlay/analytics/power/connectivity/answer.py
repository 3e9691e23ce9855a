"""Supply connectivity of a pair, a layer or the supply network, by any method."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from underlay.analytics.bits import bits
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import NOTHING, FailureModel
from underlay.analytics.power.connectivity.dependence import dependence
from underlay.analytics.power.connectivity.search import Bounded, Cut, smallest_cut
from underlay.analytics.power.connectivity.topology import IsDown, Pair, Topology, layer_topology

Method = Literal["search", "program", "contraction"]


@dataclass(frozen=True)
class Connectivity:
    """Everything is named by its full reference."""

    cut_size: int | None
    """None where no cut was found; if `exact`, none exists."""
    cut: tuple[str, ...]
    down: tuple[str, ...]
    """The nodes and supplies that go down with the cut."""
    separator: tuple[str, ...]
    """Those of them that suffice to part `parted`."""
    parted: tuple[str, ...]
    """Two ends that lose each other. Empty where the cut leaves at most one node of the layer, or of a piece of it."""
    exact: bool
    lower_bound: int | None
    factor: int | None = None
    """For contraction: the cut is at most this many times the smallest."""
    overloads_untried: bool = False
    """Not exact, and several sources together may overload the grid in other ways than were worked out."""


def layer_connectivity(
    model: FailureModel, layer: Layer, pair: Pair | None, method: Method = "search", budget: Budget = UNLIMITED
) -> Connectivity:
    """Supply connectivity with a lower bound that allows for unrouted lightpaths, which any supply might take down."""
    topology = layer_topology(model, layer)
    if model.unknown_links.isdisjoint(layer.ends):
        return supply_connectivity(model, topology, pair, method, budget)
    found = supply_connectivity(model, topology, pair, method, budget.share(0.5))
    known = layer_topology(model, layer.without(model.unknown_links))
    bound: int | None = 1
    if pair or sorted(map(len, known.pieces)) == sorted(map(len, topology.pieces)):
        bound = supply_connectivity(model, known, pair, budget=budget).lower_bound
    bound = 0 if found.cut_size == 0 else None if bound is None else max(bound, 1)
    return replace(found, lower_bound=bound, exact=bound == found.cut_size)


def supply_connectivity(
    model: FailureModel,
    topology: Topology,
    pair: Pair | None = None,
    method: Method = "search",
    budget: Budget = UNLIMITED,
) -> Connectivity:
    """The fewest sources whose loss takes down a set of places that contains a node cut. NP-hard.

    The measure is from Zhang and Modiano, "Connectivity in Interdependent Networks" (Definitions 1 and 2). The two
    ends of a pair stay up, as do their sites, so neighbours have no cut.
    """
    if pair and pair[0] == pair[1]:
        raise QuestionError(f"both ends are {model.refs[pair[0]]}; name two different ones")
    held = topology.held(pair) if pair else NOTHING
    needs = dependence(model, topology.sources, topology.places, held, budget=budget.share(0.5))
    factor = None
    found: Bounded
    if method == "search":
        found = smallest_cut(topology, needs, pair, budget)
    elif method == "program":
        from underlay.analytics.power.connectivity.published.programs import cut_by_program

        found = cut_by_program(topology, needs, pair, budget)
    else:
        from underlay.analytics.power.connectivity.published.contraction import cut_by_contraction

        found, factor = cut_by_contraction(topology, needs, pair, budget)
    bound = min(found.lower_bound, needs.complete_below if found.cut else needs.doubt.sizes[1])
    if found.cut and found.size >= needs.doubt.sizes[0] and not _borne_out(model, topology, found.cut, held):
        # One of these failures saves a line that the others overload. A cut by islanding alone always holds.
        islanding = FailureModel(model.network, model.kinds, cascade=False)
        safe = supply_connectivity(islanding, topology, pair, method, budget)
        exact = safe.cut_size == bound
        return replace(safe, lower_bound=int(bound), exact=exact, factor=None, overloads_untried=not exact)
    exact, lower_bound = bound >= found.size, None if math.isinf(bound) else int(bound)
    quality = exact, lower_bound, factor, not exact and any(needs.doubt)
    if found.cut is None:
        return Connectivity(None, (), (), (), (), *quality)
    cut = [topology.sources[bit] for bit in bits(found.cut.lost)]
    down = model.down(cut, held, links=False).difference(cut, model.things["line"])
    is_down = partial(needs.takes, found.cut.lost)
    parted = pair or _survivors_apart(topology, is_down) or found.cut.pair
    separator = topology.separator(parted, is_down) if parted else NOTHING
    names = model.names
    return Connectivity(len(cut), names(cut), names(down), names(separator), names(parted or ()), *quality)


def _borne_out(model: FailureModel, topology: Topology, cut: Cut, held: frozenset[int]) -> bool:
    """Whether a cut of the circuit is one when the grid's cascade is run on it."""
    down = model.down([topology.sources[bit] for bit in bits(cut.lost)], held, links=False)
    if cut.pair is None:
        return any(sum(down.isdisjoint(topology.places_of[v]) for v in piece) <= 1 for piece in topology.pieces)
    return cut.pair[1] not in topology.reach(cut.pair[0], (down - topology.held(cut.pair)).__contains__)


def _survivors_apart(topology: Topology, is_down: IsDown) -> Pair | None:
    """Two vertices that stay up and lose each other, which tell more than a pair of which one is down."""
    for piece in topology.pieces:
        up = [vertex for vertex in piece if not any(map(is_down, topology.places_of[vertex]))]
        if up and (cut_off := set(up).difference(topology.reach(up[0], is_down))):
            return up[0], min(cut_off)
    return None

"""What no routing can beat, and when a better cut is surely a more reliable layer."""

from dataclasses import dataclass
from fractions import Fraction
from math import comb

from underlay.analytics.budget import Budget
from underlay.analytics.cuts.problem import CutProblem
from underlay.analytics.cuts.search import Cuts, find_cuts
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import NOTHING
from underlay.analytics.planning.lightpaths.setting import Setting
from underlay.analytics.routing.sites import outermost


@dataclass(frozen=True)
class UpperBound:
    size: int | None
    """No routing has a larger minimum cut; None where no bound is known."""
    count: int
    """A routing that reaches that size has at least this many cuts."""

    def is_met(self, size: int | None, count: int) -> bool:
        return size is None or (size == self.size and count <= self.count)


def upper_bound(setting: Setting, budget: Budget) -> UpperBound:
    """The lesser of the layer's cut if no lightpaths shared a risk, and the carrier's between the layer's nodes."""
    upper = find_cuts(_apart(setting), budget.share(0.5))
    lower = find_cuts(_everywhere(setting), budget)
    if lower.size is not None and (upper.size is None or lower.size <= upper.size):
        found = UpperBound(lower.size, lower.count)  # these are cuts of every routing
    else:
        found = UpperBound(upper.size, 1)
    return found if (found.size or 0) < setting.sure_below else UpperBound(None, 1)


def _apart(setting: Setting) -> CutProblem:
    """Every lightpath has one fiber to itself, which stands for any on its real route."""
    layer, unused_number = setting.layer, len(setting.model.refs)
    causes = {}
    for link in layer.ends:
        own_fiber = {unused_number + link} if "fiber" in setting.model.kinds else NOTHING
        causes[link] = setting.own_causes[link] | own_fiber
    return CutProblem(
        layer, causes | {node: setting.causes[node] for node in layer.nodes}, setting.gates, setting.teams
    )


def _everywhere(setting: Setting) -> CutProblem:
    """The layer's nodes may use the whole carrier, any step inside a site, and every present route that leaves it."""
    model, layer, carrier = setting.model, setting.layer, setting.carrier
    # Places and the links that join nodes to them take numbers of their own: a place may also be a node.
    shift = len(model.refs)

    def place(node: int) -> int:
        return outermost(model, node) + shift

    ends = {hop: (place(model.ends[hop][0]), place(model.ends[hop][1])) for hop in carrier.ends}
    causes = dict(setting.causes)
    for node in layer.nodes:
        ends[node + 2 * shift], causes[node + 2 * shift] = (node, place(node)), causes[node]
    for link, route in setting.present.items():
        if link in layer.ends and setting.is_known(route) and not all(hop in carrier.ends for hop in route):
            ends[link], causes[link] = layer.ends[link], setting.route_causes(link, route)
    graph = Layer(carrier.name, tuple(sorted({end for pair in ends.values() for end in pair})), ends)
    return CutProblem(graph, causes, setting.gates, setting.teams)


def certain_below(before: Cuts, after: Cuts, risks: int, *, nodes_can_fail: bool) -> float | None:
    """A p such that, if every risk has one probability below it, the layer is less likely to be split after.

    For a larger cut this is Theorem 9 of Lee, Lee and Modiano, "Reliability in Layered Networks with Random Link
    Failures". That needs every superset of a cut to be a cut, which is not so where losing the node that is cut off
    mends the split. There, and for fewer cuts of one size, the cuts removed must outweigh all larger sets of risks,
    whose chances are bounded by a geometric series.
    """
    size = before.size
    if not size or not before.complete or (after.at_least is not None and after.at_least < size):
        return None
    grew = after.at_least != size
    removed = before.count if grew else before.count - after.count
    if removed <= 0 or not (grew or after.complete):
        return None
    larger_sets = comb(risks, size + 1)
    if grew and not nodes_can_fail:
        return min(1.0, float(removed / (larger_sets + Fraction(size, size + 1) * removed)))
    odds_against = larger_sets * (Fraction(1, removed) + Fraction(1, comb(risks, size)))
    return float(1 / (1 + odds_against))

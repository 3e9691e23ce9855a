"""The minimum cross-layer cut of a layer or a pair."""

import math
from dataclasses import dataclass, replace
from itertools import chain, islice

from underlay.analytics.budget import UNLIMITED, Budget, OutOfBudget
from underlay.analytics.cuts.problem import CutProblem, in_time, pieces
from underlay.analytics.cuts.search import ALREADY_APART, NOT_SEARCHED, Cuts, find_cuts
from underlay.analytics.cuts.separation import Separator
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.flat import FlatCircuit, worst_case_causes
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import NOTHING, FailureModel
from underlay.analytics.failure.overloads import Doubt
from underlay.analytics.failure.splits import Splitter

MOST_CHECKED = 1000
"""Cuts that are run through the grid's cascade, where the circuit may be wrong about them."""

Pair = tuple[int, int]


@dataclass(frozen=True)
class MinimumCut:
    cuts: Cuts
    """The smallest cuts found among the known risks. Each is a true cut; `cuts.size` is an upper bound."""
    at_least: int | None
    """No cut is smaller, whatever unknown links ride and overloads do; None where there is proven to be no cut."""
    exact: bool
    """The size and the count are proven, whatever the links of unknown risk ride."""
    unknown_links: frozenset[int]
    """The layer's links with no route, or that ride one with none."""
    timed_out: bool = False
    """The search stopped at its limit of time or memory."""
    overloads_untried: bool = False
    """Not exact because several risks together may overload the grid in other ways than were worked out."""


def minimum_cut(model: FailureModel, layer: Layer, budget: Budget = UNLIMITED, pair: Pair | None = None) -> MinimumCut:
    """The fewest risks that split the layer, or that part two of its nodes while those and their sites stay up.

    With links of unknown risk the search runs twice: as if only their known risks could take them, which gives the
    cuts, and without them, which gives the lower bound. The problem is NP-hard; see `find_cuts` for the method.
    """
    if pair and pair[0] == pair[1]:
        raise QuestionError(f"both ends are {model.refs[pair[0]]}; a cut needs two different nodes")
    held = model.held_up(*pair) if pair else NOTHING
    causes = worst_case_causes(model, held, budget.share(0.3))
    doubt = causes.circuit.doubt(layer.ends)
    found = _in_circuit(causes, layer, budget.share(0.8) if any(doubt) else budget, pair)
    found = replace(found, timed_out=not found.cuts.complete)
    if not any(doubt) or (found.cuts.size is not None and found.cuts.size < min(doubt.sizes)):
        return found
    return _checked(found, doubt, model, layer, budget, pair)


def _checked(
    found: MinimumCut, doubt: Doubt, model: FailureModel, layer: Layer, budget: Budget, pair: Pair | None
) -> MinimumCut:
    """Keep the cuts that the grid's cascade bears out, and claim no more than the combinations that were run prove."""
    splitter, held = Splitter(layer), model.held_up(*pair) if pair else NOTHING

    def true_ones(cuts: Cuts) -> list[tuple[int, ...]]:
        true: list[tuple[int, ...]] = []
        for cut in islice(cuts, MOST_CHECKED):
            down = model.down(cut, held)
            if pair[1] not in layer.reach(pair[0], down) if pair else splitter.splits(down):
                true.append(cut)
            if true and budget.expired():
                break
        return true

    true = true_ones(found.cuts)
    # Where the circuit takes too much, it may take a node that a true cut of the layer leaves up.
    certain_below = doubt.sizes[1] if pair else min(doubt.sizes)
    all_checked = found.cuts.count <= MOST_CHECKED and not budget.expired()
    proven = bool(true) and len(true[0]) < certain_below and all_checked
    if not true:
        islanding = FailureModel(model.network, model.kinds, cascade=False)
        true = true_ones(minimum_cut(islanding, layer, budget, pair).cuts)

    def bounded(size: int | None) -> int | None:
        least = min(certain_below, math.inf if size is None else size)
        return None if math.isinf(least) else int(least)

    if found.cuts.size is None and bounded(None) is None:
        return found
    cuts = replace(
        found.cuts.only(true), at_least=bounded(found.cuts.at_least), complete=proven and found.cuts.complete
    )
    return replace(
        found, cuts=cuts, at_least=bounded(found.at_least), exact=proven and found.exact, overloads_untried=not proven
    )


def _in_circuit(causes: FlatCircuit, layer: Layer, budget: Budget, pair: Pair | None) -> MinimumCut:
    unknown = causes.circuit.model.unknown_links.intersection(layer.ends)
    try:
        flat = {thing: causes.of(thing) for thing in in_time(chain(layer.ends, pair or layer.nodes), budget)}
    except OutOfBudget:
        least = 0 if pair and pair[1] not in layer.reach(pair[0]) else 1
        cuts = _or_around_a_node(NOT_SEARCHED, layer, causes, pair) if least else ALREADY_APART
        return MinimumCut(cuts, least, cuts.complete, unknown)
    problem = CutProblem(layer, flat, causes.gates(), [pair] if pair else pieces(layer))
    cuts = _or_around_a_node(find_cuts(problem, budget.share(0.6) if unknown else budget), layer, causes, pair)
    if not unknown or cuts.size == 0:
        return MinimumCut(cuts, cuts.at_least, cuts.complete, unknown)
    if budget.expired():
        return MinimumCut(cuts, 1, False, unknown)
    worst = find_cuts(replace(problem, layer=layer.without(unknown)), budget)
    agree = cuts.complete and worst.complete and (cuts.size, cuts.count) == (worst.size, worst.count)
    return MinimumCut(cuts, 1 if worst.at_least == 0 else worst.at_least, agree, unknown)


def _or_around_a_node(cuts: Cuts, layer: Layer, causes: FlatCircuit, pair: Pair | None) -> Cuts:
    """Where time ran out before any cut was met, cut off one node with few links; that needs only its surroundings."""
    if cuts.complete or cuts.size is not None:
        return cuts
    neighbours = layer.neighbours
    node = min(pair or layer.nodes, key=lambda node: len(neighbours[node]) or math.inf)
    star = {link: layer.ends[link] for link, _ in neighbours[node]}
    near = {far for _, far in neighbours[node]}
    others = near.union(pair or (beyond for far in near for _, beyond in neighbours[far])) - {node}
    flat = {thing: causes.of(thing) for thing in (node, *others, *star)}
    separator = Separator(CutProblem(Layer(layer.name, (node, *others), star), flat, causes.gates(), []), UNLIMITED)
    separator.aim(node, others)
    found = separator.some_cut()
    return cuts.only([found]) if found else cuts

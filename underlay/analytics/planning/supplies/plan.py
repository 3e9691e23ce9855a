"""Plan the feeds that give a pair or a layer the largest supply connectivity."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from underlay.analytics.bits import bits
from underlay.analytics.budget import UNLIMITED, Budget, OutOfBudget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import Supply
from underlay.analytics.planning.guard import Victims, victims
from underlay.analytics.planning.supplies.fitting import Preferences, fit
from underlay.analytics.planning.supplies.guarding import FeedGuard
from underlay.analytics.planning.supplies.improve import Improver, Scored, score
from underlay.analytics.planning.supplies.problem import Assignment, FeedProblem, Limits
from underlay.analytics.planning.supplies.published import assignments
from underlay.analytics.planning.supplies.sides import Side, sides_of
from underlay.analytics.power.connectivity.answer import layer_connectivity
from underlay.analytics.power.connectivity.search import Bounded
from underlay.analytics.power.connectivity.topology import Pair, Topology, layer_topology

Method = Literal["search", "paths", "dominating", "grouped", "random"]


@dataclass(frozen=True)
class Strength:
    cut_size: int | None
    """None where no cut was found; if `exact`, none exists."""
    cut: tuple[str, ...]
    exact: bool
    lower_bound: int | None


@dataclass(frozen=True)
class Outcome:
    before: Strength
    after: Strength
    upper_bound: int | None
    """No plan within the limits does better. None where no bound is known, or nothing cuts the network."""
    exact: bool
    """`after` is proven to be the best possible."""


@dataclass(frozen=True)
class FeedChange:
    action: Literal["add", "remove"]
    supplier: str
    consumer: str
    distance_km: float | None


@dataclass(frozen=True)
class SupplyPlan:
    layer: Outcome
    supply_network: Outcome | None
    """For a two-way plan."""
    changes: tuple[FeedChange, ...]
    short_of_feeds: tuple[str, ...]
    """Nodes that the limits leave with fewer feeds than were asked for."""
    victims: Victims

    @property
    def exact(self) -> bool:
        return self.layer.exact and (self.supply_network is None or self.supply_network.exact)


def plan_layer_supplies(
    model: FailureModel, layer: Layer, pair: Pair | None, limits: Limits, method: Method, budget: Budget
) -> SupplyPlan:
    """As `plan_supplies`, with bounds that allow for unrouted lightpaths, which any supply might take down."""
    topology = layer_topology(model, layer)
    if model.unknown_links.isdisjoint(layer.ends):
        return plan_supplies(model, topology, pair, limits, method, budget)
    plan = plan_supplies(model, topology, pair, limits, method, budget.share(0.8))

    def allowing(strength: Strength, changes: tuple[FeedChange, ...]) -> Strength:
        feeds = set(model.network.supplies) ^ {Supply(change.supplier, change.consumer) for change in changes}
        fed = FailureModel(replace(model.network, supplies=tuple(sorted(feeds))), model.kinds, cascade=model.cascade)
        bound = layer_connectivity(fed, fed.layer(layer.name), pair, budget=budget.share(0.5)).lower_bound
        return replace(strength, lower_bound=bound, exact=bound == strength.cut_size)

    before, after = allowing(plan.layer.before, ()), allowing(plan.layer.after, plan.changes)
    return replace(plan, layer=replace(plan.layer, before=before, after=after, exact=False))


def plan_supplies(
    model: FailureModel,
    topology: Topology,
    pair: Pair | None,
    limits: Limits,
    method: Method = "search",
    budget: Budget = UNLIMITED,
) -> SupplyPlan:
    """Feeds that raise the fewest supplies whose loss parts the pair or the layer; by default under the guard.

    The problem is NP-hard, and is that of Zhang and Modiano, "Connectivity in Interdependent Networks". Whatever the
    method, the figures are measured on the planned network by the exact search for cuts, which is the main cost.
    """
    problem = FeedProblem(model, topology, pair, limits)
    if method != "search":
        _check_method(problem, method)
    sides = sides_of(problem)
    before = [side.smallest_cut(None, budget.share(0.15)) for side in sides]
    upper_bounds = [side.upper_bound(budget.share(0.1)) for side in sides]
    if limits.add is not None and before[0].size < sides[0].sure_below:
        upper_bounds = [min(upper_bounds[0], before[0].size + limits.add)]
    guard = FeedGuard(problem)
    try:
        if method == "search":
            improver = Improver(problem, sides, upper_bounds, guard, budget.seed)
            best = _search(problem, sides, improver, Scored(problem.today, tuple(before)), budget)
            upper_bounds = improver.upper_bounds
        else:
            best = score(sides, fit(problem, _preferences(problem, method, budget.share(0.5)), budget), budget)
    except OutOfBudget as reason:
        raise QuestionError(f"{reason}; raise --time-limit") from None
    layer, *others = (_outcome(*figures) for figures in zip(sides, before, best.cuts, upper_bounds, strict=True))
    wanted = {place: limits.feeds or len(feeds) for place, feeds in problem.today.items() if limits.add is None}
    short = model.names(place for place, count in wanted.items() if len(best.assignment[place]) < count)
    changes, weakened = _changes(problem, best.assignment), guard.weakened(best.assignment)
    return SupplyPlan(layer, others[0] if others else None, changes, short, victims(weakened))


def _search(problem: FeedProblem, sides: list[Side], improver: Improver, today: Scored, budget: Budget) -> Scored:
    """Improve on today's feeds, which changes few; short of the upper bound, also on each published method."""
    if problem.limits.add is not None:
        return improver.climb(today, budget)
    start = fit(problem, problem.today, budget)
    if start != problem.today or problem.grid:
        today = improver.guarded(score(sides, start, budget.share(0.15)), budget.share(0.3))
    best = improver.climb(today, budget.share(0.5))
    if best.reaches(improver.upper_bounds) or budget.expired():
        return best
    starts = []
    for method in _methods(problem):
        with suppress(OutOfBudget):
            preferences = _preferences(problem, method, budget.share(0.1))
            if not budget.expired():
                starts.append(score(sides, fit(problem, preferences, budget), budget.share(0.2)))
    to_match = [max(sizes) for sizes in zip(*(other.sizes for other in starts), strict=True)]
    for done, other in enumerate(sorted(starts, key=lambda other: -sum(other.sizes))):
        if best.reaches(improver.upper_bounds):
            break
        share = budget.share(1 / (len(starts) - done))
        objected = bool(improver.guard.objections(other.assignment))
        mended = improver.reach(other.assignment, to_match, share) if objected or not other.reaches(to_match) else other
        if mended or not objected:
            climbed = improver.climb(mended or other, share)
            best = max(best, climbed, key=lambda scored: (scored.reaches(to_match), sum(scored.sizes)))
    return best


def _methods(problem: FeedProblem) -> tuple[Method, Method]:
    return "grouped" if problem.grid else "paths" if problem.pair else "dominating", "random"


def _check_method(problem: FeedProblem, method: Method) -> None:
    if problem.limits.add is not None:
        raise QuestionError(f"method {method} deals out all feeds anew; only the default method takes --add")
    if method not in _methods(problem):
        use = {"paths": "a pair", "dominating": "a whole layer without --two-way", "grouped": "--two-way"}[method]
        raise QuestionError(f"method {method} is for {use}; here there are search, {', '.join(_methods(problem))}")


def _preferences(problem: FeedProblem, method: Method, budget: Budget) -> Preferences:
    if method == "random":
        return (assignments.two_way_at_random if problem.grid else assignments.at_random)(problem, budget)
    if problem.grid:
        return assignments.two_way_grouped(problem, problem.grid, budget)
    if problem.pair:
        return assignments.by_paths(problem, problem.pair)
    return assignments.by_dominating_sets(problem, budget)


def _outcome(side: Side, before: Bounded, after: Bounded, upper_bound: float) -> Outcome:
    def strength(found: Bounded) -> Strength:
        cut = [side.topology.sources[bit] for bit in bits(found.cut.lost if found.cut else 0)]
        exact = found.lower_bound >= found.size and (found.cut is None or found.size < side.sure_below)
        return Strength(_whole(found.size), side.problem.model.names(cut), exact, _whole(found.lower_bound))

    return Outcome(strength(before), strength(after), _whole(upper_bound), after.lower_bound >= upper_bound)


def _whole(size: float) -> int | None:
    return None if math.isinf(size) else int(size)


def _changes(problem: FeedProblem, assignment: Assignment) -> tuple[FeedChange, ...]:
    model = problem.model
    changes = []
    for consumer, suppliers in problem.changed_suppliers(assignment).items():
        for supplier in sorted({*suppliers} ^ {*model.suppliers[consumer]}):
            place, supply = (consumer, supplier) if consumer in assignment else (supplier, consumer)
            action: Literal["add", "remove"] = "add" if supplier in suppliers else "remove"
            changes.append(FeedChange(action, model.refs[supplier], model.refs[consumer], problem.km(place, supply)))
    return tuple(changes)

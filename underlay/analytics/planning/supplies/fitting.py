"""From the feeds that a method prefers to an assignment within the limits."""

from collections import Counter
from collections.abc import Collection, Mapping
from functools import partial

from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from underlay.analytics.budget import UNLIMITED, Budget, OutOfBudget
from underlay.analytics.errors import QuestionError
from underlay.analytics.planning.supplies.problem import Assignment, FeedProblem

Preferences = Mapping[int, Collection[int]]
TIER = 10**6
"""More than the cost of any one feed."""
FIRST_OFFERS = 50_000
TOP_UP_OFFERS = 200


def fit(problem: FeedProblem, preferences: Preferences, budget: Budget) -> Assignment:
    """Give each node its number of feeds: the preferred ones where allowed, then today's, then the nearest."""
    assignment: Assignment = {
        place: _first_choices(problem, place, preferences.get(place, ())) for place in problem.places
    }
    consumers = Counter(supply for feeds in assignment.values() for supply in feeds)
    if problem.grid or any(count > problem.room[supply] for supply, count in consumers.items()):
        assignment = _share_out(problem, preferences, assignment, budget)
    refs = problem.model.refs
    if unfed := [place for place, feeds in assignment.items() if not feeds]:
        raise QuestionError(f"within these limits no supply is left to feed {refs[unfed[0]]}")
    if problem.grid and (idle := set(problem.supplies).difference(*assignment.values())):
        raise QuestionError(f"within these limits no node is left for {refs[min(idle)]} to depend on; raise --feeds")
    return assignment


def _first_choices(problem: FeedProblem, place: int, preferred: Collection[int]) -> frozenset[int]:
    most, chosen = problem.most_feeds[place], _preferred(problem, place, preferred)
    if len(chosen) < most:
        chosen = list(dict.fromkeys(chosen + problem.in_reach(place, most)))
    return frozenset(chosen[:most])


def _preferred(problem: FeedProblem, place: int, preferred: Collection[int]) -> list[int]:
    return [s for s in dict.fromkeys([*preferred, *sorted(problem.today[place])]) if problem.allows(place, s)]


def _share_out(problem: FeedProblem, preferences: Preferences, unshared: Assignment, budget: Budget) -> Assignment:
    """Offer each node ever more of its nearest supplies, until as many feeds fit as can.

    Nothing can stop a flow once begun, so a larger one is tried only where topping up the last falls short.
    """
    possible = min(sum(map(len, unshared.values())), sum(problem.room.values()))
    offered = max(2 * max(problem.most_feeds.values()), FIRST_OFFERS // len(problem.places))
    assignment: Assignment = {}
    while flowed := _cheapest_flow(problem, preferences, offered, budget if assignment else UNLIMITED):
        if all(len(problem.in_reach(place, offered)) < offered for place in problem.places):
            return flowed
        assignment = _topped_up(problem, flowed)
        if sum(map(len, assignment.values())) >= possible and (all(assignment.values()) or possible < len(assignment)):
            return assignment
        offered *= 4
    if not all(assignment.values()):
        raise OutOfBudget("time ran out before the feeds were shared out within the limits")
    return assignment


def _topped_up(problem: FeedProblem, assignment: Assignment) -> Assignment:
    """Nodes that lack feeds take the nearest supplies with room left, one a round, those with none first."""
    feeds, room = dict(assignment), Counter(problem.room)
    room.subtract(supply for own in feeds.values() for supply in own)
    lacking = sum(not own for own in feeds.values()) - room.total()
    for place in problem.places:  # each node's first feed comes before any node's second
        while lacking > 0 and len(feeds[place]) > 1:
            farthest = max(feeds[place], key=partial(problem.cost, place))
            feeds[place] -= {farthest}
            room[farthest] += 1
            lacking -= 1
    short = [place for place, most in problem.most_feeds.items() if len(feeds[place]) < most]
    while short and (free := list(+room)):
        supplies, still_short = problem.map_of(free), []
        unfed = [place for place in short if not feeds[place]]
        still_short += [place for place in short if unfed and feeds[place]]
        for place in unfed or short:
            near = (free[at] for at in problem.nearest(supplies, place, len(feeds[place]) + TOP_UP_OFFERS))
            if not (fresh := [supply for supply in near if supply not in feeds[place]]):
                continue
            for supply in [supply for supply in fresh if room[supply]][:1]:
                feeds[place] |= {supply}
                room[supply] -= 1
            if len(feeds[place]) < problem.most_feeds[place]:
                still_short.append(place)
        short = still_short
    return feeds


def _cheapest_flow(problem: FeedProblem, preferences: Preferences, offered: int, budget: Budget) -> Assignment | None:
    """A maximum flow of least cost from nodes to supplies. If feeds run short, each node's first comes before all."""
    source = len(problem.model.refs)
    sink, spare = source + 1, 3 * TIER * min(len(problem.places), len(problem.supplies))
    flow = SimpleMinCostFlow()
    arcs: dict[int, dict[int, int]] = {place: {} for place in problem.places}
    for place, most in problem.most_feeds.items():
        if budget.expired():
            return None
        flow.add_arc_with_capacity_and_unit_cost(source, place, 1, 0)
        flow.add_arc_with_capacity_and_unit_cost(source, place, most - 1, spare)
        for supply in dict.fromkeys(
            _preferred(problem, place, preferences.get(place, ())) + problem.in_reach(place, offered)
        ):
            tier = 0 if supply in preferences.get(place, ()) else 1 if supply in problem.today[place] else 2
            cost = tier * TIER + problem.cost(place, supply)
            arcs[place][supply] = flow.add_arc_with_capacity_and_unit_cost(place, supply, 1, cost)
    total = sum(problem.most_feeds.values())
    even_share = max(1, total // len(problem.supplies)) if problem.grid else total
    for supply, room in problem.room.items():
        flow.add_arc_with_capacity_and_unit_cost(supply, sink, min(room, even_share), 0)
        flow.add_arc_with_capacity_and_unit_cost(supply, sink, max(0, room - even_share), spare)
    flow.set_node_supply(source, total)
    flow.set_node_supply(sink, -total)
    if flow.solve_max_flow_with_min_cost() != flow.OPTIMAL:
        raise QuestionError("there are too many nodes and supplies to share out at once; narrow them with --max-km")
    return {place: frozenset(supply for supply, arc in own.items() if flow.flow(arc)) for place, own in arcs.items()}

"""The assignments of Zhang and Modiano, "Connectivity in Interdependent Networks" (sections IV and V)."""

import itertools
import random
from collections import defaultdict
from collections.abc import Iterable

import networkx as nx
import numpy as np

from underlay.analytics.budget import Budget
from underlay.analytics.planning.supplies.fitting import Preferences
from underlay.analytics.planning.supplies.problem import FeedProblem
from underlay.analytics.planning.supplies.published.dominating import dominating_sets
from underlay.analytics.power.connectivity.topology import Pair, Topology

SAMPLE = 30
"""Of a group's nodes, enough to tell which supply is near it."""


def by_paths(problem: FeedProblem, pair: Pair) -> Preferences:
    """Algorithm 4: a supply of its own for each of the most disjoint paths of the colored graph. One maximum flow."""
    topology, held = problem.topology, problem.topology.held(pair)
    plenty = len(problem.supplies)
    graph: nx.DiGraph[tuple[int, bool]] = nx.DiGraph()
    for vertex, steps in topology.steps.items():
        feeds = [problem.most_feeds.get(place, plenty) for place in topology.places_of[vertex] if place not in held]
        graph.add_edge((vertex, False), (vertex, True), capacity=min(feeds, default=plenty))
        graph.add_edges_from(((vertex, True), (far, False)) for far, _ in steps)
    start, end = (pair[0], False), (pair[1], True)
    count, flow = nx.maximum_flow(graph, start, end)
    paths = []
    for _ in range(int(count)):
        used = nx.DiGraph((tail, head) for tail, heads in flow.items() for head, units in heads.items() if units)
        path = nx.shortest_path(used, start, end)
        for tail, head in itertools.pairwise(path):
            flow[tail][head] -= 1
        vertices = [vertex for vertex, _ in path[::2]]
        paths.append(_places(topology, vertices, itertools.pairwise(vertices)) - held)
    return _color(problem, paths)


def by_dominating_sets(problem: FeedProblem, budget: Budget) -> Preferences:
    """Algorithm 5: a supply of its own for each disjoint connected dominating set of the colored graph."""
    topology = problem.topology
    preferences: dict[int, list[int]] = {}
    for piece in topology.pieces:
        groups = [
            _places(topology, members, ((vertex, far) for vertex in members for far, _ in topology.steps[vertex]))
            for members in dominating_sets(topology, piece, budget)
        ]
        preferences.update(_color(problem, groups * max(problem.most_feeds.values())))
    return preferences


def at_random(problem: FeedProblem, budget: Budget) -> Preferences:
    """Section IV-C: each node's supplies are drawn evenly from those in its reach."""
    rng = random.Random(budget.seed)
    anywhere = problem.limits.max_km is None
    return {
        place: rng.sample(problem.supplies if anywhere else problem.in_reach(place), most)
        for place, most in problem.most_feeds.items()
        if anywhere or not budget.expired()
    }


def two_way_at_random(problem: FeedProblem, budget: Budget) -> Preferences:
    """Section V-B: a random matching of copies of nodes to copies of buses."""
    rng = random.Random(budget.seed)
    nodes = [place for place, most in problem.most_feeds.items() for _ in range(most)]
    rng.shuffle(nodes)
    preferences = defaultdict(list)
    for place, bus in zip(nodes, itertools.cycle(problem.supplies)):
        preferences[place].append(bus)
    return preferences


def two_way_grouped(problem: FeedProblem, grid: Topology, budget: Budget) -> Preferences:
    """Section V-A: both networks are cut into groups that follow their dominating sets, and groups are paired off."""

    def sets(topology: Topology) -> list[list[int]]:
        return [members for piece in topology.pieces for members in dominating_sets(topology, piece, budget)]

    places_of = problem.topology.places_of
    node_sets = [[p for v in members for p in places_of[v] if p in problem.today] for members in sets(problem.topology)]
    node_groups = into_groups(node_sets, max(problem.room.values()))
    bus_groups = into_groups(sets(grid), max(problem.most_feeds.values()))
    return {place: buses for nodes, buses in zip(node_groups, bus_groups, strict=False) for place in nodes}


def into_groups(sets: list[list[int]], size: int) -> list[list[int]]:
    """Algorithm 6: full groups, which mix the sets only once no empty group is left, and then one of the rest."""
    size = max(size, 1)
    full = sum(map(len, sets)) // size
    groups: list[list[int]] = []
    rest: list[int] = []
    for members in sorted(sets, key=len):
        for start in range(0, len(members), size):
            if len(groups) < full:
                groups.append(members[start : start + size])
            else:
                rest += members[start : start + size]
    for group in groups:
        lacking = size - len(group)
        group += rest[:lacking]
        del rest[:lacking]
    return [*groups, rest] if rest else groups


def _places(topology: Topology, vertices: Iterable[int], links: Iterable[Pair]) -> set[int]:
    """What these vertices need, and one link between each of these pairs."""
    places = {place for vertex in vertices for place in topology.places_of[vertex]}
    for vertex, other in links:
        shortest = min((through for far, through in topology.steps[vertex] if far == other), key=len)
        places.update(shortest)
    return places


def _color(problem: FeedProblem, groups: list[set[int]]) -> dict[int, list[int]]:
    """Give each group the nearest supply that no other has, while they last, on its nodes that have a feed to spare."""
    preferences: dict[int, list[int]] = defaultdict(list)
    unused = np.ones(len(problem.supplies), dtype=bool)
    for group in groups[: len(unused)]:
        places = [place for place in group if len(preferences[place]) < problem.most_feeds.get(place, 0)]
        sample = places[:: 1 + len(places) // SAMPLE]
        nearest = int(np.argmin(sum(map(problem.costs_of_new_feeds, sample), np.where(unused, 0.0, np.inf))))
        supply, unused[nearest] = problem.supplies[nearest], False
        for place in places:
            preferences[place].append(supply)
    return {place: supplies for place, supplies in preferences.items() if supplies}

import itertools
from collections import Counter
from dataclasses import replace

import networkx as nx
import pytest

from tests.analytics.power.networks import fed_in_chains, fed_network
from underlay.analytics.budget import Budget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.assumptions import great_circle_km
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.network import PowerLine, Supply, SupplyNode
from underlay.analytics.planning.supplies import fitting
from underlay.analytics.planning.supplies.plan import plan_supplies
from underlay.analytics.planning.supplies.problem import Limits
from underlay.analytics.planning.supplies.published.assignments import into_groups
from underlay.analytics.planning.supplies.published.dominating import dominating_sets
from underlay.analytics.power.connectivity.answer import supply_connectivity
from underlay.analytics.power.connectivity.topology import grid_topology, layer_topology


def setting(network, ends=(), layer="fiber"):
    model = FailureModel(network, ["supply"])
    return model, layer_topology(model, model.layer(layer)), tuple(map(model.node, ends)) or None


def plan(network, ends=(), method="search", layer="fiber", budget=None, **limits):
    return plan_supplies(*setting(network, ends, layer), Limits(**limits), method, budget or Budget())


def applied(network, planned):
    changed = {Supply(change.supplier, change.consumer): change.action for change in planned.changes}
    assert all((row in network.supplies) == (action == "remove") for row, action in changed.items())
    return replace(network, supplies=tuple(sorted(set(network.supplies) ^ set(changed))))


def cut_size(network, ends=(), layer="fiber"):
    return supply_connectivity(*setting(network, ends, layer)).cut_size


def km(network, row):
    things = {f"node:{n.id}": n for n in network.nodes} | {f"supply:{s.id}": s for s in network.supply_nodes}
    return great_circle_km(*[degrees for ref in row for degrees in (things[ref].lat, things[ref].lon)])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("supplies", [3, 12])
def test_paths_reach_the_bound_of_theorem_5(seed, supplies):
    graph = nx.random_regular_graph(3, 12, seed)
    far = next(node for node in graph if node and node not in graph[0])
    network, ends = fed_network(graph, supplies, [2], seed), ("N0", f"N{far}")
    best = min(2 * nx.node_connectivity(graph, 0, far), supplies)
    for method in ("paths", "search"):
        planned = plan(network, ends, method)
        assert (planned.layer.after.cut_size, planned.layer.upper_bound, planned.layer.exact) == (best, best, True)
        assert cut_size(applied(network, planned), ends) == best


@pytest.mark.parametrize("seed", range(4))
def test_dominating_sets_are_disjoint_connected_and_each_worth_its_feeds(seed):
    graph = nx.gnp_random_graph(20, 0.35, seed)
    network = fed_network(graph, 30, [2], seed)
    _, topology, _ = setting(network)
    sets = dominating_sets(topology, list(graph), Budget())
    assert len(sets) > 1
    assert sorted(itertools.chain(*sets)) == list(graph)
    assert all(nx.is_dominating_set(graph, members) and nx.is_connected(graph.subgraph(members)) for members in sets)
    sizes = {method: plan(network, method=method).layer.after.cut_size for method in ("dominating", "random", "search")}
    assert sizes["dominating"] >= 2 * len(sets)
    assert sizes["search"] == max(sizes.values())


def test_groups_of_the_papers_figure_5():
    sets = [[1, 2], [3, 4, 5, 6], [7, 8, 9, 10, 11, 12]]
    assert into_groups(sets, 3) == [[1, 2, 10], [3, 4, 5], [6, 11, 12], [7, 8, 9]]


@pytest.mark.parametrize("seed", range(3))
def test_two_way_plans_are_mutual_balanced_and_best_by_default(seed):
    lines = nx.random_regular_graph(3, 18, seed).edges
    network = fed_network(nx.random_regular_graph(3, 12, seed), 18, [0], seed, lines)
    sizes = {}
    for method in ("grouped", "random", "search"):
        planned = plan(network, method=method, feeds=3, two_way=True)
        after = applied(network, planned)
        assert {row[::-1] for row in after.supplies} == set(after.supplies)
        assert Counter(Counter(row.consumer for row in after.supplies).values()) == {3: 12, 2: 18}
        model = FailureModel(after, ["node"])
        sizes[method] = (cut_size(after), supply_connectivity(model, grid_topology(model)).cut_size)
        assert sizes[method] == (planned.layer.after.cut_size, planned.supply_network.after.cut_size)
    assert sizes["search"] == tuple(map(max, zip(*sizes.values(), strict=True)))


@pytest.mark.parametrize("seed", range(8))
def test_additions_are_the_best_and_fewest_possible(seed):
    network = fed_network(nx.wheel_graph(5) if seed % 2 else nx.cycle_graph(5), 4, [1], seed)
    limits = {"max_km": 70, "max_consumers": 3} if seed > 3 else {}
    consumers = Counter(row.supplier for row in network.supplies)
    possible = {Supply(f"supply:{s.id}", f"node:{n.id}") for s in network.supply_nodes for n in network.nodes}
    possible = [row for row in possible.difference(network.supplies) if km(network, row) <= limits.get("max_km", 999)]
    best, fewest = max(
        (cut_size(replace(network, supplies=network.supplies + rows)), -count)
        for count in range(3)
        for rows in itertools.combinations(possible, count)
        if all(consumers[s] + n <= limits.get("max_consumers", 9) for s, n in Counter(r[0] for r in rows).items())
    )
    planned = plan(network, add=2, **limits)
    assert (planned.layer.after.cut_size, planned.layer.upper_bound, len(planned.changes)) == (best, best, -fewest)
    assert all(Supply(change.supplier, change.consumer) in possible for change in planned.changes)


@pytest.mark.parametrize("seed", range(4))
def test_a_new_deal_is_the_best_possible(seed):
    network = fed_network(nx.cycle_graph(4) if seed % 2 else nx.house_graph(), 3, [1], seed)
    deals = itertools.product(range(3), repeat=len(network.nodes))
    rows = ([Supply(f"supply:P{s}", f"node:N{n}") for n, s in enumerate(deal)] for deal in deals)
    best = max(cut_size(replace(network, supplies=tuple(deal))) for deal in rows)
    outcome = plan(network).layer
    assert (outcome.after.cut_size, outcome.upper_bound) == (best, best)


@pytest.mark.parametrize("method", ["search", "dominating", "random"])
def test_every_method_keeps_to_distance_and_consumers(method):
    network = fed_network(nx.random_regular_graph(3, 16, 2), 12, [2], 2)
    planned = plan(network, method=method, max_km=60, max_consumers=3)
    after = applied(network, planned)
    assert max(km(network, row) for row in after.supplies) <= 60
    assert max(Counter(row.supplier for row in after.supplies).values()) <= 3
    feeds = Counter(row.consumer for row in after.supplies)
    assert {node: count for node, count in feeds.items() if count != 2} == dict.fromkeys(planned.short_of_feeds, 1)
    assert planned.layer.before.cut_size == cut_size(network)
    assert planned.layer.after.cut_size == cut_size(after) <= planned.layer.upper_bound


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("layer", ["fiber", "ip"])
def test_figures_and_bounds_hold_with_sites_and_chains(seed, layer):
    network = fed_in_chains(seed)
    for limits in ({}, {"add": 1}):
        planned = plan(network, layer=layer, **limits)
        assert planned.layer.after.cut_size == cut_size(applied(network, planned), layer=layer)
    fed = {row.consumer for row in network.supplies if row.consumer.startswith("node:")}
    rows = {Supply(f"supply:{s.id}", node) for s in network.supply_nodes for node in fed}.difference(network.supplies)
    sizes = [cut_size(replace(network, supplies=(*network.supplies, row)), layer=layer) for row in rows]
    assert planned.layer.upper_bound is None or max(sizes) <= planned.layer.upper_bound


def test_a_new_feed_avoids_a_bus_that_fails_with_the_old_one():
    network = replace(
        fed_network(nx.path_graph(3), 0, [0]),
        supply_nodes=(SupplyNode("G", "generator"), SupplyNode("P"), SupplyNode("Q"), SupplyNode("DIESEL")),
        power_lines=(PowerLine("T1", "G", "P"), PowerLine("T2", "P", "Q")),
        supplies=(Supply("supply:Q", "node:N1"),),
    )
    planned = plan(network, add=3)
    assert [(change.supplier, change.consumer) for change in planned.changes] == [("supply:DIESEL", "node:N1")]
    assert (planned.layer.after.cut_size, planned.layer.exact) == (2, True)


def test_a_plan_that_is_already_best_changes_nothing_and_no_time_claims_nothing():
    network = fed_network(nx.petersen_graph(), 12, [2])
    hurried = plan(network, budget=Budget(deadline=0)).layer
    assert not hurried.exact
    assert plan(applied(network, plan(network))).changes == ()


@pytest.mark.parametrize(
    ("feeds", "options", "message"),
    [
        (0, {}, "no node of this layer is fed"),
        (1, {"max_km": 0.001}, "no supply is within 0.001 km of node:N0"),
        (1, {"max_consumers": 1}, "no supply is left to feed"),
        (1, {"method": "paths"}, "is for a pair"),
        (1, {"method": "random", "add": 1}, "only the default method takes --add"),
        (1, {"two_way": True}, "no power_lines"),
    ],
)
def test_impossible_questions_say_why(feeds, options, message):
    with pytest.raises(QuestionError, match=message):
        plan(fed_network(nx.cycle_graph(5), 3, [feeds]), **options)


@pytest.mark.parametrize("supplies", [40, 60, 80])
def test_with_no_time_left_one_flow_and_a_top_up_share_out_the_feeds(monkeypatch, supplies):
    monkeypatch.setattr(fitting, "FIRST_OFFERS", 1)
    network = fed_network(nx.cycle_graph(40), supplies, [2])
    # All nodes are nearest to the same few supplies, so the first flow falls far short.
    network = replace(network, nodes=tuple(node._replace(lat=50.0, lon=8.0) for node in network.nodes))
    planned = plan(network, budget=Budget(deadline=0), max_consumers=1)
    feeds = applied(network, planned).supplies
    assert len({feed.supplier for feed in feeds}) == len(feeds) == supplies
    assert len({feed.consumer for feed in feeds}) == 40
    assert len(planned.short_of_feeds) == 80 - supplies

import itertools
import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import pytest

from tests import oracle
from tests.path_oracle import assert_loads, housed_network, stepping_routes
from tests.random_networks import random_network
from underlay.analytics.budget import Budget
from underlay.analytics.cuts.minimum import minimum_cut
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.model import RISK_KINDS, FailureModel
from underlay.analytics.network import Fiber, Lightpath, Network, Node, RiskGroup, RiskMember
from underlay.analytics.planning.fixes.changes import Move, changed_network
from underlay.analytics.planning.lightpaths import states
from underlay.analytics.planning.lightpaths.plan import METHODS, plan_lightpaths
from underlay.analytics.planning.lightpaths.published import load_factor
from underlay.analytics.planning.lightpaths.score import Faults
from underlay.analytics.planning.lightpaths.setting import Limits

PAPERS_METHODS = ("survive", "mcf-mincut", "mcf-lf")


def build(fibers, lightpaths, **tables):
    """Fibers are named by their ends; a lightpath is the nodes that it passes, or two ends with `?` between."""
    refs = {frozenset(ends): f"fiber:{ends}" for ends in fibers.split()}
    rows = [
        Lightpath(f"L{n}", walk[0], walk[-1], () if "?" in walk else tuple(refs[frozenset(p)] for p in pairwise(walk)))
        for n, walk in enumerate(lightpaths.split())
    ]
    return Network(
        nodes=tuple(map(Node, sorted(set(fibers + lightpaths) - set(" ?")))),
        fibers=tuple(Fiber(ends, *ends, 10.0) for ends in fibers.split()),
        lightpaths=tuple(rows),
        **tables,
    )


WHEEL = "AH BH CH AX XB BY YC CZ ZA"
STAR = build(WHEEL, "AHB BHC CHA")


def plan(network, kinds=("fiber",), layer=None, **options):
    model = FailureModel(network, kinds)
    return plan_lightpaths(model, model.layer(layer), **options)


def figures(scored):
    return scored.cuts.size, scored.cuts.count


def rerouted(model, routing):
    return changed_network(model, itertools.starmap(Move, routing.items()))


def after(planned):
    return rerouted(planned.setting.model, planned.after.routing)


def routes(planned):
    return [[ref.partition(":")[2] for ref in row.route] for row in after(planned).lightpaths]


def true_figures(network, kinds):
    model = FailureModel(network, kinds)
    return figures(minimum_cut(model, model.layer("ip")))


def merit(size, count):
    return -(99 if size is None else size), count


@pytest.mark.parametrize("method", [*PAPERS_METHODS, "reroute"])
def test_methods_take_a_triangle_off_its_hub(method):
    planned = plan(STAR, method=method)
    assert (figures(planned.before), figures(planned.after), planned.upper_bound.size) == ((1, 3), (2, 12), 2)


def test_the_default_changes_no_more_than_it_must():
    planned = plan(STAR)
    assert len(planned.setting.changed(planned.after.routing)) == 2
    assert plan(after(planned)).after.routing == planned.after.routing


@pytest.mark.parametrize("method", [*PAPERS_METHODS, "reroute"])
def test_ducts_are_respected(method):
    duct = {
        "risk_groups": (RiskGroup("D"),),
        "risk_members": (RiskMember("D", "fiber:AB"), RiskMember("D", "fiber:AX")),
    }
    network = build("AB AX XB AY YZ ZB", "A?B A?B", **duct)
    planned = plan(network, ("fiber", "group"), method=method)
    assert planned.after.cuts.size == 2
    assert ["AY", "YZ", "ZB"] in routes(planned)


@pytest.mark.parametrize("seed", range(12))
def test_plans_are_valid_and_the_default_is_never_worse(seed, monkeypatch):
    if seed % 2:  # as on a large network, where cuts are found as needed
        monkeypatch.setattr(states, "MOST_STATES_UP_FRONT", 1)
        monkeypatch.setattr(load_factor, "MOST_NODES_FOR_ALL_CUTS", 0)
    kinds = [("fiber",), ("fiber", "group"), RISK_KINDS][seed % 3]
    network = replace(random_network(seed, sites=6, fibers=12, routers=4, lightpaths=7), services=())
    planned = plan(network, kinds, budget=Budget(seed=seed))
    for scored in filter(None, [planned.before, planned.after, *planned.starts.values()]):
        changed = rerouted(planned.setting.model, scored.routing)
        assert figures(scored) == true_figures(changed, kinds)
        assert merit(planned.upper_bound.size, planned.upper_bound.count) <= merit(*figures(planned.after))
        assert merit(*figures(planned.after)) <= merit(*figures(scored))
        for row in changed.lightpaths:
            assert row.route in oracle.simple_routes(network, "fiber", f"N{row.a[1:]}", f"N{row.z[1:]}")


@pytest.mark.parametrize("seed", range(6))
def test_small_plans_match_the_best_of_all_routings(seed):
    kinds = ("fiber", "group") if seed % 2 else RISK_KINDS
    network = random_network(seed + 20, sites=4, fibers=6, routers=3, lightpaths=4, groups=1, services=0)
    choices = [
        [row._replace(route=route) for route in oracle.simple_routes(network, "fiber", f"N{row.a[1]}", f"N{row.z[1]}")]
        for row in network.lightpaths
    ]
    everything = [true_figures(replace(network, lightpaths=rows), kinds) for rows in itertools.product(*choices)]
    best = min(everything, key=lambda pair: merit(*pair))
    planned = plan(network, kinds)
    assert figures(planned.after) == best
    assert best[0] == 1 or planned.starts["survive"].cuts.size != 1


@pytest.mark.parametrize("method", METHODS)
def test_limits_hold(method):
    graph = nx.circulant_graph(7, [1, 2])
    fibers = " ".join(f"{a}{z}" for a, z in graph.edges)
    network = build(fibers, "0?3 0?3 3?5 0?5 012 234 45 50")
    planned = plan(network, method=method, limits=Limits(max_changes=5, max_length_km=20, max_per_fiber=2))
    assert planned.found
    assert len(planned.setting.changed(planned.after.routing)) <= 5
    assert all(1 <= len(route) <= 2 for route in routes(planned))
    assert max(Counter(itertools.chain(*routes(planned))).values()) <= 2


def test_one_change_is_the_best_one_change():
    planned = plan(STAR, limits=Limits(max_changes=1))
    assert (figures(planned.after), len(planned.setting.changed(planned.after.routing))) == ((1, 1), 1)


def test_a_routing_that_may_not_change_is_not_called_the_best():
    planned = plan(STAR, limits=Limits(max_changes=0))
    assert (planned.after, planned.optimal, planned.upper_bound.size) == (planned.before, False, 2)


def test_only_the_unrouted_move_when_asked():
    planned = plan(build(WHEEL, "AHB BHC C?A"), limits=Limits(unrouted_only=True))
    assert routes(planned) == [["AH", "BH"], ["BH", "CH"], ["CZ", "ZA"]]
    assert planned.certain_below is None


def test_a_limit_that_is_broken_now_is_mended():
    planned = plan(build("AB AX XB", "AB AB AB"), limits=Limits(max_per_fiber=2))
    assert (planned.before.faults, planned.after.faults) == (Faults(over_limits=1), Faults())


def test_a_lightpath_that_cannot_be_routed_is_never_counted_on():
    planned = plan(build("AB BC XY", "AB BC A?X C?X"))
    assert (planned.after.faults, figures(planned.after), planned.optimal) == (Faults(unknown_links=2), (1, 2), False)


def test_survive_says_when_nothing_survives():
    planned = plan(build("AB BC", "A?B B?C A?C"), method="survive")
    assert (planned.found, planned.after) == (False, planned.before)


def test_an_upper_layer_is_routed_over_the_layer_that_it_rides():
    lower = build("AB BC CA", "AB BC CA")
    routers = (Node("a", site="A"), Node("b", site="B"))
    upper = tuple(Lightpath(f"U{n}", "a", "b", ("lightpath:L0",), "mpls") for n in range(2))
    network = replace(lower, nodes=lower.nodes + routers, lightpaths=lower.lightpaths + upper)
    assert sorted(routes(plan(network))[3:]) == [["L0"], ["L2", "L1"]]
    with pytest.raises(QuestionError, match="not below"):
        plan(network, layer="ip", over="mpls")


@pytest.mark.parametrize("seed", range(8))
def test_the_gain_is_real_below_the_stated_probability(seed):
    kinds = ("fiber", "node") if seed % 4 == 0 else ("fiber",)
    rng = random.Random(seed)
    walks = [rng.choice(options) for options in (["AHB", "AB"], ["BHC", "BAC"], ["CHA", "CBA", "CHBA"])]
    planned = plan(build("AH BH CH AB BC CA", " ".join(walks)), kinds)
    risks = oracle.risks(planned.setting.model.network, kinds)

    def chance_of_a_split(network, p):
        sets = (cut for size in range(len(risks) + 1) for cut in itertools.combinations(risks, size))
        sizes = [len(cut) for cut in sets if oracle.is_split(network, "ip", oracle.down(network, set(cut)))]
        return sum(p**size * (1 - p) ** (len(risks) - size) for size in sizes)

    p = planned.certain_below * 0.999
    assert chance_of_a_split(after(planned), p) < chance_of_a_split(planned.setting.model.network, p)


def test_theorem_9():
    assert plan(STAR).certain_below == pytest.approx(3 / (36 + 3 / 2))


def test_no_time_leaves_the_routing_as_it_is():
    planned = plan(STAR, budget=Budget(deadline=0))
    assert (planned.after.routing, planned.optimal, planned.certain_below) == (planned.before.routing, False, None)


def test_a_patch_cord_hides_no_routing():
    nodes = (Node("A"), Node("Z"), *(Node(name, site="A") for name in ("R", "O1", "O2")))
    fibers = (Fiber("F1", "O1", "Z", 10.0), Fiber("F2", "O2", "Z", 10.0), Fiber("PATCH", "O1", "O2", 0.0))
    rows = (
        *(Lightpath(name, "R", "Z", ("fiber:F1",)) for name in ("L1", "L2")),
        Lightpath("INSIDE", "O1", "O2", (), "x"),
    )
    planned = plan(Network(nodes, fibers, rows), layer="ip")
    assert (sorted(routes(planned)[:2]), planned.upper_bound.size, planned.optimal) == ([["F1"], ["F2"]], 2, True)
    assert routes(plan(Network(nodes, fibers, rows), layer="x"))[2] == ["PATCH"]


@pytest.mark.parametrize("seed", range(12))
def test_no_routing_that_steps_inside_sites_beats_the_bound(seed):
    kinds = ("fiber", "group") if seed % 2 else RISK_KINDS
    network = housed_network(seed, sites=3, fibers=5, lightpaths=2)
    twins = tuple(row._replace(id=f"{row.id}b") for row in network.lightpaths[:1])
    planned = plan(replace(network, lightpaths=network.lightpaths + twins), kinds, layer="ip")
    model, ends = planned.setting.model, planned.setting.layer.ends
    walks = [{model.rides[link], *stepping_routes(model, model.layer("fiber"), *ends[link])} for link in ends]
    choices = ([one for one in own if not any({*other} < {*one} for other in own)] for own in walks)
    routings = (dict(zip(ends, choice, strict=True)) for choice in itertools.product(*choices))
    best = min(merit(*true_figures(rerouted(model, routing), kinds)) for routing in routings)
    assert merit(planned.upper_bound.size, planned.upper_bound.count) <= best
    assert not planned.optimal or merit(*figures(planned.after)) == best
    for link, route in planned.after.routing.items():
        assert_loads(model, *ends[link], [route])

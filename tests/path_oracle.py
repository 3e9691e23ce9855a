"""Every route of a pair with its risks, from the naive failure rules."""

import random

import networkx as nx

from tests import oracle
from underlay.analytics.failure.model import RISK_KINDS
from underlay.analytics.network import Fiber, Lightpath, Network, Node, RiskGroup, RiskMember, Supply, SupplyNode
from underlay.loaders.checks.rows import Rows
from underlay.loaders.checks.walks import Links
from underlay.loaders.schema import TABLE_OF_KIND

KINDS = [RISK_KINDS, ("fiber",), ("fiber", "group"), ("group",), ("node", "supply"), ("group", "node")]


def route_risks(model, layer, a, z):
    return _risks_of(model, a, z, oracle.simple_routes(model.network, layer, a, z))


def _risks_of(model, a, z, routes):
    network, held = model.network, oracle.held_up(model.network, a, z)
    lost = {model.index[risk]: oracle.down(network, {risk}, held) for risk in oracle.risks(network, model.kinds)}
    return {model.path(route): {risk for risk, down in lost.items() if down.intersection(route)} for route in routes}


def housed_network(seed, sites=4, fibers=8, lightpaths=7):
    """Links end on sites and on their equipment, which nests; some fibers are patch cords inside a site."""
    rng = random.Random(seed)

    def chance():
        return rng.choice([0.001, 0.01, 0.05])

    nodes, site_of = [], {}
    for site in (f"N{n}" for n in range(sites)):
        inside = [site, *(f"{site}{letter}" for letter in "abc"[: rng.randint(0, 3)])]
        nodes += [Node(name, site=rng.choice(inside[:n]) if n else None) for n, name in enumerate(inside)]
        site_of |= dict.fromkeys(inside, site)
    names = list(site_of)

    def one_in(site):
        return rng.choice([name for name in names if site_of[name] == f"N{site % sites}"])

    ends = [(one_in(n), one_in(n + 1)) for n in range(sites)] + [rng.sample(names, 2) for _ in range(fibers - sites)]
    plant = [Fiber(f"F{n}", a, z, float(rng.randint(1, 20)), chance()) for n, (a, z) in enumerate(ends)]
    graph = nx.MultiGraph((site_of[row.a], site_of[row.z], f"fiber:{row.id}", {}) for row in plant)
    overlay = []
    while len(overlay) < lightpaths:
        a, z = rng.sample(names, 2)
        routes = [tuple(ref for *_, ref in path) for path in nx.all_simple_edge_paths(graph, site_of[a], site_of[z])]
        if site_of[a] == site_of[z]:
            routes = [(f"fiber:{row.id}",) for row in plant if site_of[row.a] == site_of[row.z] == site_of[a]]
        if routes:
            overlay.append(Lightpath(f"L{len(overlay)}", a, z, rng.choice(sorted(routes, key=len)[:3])))
    places = [f"node:{name}" for name in names]
    members = [f"fiber:{row.id}" for row in plant] * 2 + places
    feeds = {(rng.choice(["supply:P0", "supply:P1", rng.choice(places)]), rng.choice(places)) for _ in range(4)}
    return Network(
        nodes=tuple(node._replace(failure_probability=chance()) for node in nodes),
        fibers=tuple(plant),
        lightpaths=tuple(overlay),
        risk_groups=tuple(RiskGroup(f"G{n}", "duct", chance()) for n in range(3)),
        risk_members=tuple(RiskMember(f"G{n}", ref) for n in range(3) for ref in sorted({*rng.sample(members, 3)})),
        supply_nodes=tuple(SupplyNode(f"P{n}", failure_probability=chance()) for n in range(2)),
        supplies=tuple(Supply(*feed) for feed in sorted(feeds) if feed[0] != feed[1]),
    )


def stepping_routes(model, layer, a, z):
    """Every walk that repeats no link, but for those that step inside a site that houses both ends."""
    network = model.network
    around = {node: oracle.held_up(network, model.id(node)) for node in model.things["node"]}
    common = around[a] & around[z]

    def near(one, other):
        return one == other or (around[one] & around[other]) - common

    def walks(here, route):
        if near(here, z):
            yield route
            return
        for link, ends in layer.ends.items():
            for tail, head in (ends, ends[::-1]):
                if link not in route and near(here, tail) and not near(head, a):
                    yield from walks(head, (*route, link))

    return set(walks(a, ()))


def stepping_route_risks(model, layer, a, z):
    routes = [[model.refs[link] for link in route] for route in sorted(stepping_routes(model, layer, a, z))]
    return _risks_of(model, model.id(a), model.id(z), routes)


def assert_loads(model, a, z, routes):
    """The loaders' own check takes each route as it stands."""

    def rows(kind, listed, *columns):
        return Rows(
            TABLE_OF_KIND[kind], len(listed), {name: [getattr(row, name) for row in listed] for name in columns}
        )

    network = model.network
    links = Links(
        rows("fiber", network.fibers, "id", "a", "z"),
        rows("lightpath", network.lightpaths, "id", "a", "z", "layer"),
        {model.id(node): model.id([node, *model.sites_of(node)][-1]) for node in model.things["node"]},
    )
    for route in routes:
        hops = [model.refs[link] for link in route]
        assert hops
        assert links.oriented(hops, model.id(a), model.id(z)) == hops


def fewest_that_survive(risks):
    """None if there is no such set."""
    left, count = {frozenset(each) for each in risks.values()}, 1
    if not left or frozenset.intersection(*left):
        return None
    while all(left):
        left, count = {fatal & each for fatal in left for each in risks.values()}, count + 1
    return count

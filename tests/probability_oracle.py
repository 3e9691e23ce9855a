"""Probabilities and smallest fatal sets by trying every outcome."""

import itertools
import math

from tests import oracle


def risk_probabilities(network, kinds):
    given = {f"group:{row.id}": row.probability for row in network.risk_groups}
    tables = network.fibers, network.nodes, network.supply_nodes, network.power_lines
    for kind, rows in zip(("fiber", "node", "supply", "line"), tables, strict=True):
        given |= {f"{kind}:{row.id}": row.failure_probability for row in rows}
    return {risk: given[risk] or 0.0 for risk in oracle.risks(network, kinds)}


def subsets(chances):
    """Every subset of the keys, with its probability."""
    choices = [[each for each in (((), 1 - p), ((key,), p)) if each[1]] for key, p in chances.items()]
    for picks in itertools.product(*choices):
        yield {key for keys, _ in picks for key in keys}, math.prod(p for _, p in picks)


def outcomes(network, kinds, held=(), exclusive=False):
    """(what is down, probability) of every outcome."""
    chances = risk_probabilities(network, kinds)
    cases = [({risk}, p) for risk, p in chances.items() if risk.startswith("group:")] if exclusive else subsets(chances)
    return [
        (oracle.down(network, occurred, held, members), weight * members_weight)
        for occurred, weight in cases
        for members, members_weight in subsets(oracle.coins(network, occurred))
    ]


def all_down(outcomes, routes):
    return math.fsum(weight for lost, weight in outcomes if not any(lost.isdisjoint(route) for route in routes))


def worst_cases(network, kinds, held):
    """(what is down, number of risks) of every set of risks."""
    halves = dict.fromkeys(oracle.risks(network, kinds), 0.5)
    return [(oracle.down(network, occurred, held), len(occurred)) for occurred, _ in subsets(halves)]


def smallest_cuts(worst_cases, routes):
    sizes = [size for lost, size in worst_cases if not any(lost.isdisjoint(route) for route in routes)]
    return (min(sizes), sizes.count(min(sizes))) if sizes else (None, 0)

"""A layer's failure probability and polynomial by trying every state on the naive rules."""

import itertools
import math

from tests import oracle
from underlay.analytics.failure.model import RISK_KINDS, FailureModel
from underlay.analytics.network import Fiber, Network, Node


def plant(edges, p, kinds=RISK_KINDS, **tables):
    """The model of a network of fibers alone."""
    edges = list(edges)
    nodes = tuple(Node(str(node)) for node in dict.fromkeys(itertools.chain(*edges)))
    fibers = tuple(Fiber(f"F{n}", str(a), str(z), 1.0, p) for n, (a, z) in enumerate(edges))
    return FailureModel(Network(nodes=nodes, fibers=fibers, **tables), kinds)


def fails(network, layer, occurred, failing_members=None):
    lost = oracle.down(network, set(occurred), failing_members=failing_members)
    nodes = oracle.layer_graph(network, layer)
    return any(f"node:{node}" in lost for node in nodes) or oracle.is_split(network, layer, lost)


def outcomes(chances):
    """Every subset of the keys, with its probability."""
    for picks in itertools.product((False, True), repeat=len(chances)):
        weight = math.prod(p if pick else 1 - p for p, pick in zip(chances.values(), picks, strict=True))
        if weight:
            yield list(itertools.compress(chances, picks)), weight


def failure_given(network, layer, occurred):
    members = oracle.coins(network, occurred)
    return sum(weight for rows, weight in outcomes(members) if fails(network, layer, occurred, rows))


def failure_probability(model, layer):
    """Also how far it falls without each risk."""
    chances = {model.refs[risk]: model.probability[risk] for risk in model.risks}
    given = {frozenset(risks): (failure_given(model.network, layer, risks), w) for risks, w in outcomes(chances)}
    falls = {
        risk: sum(w * (failure - given[risks - {risk}][0]) for risks, (failure, w) in given.items())
        for risk, p in chances.items()
        if p < 1
    }
    return sum(failure * w for failure, w in given.values()), falls


def coefficients(network, layer, first, second=()):
    counts = [[0] * (len(second) + 1) for _ in range(len(first) + 1)]
    for risks, _ in outcomes(dict.fromkeys([*first, *second], 0.5)):
        nodes = len(set(risks).intersection(second))
        counts[len(risks) - nodes][nodes] += fails(network, layer, risks)
    return tuple(map(tuple, counts))

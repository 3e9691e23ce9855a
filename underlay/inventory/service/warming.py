"""Filling a snapshot's caches ahead, so that every worker starts with what the quick questions need."""

from contextlib import suppress
from itertools import islice
from typing import Any

from underlay.analytics.routing.risks import LayerRisks
from underlay.inventory.questions import question_named
from underlay.inventory.service.replies import EXPECTED
from underlay.inventory.snapshot import Snapshot, Snapshots


def warm(snapshot: Snapshot, snapshots: Snapshots) -> None:
    """By asking them with the default options, and with no time for a solver, whose threads a fork would lack."""

    def ask(method: str, **arguments: Any) -> None:
        with suppress(*EXPECTED):
            question_named(method).ask(snapshots, snapshot.state.name, {**arguments, "write": False, "time_limit": 0})

    model = snapshot.model()
    for name in {model.layer_of(link) for link in model.links}:
        layer = model.layer(name)
        known = layer if model.unknown_links.isdisjoint(layer.ends) else layer.without(model.unknown_links)
        _warm_searches(snapshot.layer_risks(model, known))
        ask("impact", references=[model.refs[next(iter(layer.ends))]])
        ask("route_disjoint", a=model.refs[layer.nodes[0]], z=model.refs[layer.nodes[-1]], layer=name)
    if snapshot.network.demands:
        ask("traffic", sweep=False, minutes=False)


def _warm_searches(risks: LayerRisks) -> None:
    for link in risks.layer.ends:
        _ = risks.risks[link], risks.km[link]
    risks.searches.compile()
    for a, z in islice((ends for ends in risks.places.layer.ends.values() if ends[0] != ends[1]), 1):
        risks.searches.shortest(a, z, frozenset())  # a kernel is loaded at its first call
        risks.searches.route_or_cut(a, z, frozenset())

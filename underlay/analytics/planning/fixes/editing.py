"""The exposure of a network after one change."""

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.planning.fixes.changes import Move, NewFeed, changed_network


def EditedExposure(base: Exposure, change: Move | NewFeed) -> Exposure:
    network = changed_network(base.model, [change])
    if isinstance(change, Move):
        return base.edited({change.lightpath: change.route}, {}, network)
    return base.edited({}, {change.node: (*base.model.suppliers[change.node], change.supplier)}, network)

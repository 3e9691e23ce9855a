"""Underlay's pairs of routes with no fiber in common, as the nodes along them."""

from typing import Any

from benchmarks.peer_scripts.exchange import question, stage


def main(asked: Any) -> None:
    with stage("import"):
        from underlay.analytics.budget import Budget
        from underlay.analytics.failure.exposure import Exposure
        from underlay.analytics.failure.model import FailureModel
        from underlay.analytics.routing.diverse.pair import diverse_pair
        from underlay.inventory.conversion import network_from_rows, rows_from_tables
        from underlay.loaders.merge import merge
        from underlay.loaders.reading import read

    with stage("set-up"):
        network = network_from_rows(rows_from_tables(merge({}, read([asked["topology"]]))))
        model = FailureModel(network, ["fiber"])
        exposure, layer = Exposure(model), model.layer()

    for ends in asked["pairs"]:
        with stage("work") as found:
            a, z = (model.index[f"node:{end}"] for end in ends)
            pair = diverse_pair(exposure, layer, a, z, Budget().within(asked["seconds"]))
            routes = [[model.id(node) for node in layer.walk(a, route)] for route in pair.routes]
            found.update(routes=routes, km=pair.length_km, outcome="answered" if pair.exact else "out of time")


if __name__ == "__main__":
    main(question())

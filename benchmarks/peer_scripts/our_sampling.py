"""Underlay's share of sampled states in which a layer is split, on one process and with no reductions."""

from typing import Any

from benchmarks.peer_scripts.exchange import question, stage


def main(asked: Any) -> None:
    with stage("import"):
        from underlay.analytics.budget import Budget
        from underlay.analytics.failure.model import FailureModel
        from underlay.analytics.layer_reliability.probability import Settings, layer_reliability
        from underlay.analytics.network import Fiber, Lightpath, Network, Node

    with stage("set-up"):
        fibers = tuple(Fiber(name, a, z, 1.0, asked["p"]) for name, a, z in asked["fibers"])
        nodes = tuple(map(Node, dict.fromkeys(end for fiber in fibers for end in (fiber.a, fiber.z))))
        lightpaths = tuple(Lightpath(name, a, z, tuple(route)) for name, a, z, route in asked["lightpaths"])
        model = FailureModel(Network(nodes, fibers, lightpaths), ["fiber"])
        layer = model.layer()

    with stage("work") as found:
        settings = Settings("monte-carlo", samples=asked["samples"])
        answer = layer_reliability(model, layer, Budget(seed=asked["seed"]), settings)
        found.update(hits=round(answer.failure_probability * answer.samples), samples=answer.samples)


if __name__ == "__main__":
    main(question())

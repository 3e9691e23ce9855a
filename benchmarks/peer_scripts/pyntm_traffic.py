"""pyNTM's link loads under a full matrix, with each given link down in turn."""

# mypy: disable-error-code="import-not-found"

import io
from contextlib import redirect_stdout
from itertools import permutations
from typing import Any

from benchmarks.peer_scripts.exchange import question, stage


def main(asked: Any) -> None:
    with stage("import"):
        from pyNTM import Demand, Interface, Model, Node

    with stage("set-up"):
        nodes = {name: Node(name) for name in asked["nodes"]}
        links = [
            [Interface(f"L{number}", metric, 1e9, nodes[near], nodes[far], number) for near, far in ((a, z), (z, a))]
            for number, (a, z, metric) in enumerate(asked["links"])
        ]
        demands = {Demand(a, z, 1) for a, z in permutations(nodes.values(), 2)}
        model = Model({end for link in links for end in link}, set(nodes.values()), demands, set())
        model.validate_model()

    for failed in asked["failures"]:
        with stage("work") as found, redirect_stdout(io.StringIO()):
            model.fail_interface(f"L{failed}", asked["links"][failed][0])
            model.update_simulation()
            found["loads"] = [[0 if end.failed else end.traffic for end in link] for link in links]
            model.unfail_interface(f"L{failed}", asked["links"][failed][0])


if __name__ == "__main__":
    main(question())

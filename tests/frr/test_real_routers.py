"""Loads from a dump, against those that follow from the routing tables of the routers that printed it."""

import time
from collections import Counter
from itertools import permutations

import pytest

from tests.frr.lab import running

pytestmark = pytest.mark.frr

# From 1 to 5 there are three next hops, two of them across the LAN, and four paths. e4 is asymmetric.
WIRES = {
    "lan1": {1: 10, 2: 10, 3: 10, 6: 10},
    "e1": {1: 10, 4: 10},
    "e2": {2: 10, 5: 10},
    "e3": {2: 10, 5: 10},
    "e4": {3: 10, 5: 30},
    "lan2": {4: 10, 5: 10},
}
DEMANDS = {pair: 1 + at % 7 for at, pair in enumerate(permutations(range(1, 7), 2))}
DUMPS = {
    "isis": ["show isis database detail"],
    "ospf": [f"show ip ospf database {kind}" for kind in ("router", "network", "opaque-area")],
}


def settled(lab, protocol, works):
    """The next hops, once they use no port that is down and have stood still for two seconds."""
    deadline, last, since = time.monotonic() + 60, None, 0.0
    while time.monotonic() < deadline:
        hops = lab.next_hops(protocol)
        if hops != last:
            last, since = hops, time.monotonic()
        elif time.monotonic() > since + 2 and hops.keys() == DEMANDS.keys() and works(hops):
            return hops
        time.sleep(0.5)
    pytest.fail(f"{protocol} did not converge: {last}")


def ports_used(hops):
    return {(wire, end) for (router, _), ways in hops.items() for wire, to in ways for end in (router, to)}


def real_loads(hops):
    """By the ends of each direction, with parallel links added up. Each router splits equally over its next hops."""
    loads = Counter()

    def send(router, target, gbps):
        for wire, to in hops.get((router, target), ()):
            share = gbps / len(hops[router, target])
            loads.update(dict.fromkeys([(router, "lan"), ("lan", to)] if wire == "lan1" else [(router, to)], share))
            send(to, target, share)

    for (a, z), gbps in DEMANDS.items():
        send(a, z, gbps)
    return loads


def our_loads(cli, *failed):
    def end(node):
        return "lan" if node.startswith("LAN") else int(node[-1])

    loads = Counter()
    for link in cli.json("traffic", "--no-write", *(word for ref in failed for word in ("--fail", ref)))[
        "links"
    ].values():
        loads[end(link["a"]), end(link["z"])] += link["load_gbps"]
        loads[end(link["z"]), end(link["a"])] += link["reverse_load_gbps"]
    return +loads


def test_loads_agree_with_real_routing_tables(cli, tmp_path):
    demands = tmp_path / "demands.csv"
    rows = [f"T{a}{z},198.19.0.{a},198.19.0.{z},{gbps}" for (a, z), gbps in DEMANDS.items()]
    demands.write_text("\n".join(["id,a,z,gbps", *rows]))
    every_port = {(wire, router) for wire, ports in WIRES.items() for router in ports}

    def compare(protocol, works, *options):
        expected = real_loads(settled(lab, protocol, works))
        dump = tmp_path / f"{protocol}.txt"
        dump.write_text(lab.vty(1, *DUMPS[protocol]))
        cli.json("load", dump, demands, *options)
        assert our_loads(cli) == pytest.approx(expected)
        return expected

    with running(WIRES) as lab:
        for protocol in DUMPS:
            compare(protocol, lambda hops: ports_used(hops) == every_port and len(hops[1, 5]) == 3, "--replace")
        ids = {(link["a"][-1], link["z"][:3]): id_ for id_, link in cli.json("traffic")["links"].items()}
        foreseen = our_loads(cli, f"lightpath:{ids['3', 'LAN']}", "lightpath:igp/198.19.0.2-198.19.0.5#2")

        down = {("lan1", 3), ("e3", 2), ("e3", 5)}
        for wire, router in down:
            lab.ip(router, f"link set {wire} down")
        for protocol in reversed(DUMPS):  # each is loaded over the one before it
            assert foreseen == pytest.approx(compare(protocol, lambda hops: ports_used(hops) == every_port - down))

        lab.vty(2, "configure terminal", "router isis 1", "set-overload-bit")
        compare("isis", lambda hops: all(to != 2 or z == 2 for (_, z), ways in hops.items() for _, to in ways))

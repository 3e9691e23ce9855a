"""Inventories whose lightpaths end at sites, and not at the routers in them."""

import pytest

from tests.loaders.formats.igp.dumps import Loads, Wire, isis, wired
from tests.loaders.formats.igp.test_inventory import cells

SITES = {
    "nodes": "id,site\nX,\nY,\nZ,\nroom,X\na,room\nb,Y\nc,Z\nd,X\ne,Y\n",
    "fibers": "id,a,z\nF1,X,Y\nF2,Y,Z\nF3,Z,X\nF4,X,Y\n",
}
TWO_PLANES = [Wire({"a": 1, "b": 1}, 1, srlgs=(7,)), Wire({"d": 1, "e": 1}, 2), Wire({"a": 5, "d": 5}, 3)]


@pytest.mark.parametrize("order", ["together", "dump first", "inventory first"])
def test_a_lightpath_between_sites_is_the_adjacency_of_their_routers(network, tmp_path, order):
    dump = {"dump": isis(wired({"a": 10, "b": 20}, {"b": 30, "c": 40}))}
    inventory = SITES | {"lightpaths": "id,a,z,route\nL1,Y,X,F4\nL2,b,Z,F2\nL3,X,Z,F3\n"}
    steps = {"together": [dump | inventory], "dump first": [dump, inventory], "inventory first": [inventory, dump]}
    for files in steps[order]:
        network.load(**files)
    for again in (dump, inventory):
        assert cells(network, "lightpaths", "a", "z", "route", "metric", "metric_reverse", "adjacency") == {
            "L1": ("b", "a", "fiber:F4", 20, 10, None),
            "L2": ("b", "c", "fiber:F2", 30, 40, None),
            "L3": ("a", "c", "fiber:F3", None, None, "down"),
        }
        drift = network.drift
        assert (drift.only_in_routers, drift.only_in_inventory, drift.guessed) == ((), ("lightpath:L3",), ())
        network.load(**again, prune=True)
    (tmp_path / "dump.txt").unlink()
    assert network.load(tmp_path, prune=True).table("lightpaths") == Loads(tmp_path).load(tmp_path).table("lightpaths")


@pytest.mark.parametrize("second", ["X,Y,10.0.2.1,", "X,Y,10.0.2.0/24,", "X,Y,d,e", "d,e,,", "d,Y,,"])
def test_two_routers_of_a_site_get_their_own_lightpaths(network, second):
    network.load(dump=isis(TWO_PLANES), **SITES, lightpaths=f"id,a,z,near,far\nL2,X,Y,,\nL1,{second}\n")
    assert cells(network, "lightpaths", "a", "z") == {"L1": ("d", "e"), "L2": ("a", "b"), "igp/a-d": ("a", "d")}
    assert not network.drift.guessed and network.members == [("7", "L2")]


def test_which_router_has_which_lightpath_is_a_guess_though_the_metrics_are_alike(network):
    network.load(dump=isis(TWO_PLANES), **SITES, lightpaths="id,a,z,route\nL1,X,Y,F1\nL2,X,Y,F4\n")
    assert network.drift.guessed == ("lightpath:L1", "lightpath:L2") and network.members == [("7", "L1"), ("7", "L2")]


@pytest.mark.parametrize(("layer", "matched"), [("IP/MPLS", 1), ("dwdm", 0)])
def test_a_wavelength_between_sites_is_no_adjacency(network, layer, matched):
    network.load(dump=isis(wired({"a": 1, "b": 1})), **SITES, lightpaths=f"id,a,z,route,layer\nW,X,Y,F1,{layer}\n")
    assert network.drift.links_matched == matched

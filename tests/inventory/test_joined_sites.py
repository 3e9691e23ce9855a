import pytest

from tests.loaders.formats.loading import written
from tests.loaders.formats.maps.drawn import line, saved, site

NODES = "id,lat,lon,failure_probability\nHub,1,11,0.01\nTwin,1.0002,11,0.1\n"


def load(cli, folder, supplies):
    trunk = line("trunk", (10, 1), (10.5, 1.1), (11, 1), (11.5, 1.1), (12, 1), failure_probability=0)
    saved(folder / "map.json", site("A", 10, 1), site("Z", 12, 1), trunk, line("south", (10, 1), (11, 0), (12, 1)))
    written(folder / "nodes.csv", NODES)
    written(folder / "supply_nodes.csv", "id\nS1\nS2\n")
    written(folder / "supplies.csv", "\n".join(["consumer,supplier", *supplies.split()]))
    written(folder / "services.csv", "id,a,z,working,protection\ngold,A,Z,trunk,south\n")
    cli.run("load", folder, "--join")


@pytest.mark.parametrize("supplies", ["Twin,S1", "Hub,S1", "Hub,S1 Hub,S2 Twin,S1"])
def test_a_place_has_the_supplies_and_the_probability_of_its_sites(cli, tmp_path, supplies):
    load(cli, tmp_path, supplies)
    assert cli.json("impact", "supply:S1")["nodes_down"] == ["Hub", "Twin"]
    assert cli.json("impact", "supply:S2")["nodes_down"] == []
    assert cli.json("route", "check", "A", "Z", "--path", "trunk")["failure_probability"] == pytest.approx(0.1)


def test_sites_with_no_supply_in_common_are_a_doubt_until_they_agree(cli, tmp_path):
    for supplies, diverse in (("Hub,S1 Twin,S2", None), ("Hub,S2 Twin,S1", True)):
        load(cli, tmp_path, supplies)
        assert cli.json("audit", "--fail-on", "never")["services"]["gold"]["diverse"] is diverse


def test_a_cut_lines_name_serves_in_route_check(cli, tmp_path):
    load(cli, tmp_path, "Hub,S1")
    assert [len(cli.json("route", "check", "Z", end, "--path", "trunk")["routes"][0]) for end in ("A", "Hub")] == [2, 1]
    assert "no way" in cli.run("route", "check", "A", "Z", "--path", "trunk|south", status=2).stderr

import pytest

from tests.loaders.formats.loading import SAMPLES, Loaded, edited, refusal, written

LEON_LUGO, LUGO_VIGO, LEON_VIGO = (f"fiber:design/{name}" for name in ("León-Lugo#10", "Lugo-Vigo#12", "León-Vigo#14"))


def test_coupled_layers_become_routed_lightpaths():
    loaded = Loaded(SAMPLES / "design.n2p")
    assert [fiber["length_km"] for fiber in loaded.fibers.values()] == [170, 130, 260]
    carried, uncoupled = loaded.lightpaths.values()
    assert (carried["route"], carried["layer"], carried["capacity_gbps"]) == (f"{LEON_LUGO}|{LUGO_VIGO}", "ip", 100)
    assert "route" not in uncoupled


def test_demands_that_carry_no_link_are_services():
    forwarded, protected = Loaded(SAMPLES / "design.n2p").services.values()
    assert (forwarded["working"], forwarded["bandwidth_gbps"]) == ("lightpath:design/León-Vigo#40", 2.5)
    assert (protected["working"], protected["protection"]) == (LEON_LUGO, f"{LEON_VIGO}|{LUGO_VIGO}")


def test_sharing_the_load_is_not_protection(tmp_path):
    loaded = Loaded(edited(tmp_path, "design.n2p", 'backupRoutes="32"', ""), onto=Loaded(SAMPLES / "design.n2p"))
    assert "protection" not in loaded.services["design/León-Lugo#22"]
    assert "busiest: 1" in loaded.notes


def test_a_link_fails_with_either_directions_route(tmp_path):
    loaded = Loaded(edited(tmp_path, "design.n2p", 'currentPath="13 11"', 'currentPath="15"'))
    assert set(loaded.lightpaths["design/León-Vigo#40"]["route"].split("|")) == {LEON_LUGO, LUGO_VIGO, LEON_VIGO}


@pytest.mark.parametrize(
    "members", [' nodes="2" links="10 11 14"/>', '><node id="2"/><link id="11"/><link id="14"/></srg>']
)
def test_an_srg_is_down_for_its_share_of_the_time(tmp_path, members):
    loaded = Loaded(edited(tmp_path, "design.n2p", ' nodes="2" links="10 11 14"/>', members))
    assert loaded.risk_groups["design/srg#60"]["probability"] == 0.01
    assert {member for _, member in loaded.members} == {"node:Lugo", LEON_LUGO, LEON_VIGO}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('version="5"', 'version="7"', "versions up to 6"),
        ('currentPath="10 12"', 'currentPath="10 99"', "the route on line 24 names the link '99'"),
        ('lowerLayerDemandId="20"', 'lowerLayerDemandId="99"', "the demand '99'"),
        ('nodes="2"', 'nodes="9"', "names the node '9'"),
    ],
)
def test_faults_are_named(tmp_path, old, new, cause):
    assert cause in refusal(edited(tmp_path, "design.n2p", old, new))


def design(folder, body, version=' version="6"'):
    return Loaded(written(folder / "d.n2p", f"<network{version}>{body}</network>"))


def nodes(*names):
    return "".join(f'<node id="{at}" name="{name}" xCoord="{at + 2}" yCoord="40"/>' for at, name in enumerate(names))


def links(*ends):
    return "".join(f'<link id="{at}" originNodeId="{a}" destinationNodeId="{z}"/>' for at, (a, z) in enumerate(ends))


def test_anycast_nodes_are_no_plant_and_a_chain_ends_where_it_leaves_them(tmp_path):
    virtual = "".join(
        f'<node id="{key}" name="ANYCAST{end},"><tag value="$$$TAGNODE_INDICATIONVIRTUAL{end}NODE"/></node>'
        for key, end in ((8, "ORIGIN"), (9, "DESTINATION"))
    )
    demands = "".join(f'<demand id="{key}" ingressNodeId="8" egressNodeId="9"/>' for key in (20, 21))
    layer = (
        links((8, 0), (0, 1), (1, 9), (8, 1), (0, 9)) + demands + '<route id="30" demandId="20" currentPath="0 1 2"/>'
    )
    loaded = design(tmp_path, f'{nodes("A", "Z")}{virtual}<layer id="7" name="IP">{layer}</layer>')
    assert (list(loaded.nodes), list(loaded.fibers)) == (["A", "Z"], ["d/A-Z#1"])
    assert loaded.pairs("services", "id", "working") == {("d/A-Z#20", "fiber:d/A-Z#1")}
    assert [(doubt.kind, doubt.about) for doubt in loaded.doubts] == [("logical-links", ("fiber:d/A-Z#1",))]


def test_a_link_saved_as_failed_in_one_direction_is_offline(tmp_path):
    loaded = Loaded(edited(tmp_path, "design.n2p", '<link id="11"', '<link isUp="false" id="11"'))
    assert [fiber.get("status") for fiber in loaded.fibers.values()] == ["offline", None, None]


def test_a_dynamic_srg_is_a_doubt(tmp_path):
    assert not Loaded(SAMPLES / "design.n2p").doubts
    (doubt,) = Loaded(edited(tmp_path, "design.n2p", "<srg ", '<srg isDynamic="true" ')).doubts
    assert "dynamic SRG" in doubt.cause


def test_a_design_with_no_version_numbers_its_elements_by_their_order(tmp_path):
    body = """<physicalTopology><node name="A" xCoord="2" yCoord="40"/><node name="Z" xCoord="3" yCoord="40"/>
        <link originNodeId="0" destinationNodeId="1" linkLengthInKm="90" srlg="river"/>
        <link originNodeId="0" destinationNodeId="1" linkLengthInKm="120"/></physicalTopology>
        <demandSet><demandEntry ingressNodeId="0" egressNodeId="1" offeredTrafficInErlangs="4"/></demandSet>
        <routingInfo><route demandId="0" carriedTrafficInErlangs="1"><linkEntry id="0"/></route>
        <route demandId="0" carriedTrafficInErlangs="3"><linkEntry id="1"/></route></routingInfo>
        <srgInfo><srg mttf="99" mttr="1"><nodeEntry id="1"/><linkEntry id="1"/></srg></srgInfo>"""
    loaded = design(tmp_path, body, version="")
    assert loaded.pairs("fibers", "id", "length_km") == {("d/A-Z#0", 90), ("d/A-Z#1", 120)}
    assert loaded.pairs("services", "demand", "working") == {("4", "fiber:d/A-Z#1")}
    assert loaded.members == {("river", "fiber:d/A-Z#0"), ("d/srg#0", "node:Z"), ("d/srg#0", "fiber:d/A-Z#1")}
    assert loaded.risk_groups["d/srg#0"]["probability"] == 0.01


@pytest.mark.parametrize("version", "23")
def test_each_layer_of_an_older_design_numbers_from_zero(tmp_path, version):
    routed = '<demand id="0" ingressNodeId="0" egressNodeId="2"/><route id="0" demandId="0" seqLinks="0 1"/>'
    body = f"""{nodes("A", "B", "Z")}<layer id="0">{links((0, 1), (1, 2))}{routed}</layer>
        <layer id="1" name="IP">{links((0, 2))}</layer><srg id="0"><link layerId="0" linkId="1"/></srg>
        <layerCoupling upperLayerId="1" upperLayerLinkId="0" lowerLayerId="0" lowerLayerDemandId="0"/>"""
    loaded = design(tmp_path, body, f' version="{version}"')
    assert loaded.pairs("lightpaths", "id", "route") == {("d/A-Z#1.0", "fiber:d/A-B#0.0|fiber:d/B-Z#0.1")}
    assert loaded.members == {("d/srg#0", "fiber:d/B-Z#0.1")}


def test_a_link_that_a_multicast_demand_carries_is_no_fiber(tmp_path):
    coupling = '<layerCouplingMulticastDemand upperLayerLinkIds="0" lowerLayerDemandId="5"/>'
    loaded = design(tmp_path, f'{nodes("A", "Z")}<layer id="7">{links((0, 1))}</layer>{coupling}')
    assert (list(loaded.fibers), list(loaded.lightpaths)) == ([], ["d/A-Z#0"])

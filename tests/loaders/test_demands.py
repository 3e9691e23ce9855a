"""Demands as people keep them."""

import random

import pytest
from openpyxl import Workbook

from tests.loaders.formats.loading import written
from underlay.inventory.conversion import network_from_rows, rows_from_tables
from underlay.loaders.export import export
from underlay.loaders.gravity import gravity
from underlay.loaders.merge import merge
from underlay.loaders.problems import InputError
from underlay.loaders.reading import read
from underlay.loaders.source import ReadOptions


class Inventory:
    def __init__(self, folder):
        self.folder, self.tables = folder, {}

    def read(self, *sources, **options):
        dataset = read(sources, ReadOptions(**options))
        self.tables = merge(self.tables, dataset)
        self.network = network_from_rows(rows_from_tables(self.tables))
        self.said, self.account = "\n".join(dataset.notes + dataset.warnings), dataset.account
        return self

    def load(self, name, text, **options):
        return self.read(written(self.folder / name, text), **options)

    @property
    def traffic(self):
        total = {}
        for demand in self.network.demands:
            total[demand.a + demand.z] = total.get(demand.a + demand.z, 0) + demand.gbps
        return total


@pytest.fixture
def empty(tmp_path):
    return Inventory(tmp_path)


@pytest.fixture(scope="module")
def ring_tables(tmp_path_factory):
    nodes = Inventory(tmp_path_factory.mktemp("ring")).load("nodes.csv", "id,name\nA,Aachen\nB,Bonn\nC,Celle\n")
    return nodes.load("fibers.csv", "id,a,z\nF1,A,B\nF2,B,C\nF3,C,A\n").tables


@pytest.fixture
def ring(empty, ring_tables):
    empty.tables = ring_tables
    return empty


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("demands.csv", "id,a,z,gbps\nT1,A,B,2\nT2,B,C,0.5\n"),
        ("demands.csv", "Demand,Source,Destination,Mbps\n1,A,B,2000\n2,B,C,500\n"),
        ("demands.csv", "source,target,demand\nA,B,2\nB,C,0.5\n"),
        ("demands.csv", "From,To,Bandwidth\nA,B,2G\nB,C,500 Mb/s\n"),
        ("march.csv", "From;To;Peak (Gbit/s)\nAachen;Bonn;2\nb;c;0,5\nTotal;;2,5\n"),
        ("traffic.csv", "From,To,95% of peak (Mbps)\nA,B,2000\nB,C,500\n"),
        ("export.csv", "src,dst,bps\nA,B,2000000000\nB,C,5e8\n"),
        ("traffic.csv", "Busy hour in Mbps\n\nIngress,Egress,Traffic\nA,B,2000\nB,C,500\n"),
        ("traffic.csv", "from,to,value,unit\nA,B,2,Gbps\nB,C,500,Mbps\n"),
        ("flows.csv", "from,to,class,gbps\nA,B,voice,0.5\nA,B,data,1.5\nB,C,data,0.5\nC,C,data,9\n"),
        ("traffic.csv", ",A,B,C\nA,,2,0\nB,0,-,0.5\nC,0,0,x\n"),
        ("march.csv", "Mbps,A,B,C,Total\nA,-,2000,0,2000\nB,0,-,500,500\nC,0,0,-,0\nTotal,0,2000,500,2500\n"),
        ("matrix.csv", "To \\ From;A;B;C\nA;;0;0\nB;2;;0\nC;0;0,5;\n"),
        ("tm.csv", ",Source\nDestination,A,B,C\nA,,0,0\nB,2,,0\nC,0,0.5,\n"),
        ("tm.csv", ",,From\n,,A,B,C\nTo,A,,0,0\n,B,2,,0\n,C,0,0.5,\n"),
        ("tm.csv", "src,A,B,C\ndst,,,\nA,,0,0\nB,2,,0\nC,0,0.5,\n"),
        ("tm.csv", "dst,A,B,C\nsrc,,,\nA,,2,0\nB,0,,0.5\nC,0,0,\n"),
        ("tm.csv", "Rows are destinations,,,\n,A,B,C\nA,,0,0\nB,2,,0\nC,0,0.5,\n"),
        ("tm.csv", "From rows to columns,,,\n,A,B,C\nA,,2,0\nB,0,,0.5\nC,0,0,\n"),
        ("tm.csv", ",A,B,C\nA,,2000,0\nB,0,,500\nC,0,0,\n\nUnit: Mbps\n"),
        ("traffic.csv", "From,To,Traffic\nA,B,2000\nB,C,500\n\nAll figures in Mbps\n"),
        ("traffic.csv", "Traffic on the 100 Gbps backbone (Mbps)\nFrom,To,Traffic\nA,B,2000\nB,C,500\n"),
        ("traffic.csv", "A,Z,A-Z (Mbps),Z-A (Gbps)\nA,B,2000,\nC,B,0,0.5\n"),
        ("traffic.csv", "From,To,Traffic (Mbps),Reverse traffic\nB,A,0,2000\nB,C,500,0\n"),
        ("tm.csv", '"A","B","C"\n"A",0,2,0\n"B",0,0,0.5\n"C",0,0,0\n'),
        ("tm.csv", "Traffic in Mb/s\n,,To\n,,C,B,A\nFrom,A,0,2000,\n,B,500,,0\n,C,,0,0\n\n,Measured in March\n"),
    ],
)
def test_lists_and_matrices_give_the_same_demands(ring, name, text):
    assert ring.load(name, text).traffic == {"AB": 2, "BC": 0.5}
    assert not ring.network.services
    assert len(ring.network.fibers) == 3


@pytest.mark.parametrize(
    "text", [",A,B,C\nA,,1,2\nB,,,3\nC,,,\n", ",A,B\nB,1\nC,2,3\n", ",A,B,C\nA,0\nB,1,0\nC,2,3,0\n"]
)
def test_half_a_matrix_holds_both_ways(ring, text):
    assert ring.load("traffic.csv", text).traffic == {"AB": 1, "BA": 1, "AC": 2, "CA": 2, "BC": 3, "CB": 3}
    assert "same traffic each way" in ring.said


@pytest.mark.parametrize(
    "text",
    [
        "a,z,gbps,Direction\nA,B,1,both\nB,C,2,one way\n",
        "id,a,z,gbps,Bidirectional\nT1,A,B,1,yes\nT2,B,C,2,no\n",
        "a,z,gbps,Reverse Mbps\nA,B,1,1000\nB,C,2,\n",
    ],
)
def test_a_row_of_a_list_may_hold_both_ways_and_is_not_doubled_by_an_export(ring, text):
    assert ring.load("demands.csv", text).traffic == {"AB": 1, "BA": 1, "BC": 2}
    export(ring.tables, ring.folder / "out")
    assert Inventory(ring.folder).read(ring.folder / "out").traffic == ring.traffic


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("march.csv", "Link capacity (Gbps),A,B\nA,,100\nB,100,\n"),
        ("capacity.csv", "Gbps,Bonn,Celle\nBonn,,100\nCelle,100,\n"),
        ("matrix.csv", "km,Bonn,Celle\nBonn,,280\nCelle,280,\n"),
        ("march.csv", "From,To,Capacity (Gbps),Load (Gbps)\nA,B,100,40\n"),
    ],
)
def test_capacities_distances_and_link_loads_are_no_demands(ring, name, text):
    (ring.folder / "plan").mkdir()
    written(ring.folder / "plan" / name, text)
    assert not ring.load("plan/nodes.csv", "id\nA\n").read(ring.folder / "plan").traffic
    assert name in ring.said


def test_a_matrix_need_not_be_square(ring):
    assert ring.load("traffic.csv", "Gbps,B,C\nA,1,2\n").traffic == {"AB": 1, "AC": 2}


def test_the_sheets_of_a_workbook_add_up_and_distances_are_no_traffic(ring):
    book = Workbook()
    for title, size in (("Voice traffic", 1), ("Data traffic", 4), ("Distance matrix", 90)):
        sheet = book.create_sheet(title)
        for row in ([None, "A", "B"], ["A", None, size], ["B", 0, None]):
            sheet.append(row)
    book.save(ring.folder / "plan.xlsx")
    assert ring.read(ring.folder / "plan.xlsx").traffic == {"AB": 5}
    assert "adds up: A to B" in ring.said


def test_next_months_matrix_updates_this_one(ring):
    ring.load("demands.csv", "from,to,gbps\nA,B,1\nA,B,2\nB,C,4\n")
    assert ring.load("tm.csv", ",Aachen,Bonn,Celle\nAachen,,7,0\nBonn,0,,0\n").traffic == {"AB": 7, "BC": 0}


def test_what_is_skipped_or_assumed_is_said(ring):
    ring.load("traffic.csv", ",A,B,C\nA,5,TBD,1\nB,1,,1\n")
    assert all(words in ring.said for words in ("to itself", "not known, and counts as none: A to B", "no stated unit"))
    assert any(entry.use == "skipped" and "to itself" in entry.detail for entry in ring.account)
    assert ring.load("traffic.csv", ",A,B\nA,,500\nB,0,\n", demand_unit="Mbps").traffic["AB"] == 0.5
    assert ring.load("demands.csv", "id,a,z,gbps\nT1,C,B,2\n").said == ""


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("demands.csv", "id,a,z,gbps\nT1,A,Bon,1\nT2,C,Bon,1\n", r"row 2.*unknown node.*did you mean 'Bonn'"),
        ("demands.csv", "id,a,z,gbps,layer\nT1,A,B,1,mpls\n", "unknown layer.*use fiber"),
        ("demands.csv", "id,a,z,gbps\nT1,A,B,-1\n", "negative"),
        ("demands.csv", "id,a,z,gbps\nT1,A,B,\n", "gbps.*blank"),
        ("demands.csv", "id,a,z,gbps\nT1,A,B,1\nT1,B,C,1\n", "duplicate id"),
        ("demands.csv", "id,a,z,gbps\nT1,A,B,lots\n", "not a number"),
        ("demands.csv", "from,to\nA,B\n", "no column for a demand's rate"),
        ("demands.csv", "a,z,May Mbps,June Mbps\nA,B,1,2\n", "both mean gbps"),
        ("demands.csv", "a,z,Traffic (MB/s)\nA,B,1\n", "in bytes a second"),
        ("demands.csv", "a,z,Traffic\nA,B,1 GBps\n", "in bytes a second"),
        ("totals.csv", "In MB/s\nnode,traffic\nA,1\nB,1\n", "in bytes a second"),
        ("demands.csv", "a,z,Traffic (GB)\nA,B,1\n", "is a volume"),
        ("demands.csv", "a,z,Traffic (x1000 Mbps)\nA,B,1\n", "multiple of a unit"),
        ("traffic.csv", "Share (%),A,B\nA,,60\nB,40,\n", "a share"),
        ("traffic.csv", "To,A,B\nA,,1\nB,2,\n", "the rows or the columns"),
        ("totals.csv", "node,gbps\n" + "".join(f"N{n},1\n" for n in range(708)), "708 nodes.*keep the 707 largest"),
        ("traffic.csv", ",A,B\nA,,lots\nB,1,\n", r"row 2.*not a number"),
        ("traffic.csv", ",A,B\nA,,1\nB,1,\n,1,\n", "row of the matrix that has no name"),
        ("traffic.csv", "node,gbps\nA,1\nB,1\nA,2\n", "has a total in row 2 too"),
    ],
)
def test_a_fault_is_named_once(ring, name, text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        ring.load(name, text)
    assert len(refusal.value.problems) == 1


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("demands.csv", "id,a,z,bandwidth_gbps\nS1,A,B,2\n"),
        ("demands.csv", "Demand,From,To,Rate (Gbps)\nS1,A,B,2\n"),
        ("demands.csv", "id,a,z,gbps,working\nS1,A,B,2,F1\n"),
        ("demands.csv", "id,a,z\nS1,A,B\n"),
        ("services.csv", "id,a,z,gbps\nS1,A,B,2\n"),
    ],
)
def test_services_stay_services(ring, name, text):
    assert [service.id for service in ring.load(name, text).network.services] == ["S1"]
    assert not ring.traffic


def test_the_option_for_the_unit_is_not_taken_for_bits_if_it_says_bytes(ring):
    with pytest.raises(InputError, match="in bytes a second"):
        ring.load("demands.csv", "a,z,traffic\nA,B,1\n", demand_unit="MB/s")


def test_services_can_be_asked_for_as_traffic(ring):
    assert ring.load("demands.csv", "id,a,z,bandwidth (Mbps)\nS1,A,B,20\n", demands="traffic").traffic == {"AB": 0.02}


def test_gravity_meets_each_nodes_totals():
    rng = random.Random(1)
    for size in range(4, 12):
        sent, received = ([rng.uniform(1, 2) for _ in range(size)] for _ in "io")
        matrix = gravity(sent, received)
        assert matrix.sum(axis=1) == pytest.approx(sent)
        assert matrix.sum(axis=0) == pytest.approx([each * sum(sent) / sum(received) for each in received])
        assert not matrix.diagonal().any()
        assert matrix[0, 2] * matrix[1, 3] == pytest.approx(matrix[0, 3] * matrix[1, 2])


def test_assumed_demands_give_way_to_measured_ones(ring):
    totals = "id,Traffic (Mbps)\nA,2000\nB,2000\nC,2000\n"
    assert not ring.load("nodes.csv", totals).traffic
    assert "--demands gravity" in ring.said
    assert set(ring.load("nodes.csv", totals, demands="gravity").traffic.values()) == {1}
    ring.load("demands.csv", "id,a,z,gbps\nT1,A,B,5\n").load("traffic.csv", "a,z,gbps\nB,A,6\n")
    ring.load("totals.csv", "Router,Ingress Gbps,Egress Gbps\nA,4,4\nB,4,4\nC,4,4\nTotal,12,12\n")
    assert ring.traffic == {"AB": 5, "BA": 6, "AC": 2, "CA": 2, "BC": 2, "CB": 2}
    assert {each.a + each.z for each in ring.network.demands if not each.assumed} == {"AB", "BA"}


@pytest.mark.parametrize("header", ["Egress (Gbps),Ingress (Gbps),Router,Total", "Egress,Ingress,Router,Total Gbps"])
def test_ingress_and_egress_may_head_totals(ring, header):
    assert ring.load("traffic.csv", f"{header}\n0,4,A,4\n1,0,B,1\n3,0,C,3\n").traffic == {"AB": 1, "AC": 3}


@pytest.mark.parametrize("key", ["id", "Node"])
def test_a_sheet_of_nodes_with_nothing_but_totals_still_makes_the_nodes(empty, key):
    totals = f"{key},Ingress (Gbps),Egress (Gbps)\nA,1,2\nB,2,1\n"
    assert empty.load("nodes.csv", totals, demands="gravity").traffic == {"AB": 1, "BA": 2}


def test_totals_that_no_matrix_meets_are_named(ring):
    ring.load("totals.csv", "node,gbps\nA,10\nB,1\nC,1\n")
    assert "no matrix meets" in ring.said
    assert ring.traffic["AB"] + ring.traffic["AC"] == pytest.approx(10)


def test_a_demand_outlives_its_end_but_not_its_own_status(ring):
    ring.load("demands.csv", "id,a,z,gbps,status\nT1,A,B,1,\nT2,A,C,1,planned\n")
    assert ring.load("nodes.csv", "id,status\nB,retired\n").traffic == {"AB": 1}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,IGP Metric,Reverse metric,Capacity (Mbps)\nF1,10,20,400\n", (10, 20, 0.4)),
        ("id,Cost,Capacity\nF1,10,100G\n", (10, None, 100)),
        ("id,weight,metric\nF1,10,5\n", (5, None, None)),
        ("id,Cost,Capacity\nF1,$900,96\n", (None, None, None)),
        ("id,Cost,Currency\nF1,900,EUR\n", (None, None, None)),
        ("id;metric;capacity_gbps\nF1;1.000;2,5\n", (1000, None, 2.5)),
        ("id;metric\nF1;1.000\n", (1000, None, None)),
        ("id,metric,metric_reverse\nF1,10,0\n", (10, 0, None)),
    ],
)
def test_headings_for_metrics_and_capacity(ring, text, expected):
    fiber = ring.load("fibers.csv", text).network.fibers[0]
    assert (fiber.metric, fiber.metric_reverse, fiber.capacity_gbps) == expected


def test_the_overload_bit_is_the_opposite_of_transit(ring):
    ring.load("nodes.csv", "id,Overload\nA,yes\nB,no\nC,\n")
    assert [node.transit for node in ring.network.nodes] == [False, True, True]


@pytest.mark.parametrize("metric", ["0", "-5"])
def test_a_metric_must_be_positive_where_there_is_traffic(ring, metric):
    assert ring.load("fibers.csv", f"id,metric\nF1,{metric}\n").network.fibers[0].metric is None
    assert "kept as text" in ring.said
    ring.load("demands.csv", "a,z,gbps\nA,B,1\n")
    ring.load("fibers.csv", f"id,metric\nF1,{metric}\n")
    with pytest.raises(InputError, match="is not above 0"):
        ring.load("fibers.csv", f"id,metric\nF2,{metric}\n")


@pytest.mark.parametrize("name", ["out", "out.xlsx"])
def test_an_export_loads_back_the_same(ring, name):
    ring.load("fibers.csv", "id,metric,capacity_gbps\nF1,gold,10\nF2,0,lots\nF3,2.5,\n")
    ring.load("nodes.csv", "id,transit\nA,no\nB,Tier 1\n").load("totals.csv", "node,gbps\nA,1\nB,1\nC,1\n")
    export(ring.tables, ring.folder / name)
    again = Inventory(ring.folder).read(ring.folder / name)
    assert rows_from_tables(again.tables) == rows_from_tables(ring.tables)
    assert {cell.text for cell in again.network.unread_cells} == {"gold", "0", "lots", "Tier 1"}


SNDLIB = """META (\n unit = MBITPERSEC\n)\nNODES (\n A\n B\n C\n)
LINKS (\n L1 ( A B ) 2500 0 7 0 ( 40 3 )\n L2 ( B C ) 0 0 0 0 ( )\n)\nDEMANDS (\n D1 ( A C ) 1 500 UNLIMITED\n{})\n"""


def test_sndlib_demands_have_a_direction_only_where_a_pair_has_both(empty):
    assert empty.load("net.txt", SNDLIB.format(""), demands="traffic").traffic == {"AC": 0.5, "CA": 0.5}
    assert [fiber.capacity_gbps for fiber in empty.network.fibers] == [2.5, None]
    both = SNDLIB.format(" D2 ( C A ) 1 100 UNLIMITED\n")
    assert empty.load("net.txt", both, demands="traffic").traffic == {"AC": 0.5, "CA": 0.1}
    assert not empty.network.services


def test_topohub_demands_go_both_ways(empty):
    demands = empty.read("topohub:sndlib/polska", demands="traffic").network.demands
    assert len(demands) == 12 * 11
    assert {(d.a, d.z, d.gbps) for d in demands} == {(d.z, d.a, d.gbps) for d in demands}


def test_opposite_edges_of_a_graph_give_each_directions_metric(empty):
    edges = "edge [ source 0 target 1 metric 10 weight 3 LinkSpeedRaw 1.0e10 ] edge [ source 1 target 0 metric 30 ]"
    nodes = 'node [ id 0 label "A" overload 1 ] node [ id 1 label "B" ]'
    [fiber] = empty.load("net.gml", f"graph [ directed 1 {nodes} {edges} ]").network.fibers
    assert (fiber.a, fiber.metric, fiber.metric_reverse, fiber.capacity_gbps) == ("A", 10, 30, 10)
    assert [node.transit for node in empty.network.nodes] == [False, True]


def test_rfc_8346_gives_each_directions_metric(empty):
    def link(a, z, metric):
        ends = {"source": {"source-node": a}, "destination": {"dest-node": z}}
        return {"link-id": a + z, **ends, "ietf-l3-unicast-topology:l3-link-attributes": {"metric1": metric}}

    network = {
        "network-id": "ip",
        "node": [{"node-id": "A"}, {"node-id": "B"}],
        "link": [link("A", "B", "5"), link("B", "A", "7")],
    }
    [fiber] = empty.load("net.json", {"ietf-network:networks": {"network": [network]}}).network.fibers
    assert (fiber.a, fiber.metric, fiber.metric_reverse) == ("A", 5, 7)


@pytest.mark.parametrize(
    ("bandwidth", "gbps"),
    [
        ({"generic": "0x1.2a05f2p+30"}, 10),
        ({"generic": "125000000"}, 1),
        ({"ietf-eth-te-topology:eth-bandwidth": "2500000"}, 2.5),
        ({"generic": "0,2,3,1"}, None),
        ({"generic": "80"}, None),
    ],
)
def test_rfc_8795_gives_the_capacity(empty, bandwidth, gbps):
    te = {"te-link-attributes": {"max-link-bandwidth": {"te-bandwidth": bandwidth}}}
    link = {
        "link-id": "L",
        "source": {"source-node": "A"},
        "destination": {"dest-node": "B"},
        "ietf-te-topology:te": te,
    }
    network = {"network-id": "te", "node": [{"node-id": "A"}, {"node-id": "B"}], "link": [link]}
    [fiber] = empty.load("net.json", {"ietf-network:networks": {"network": [network]}}).network.fibers
    assert fiber.capacity_gbps == gbps

"""From the text of a dump to routers and links."""

import random
import re

import pytest

from tests.loaders.formats.igp.dumps import FRR, ISIS_VENDORS, Loads, Wire, isis, links_of, ospf, router_id, wired
from underlay.loaders.formats.igp.assumptions import assumptions
from underlay.loaders.formats.igp.reader import read_dumps
from underlay.loaders.problems import InputError
from underlay.loaders.source import Source

# Two parallel links whose metrics would be paired wrongly by their order or their size, and a LAN.
WIRES = wired({"a": 10, "b": 90}, {"a": 20, "b": 80}, {"b": 5, "c": 6, "d": 7}, {"a": 3, "d": 4})
LINKS = links_of(WIRES)
TRIANGLE = wired({"a": 1, "b": 1}, {"b": 2, "c": 2}, {"a": 3, "c": 3})
REAL = wired(
    {"r1": 10, "r2": 10, "r3": 10},
    *({"r1": 10, "r4": 10}, {"r2": 10, "r5": 10}, {"r2": 10, "r5": 10}, {"r3": 10, "r5": 30}, {"r4": 10, "r5": 10}),
)


def topology(text):
    return read_dumps([Source("dump", text.encode())]).topology


@pytest.mark.parametrize("vendor", [vendor for vendor in ISIS_VENDORS if vendor != "nxos"])
def test_each_vendors_isis_gives_the_same_network(network, vendor):
    network.load(dump=isis(WIRES, vendor, overloaded={"c"}))
    assert network.links == LINKS
    assert {row["capacity_gbps"] for row in network.rows["lightpaths"]} == {10}
    assert [row["id"] for row in network.rows["nodes"] if row.get("transit") is False] == ["c"]
    assert not network.drift.one_way and not network.dataset.doubts and not network.dataset.warnings


def test_nxos_continues_a_list_of_ipv6_neighbours_without_a_label(network):
    network.load(dump=isis(WIRES[1:], "nxos", overloaded={"c"}))
    assert network.links == links_of(WIRES[1:]) and network.table("nodes")["c"]["transit"] is False


@pytest.mark.parametrize("vendor", ["xe", "nxos", "junos"])
def test_each_vendors_ospf_gives_the_same_network(network, vendor):
    assert network.load(dump=ospf(WIRES, vendor)).links == links_of(WIRES, router_id)


@pytest.mark.parametrize("together", [True, False])
def test_real_routers_in_both_protocols_are_one_network(network, together):
    if not together:
        network.load(FRR / "isis.txt")
    network.load(*[FRR / "isis.txt"] * together, FRR / "ospf.txt")
    assert network.links == links_of(REAL)
    assert {row["capacity_gbps"] for row in network.rows["lightpaths"]} == {100}
    assert len(network.rows["nodes"]) == 6 and not assumptions(network.rows)


def test_a_failed_routers_lingering_lsp_does_not_shift_the_system_ids(network):
    network.load(FRR / "isis-r2-failed.txt")
    assert network.links == [("r1", "r3", 10, 10), ("r1", "r4", 10, 10), ("r3", "r5", 10, 30), ("r4", "r5", 10, 10)]
    assert {way.router for way in network.drift.one_way} == {"r2"} and "only one end lists" in network.notes


@pytest.mark.parametrize("te", [True, False])
def test_system_ids_are_found_or_asked_for_but_never_wrong(te):
    found = 0
    for seed in range(40):
        rng = random.Random(seed)
        names = [f"r{at:02}" for at in range(rng.randint(5, 14))]
        dead = rng.sample(names, rng.randint(0, 2))
        live = [name for name in names if name not in dead]
        pairs = [(name, rng.choice(live[:at])) for at, name in enumerate(live) if at]
        wires = wired(*(dict.fromkeys(pair, rng.randint(1, 9)) for pair in pairs + [rng.sample(live, 2) for _ in live]))
        stale = [Wire({name: 1, other: 1}, 99) for name in dead for other in rng.sample(live, 2)]
        try:
            links = topology(isis(wires, "frr", te=te, stale=stale)).links
        except InputError as refusal:
            assert "show isis hostname" in str(refusal)
        else:
            found += 1
            assert sorted((k.a, k.z, k.metric, k.metric_reverse) for k in links) == links_of(wires)
    assert found >= (40 if te else 35)


def test_the_table_of_hostnames_settles_what_the_order_does_not(network):
    dump = isis(wired({"a": 1, "b": 1}, {"b": 1, "d": 1}), "frr", te=False, stale=wired({"c": 1, "b": 1}))
    with pytest.raises(InputError, match=r"0000\.0000\.0004; add the output of `show isis hostname`"):
        network.load(dump=dump)
    table = "Level  System ID      Dynamic Hostname\n2      0000.0000.0004 d\n     * 0000.0000.0001 a\n"
    assert network.load(dump=dump + table).links == [("a", "b", 1, 1), ("b", "d", 1, 1)]


@pytest.mark.parametrize(("vendor", "te"), [("frr", False), ("xe", True), ("xe", False)])
def test_hostnames_that_are_cut_to_the_same_start_stay_apart(network, vendor, te):
    one, ten, other = "core-router-l1", "core-router-l10", "core-router-l11"
    wires = wired({one: 1, "x": 1}, {ten: 2, "x": 2}, {other: 3, "y": 3}, {"x": 4, "y": 4})
    assert network.load(dump=isis(wires, vendor, te=te, width=14)).links == links_of(wires)


def _paged(text, pager):
    return "\n".join(pager * (at % 5 == 4) + line for at, line in enumerate(text.split("\n")))


UNTIDY = {
    "prompts": lambda text: f"RP/0/RP0/CPU0:a#show it\nThu Dec 24 10:00:00.123 UTC\n{text}\nRP/0/RP0/CPU0:a#",
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "more": lambda text: _paged(text, " --More-- " + "\b" * 9 + " " * 9 + "\b" * 9),
    "junos more": lambda text: "{master}\n" + _paged(text, "---(more 45%)---\r" + " " * 16 + "\r"),
    "colours": lambda text: _paged(text, "\x1b[7m--More--\x1b[m\r\x1b[K").replace("Metric", "\x1b[1mMetric\x1b[0m"),
    "stamps": lambda text: re.sub("(?m)^", "[2026-12-24 10:00:00.123] ", text),
    "syslog": lambda text: _paged(text, "*Dec 24 10:00:00.123: %SYS-5-CONFIG_I: Configured from console\n"),
    "utf-16": lambda text: text.encode("utf-16"),
    "late": lambda text: "interface up\n" * 3000 + text,
    "twice": lambda text: text + text,
}


@pytest.mark.parametrize("habit", UNTIDY)
def test_untidy_captures(tmp_path, habit):
    assert Loads(tmp_path).load(dump=UNTIDY[habit](isis(WIRES))).links == LINKS
    assert Loads(tmp_path).load(dump=UNTIDY[habit](ospf(WIRES))).links == links_of(WIRES, router_id)


@pytest.mark.parametrize("step", [1, -1])
def test_the_newest_sequence_number_wins_in_any_order(tmp_path, step):
    newer = wired({"a": 9, "b": 9}, {"b": 2, "c": 2})
    dumps = [isis(TRIANGLE, "xe", sequence=5), isis(newer, "frr", sequence=6)]
    assert Loads(tmp_path).load(dump="a#show\n".join(dumps[::step])).links == links_of(newer)
    dumps = [ospf(TRIANGLE, sequence=0xFFFFFFF0), ospf(newer, "junos", sequence=0x10000001)]
    assert Loads(tmp_path).load(dump="".join(dumps[::step])).links == links_of(newer, router_id)


def test_purged_and_aged_out_routers_are_gone(tmp_path):
    purged = re.sub(r"(c\.00-00 .*)1100/1200", r"\g<1>0 (1150)/1200", isis(TRIANGLE, "xe"))
    assert Loads(tmp_path).load(dump=purged).links == [("a", "b", 1, 1)]
    purged = re.sub(r"(c\.00-00 .*)1100", r"\g<1>(45)", isis(TRIANGLE, "frr"))
    assert Loads(tmp_path).load(dump=purged).links == [("a", "b", 1, 1)]
    assert len(Loads(tmp_path).load(dump=ospf(TRIANGLE, aged={"c"})).links) == 1


def test_levels_are_joined_and_the_answers_say_so(network):
    network.load(dump=isis(TRIANGLE, level=1) + isis(TRIANGLE))
    assert network.links == links_of(TRIANGLE) and not assumptions(network.rows)
    backbone = wired({"a": 7, "b": 7}, {"b": 8, "e": 8})
    network.load(dump=isis(TRIANGLE, level=1) + isis(backbone))
    assert network.links == links_of(backbone + TRIANGLE[1:])
    assert "taken as one" in assumptions(network.rows)[0] and "differs: a to b" in network.notes


def test_maximum_metrics_and_virtual_links(tmp_path):
    network = Loads(tmp_path).load(dump=isis(wired({"a": 2**24 - 1, "b": 1}, {"b": 2**24 - 2, "c": 0})))
    assert [row.get("adjacency") for row in network.rows["lightpaths"]] == ["unused", None]
    assert 0 < network.links[1][3] < 0.01
    dump = ospf(wired({"a": 65535, "b": 1}, {"b": 2, "c": 2})).replace("a Stub Network", "a Virtual Link")
    network = Loads(tmp_path).load(dump=dump)
    assert len(network.links) == 2 and all("transit" not in row for row in network.rows["nodes"])
    assert f"last resort: {router_id('a')}" in network.notes and "4 ends of virtual links" in network.notes


def test_junos_without_extensive_cannot_show_the_overload_bit(network):
    dump = re.sub(r"(?m)^(  Packet|  TLVs|    ).*\n", "", isis(TRIANGLE, "junos"))
    assert network.load(dump=dump).links == links_of(TRIANGLE)
    assert "extensive" in network.dataset.warnings[0] and "overload bit" in assumptions(network.rows)[0]


def test_advertised_srlgs_are_risk_groups_and_unread_ones_are_doubts(network):
    wires = [Wire({"a": 1, "b": 1}, 1, srlgs=(100, 200)), Wire({"a": 1, "b": 1}, 2, srlgs=(200,))]
    network.load(dump=isis(wires))
    assert network.members == [("100", "igp/a-b"), ("200", "igp/a-b"), ("200", "igp/a-b#2")]
    network.load(dump=isis(TRIANGLE).replace("Hostname:       c", "Hostname: c\n  SRLG names: north"))
    assert not network.rows["risk_groups"] and not network.members
    assert sorted(network.dataset.doubts[0].about) == ["lightpath:igp/a-c", "lightpath:igp/b-c"]


@pytest.mark.parametrize(
    "dump", [*(isis(WIRES, vendor) for vendor in ISIS_VENDORS), ospf(WIRES), ospf(WIRES, "junos")], ids=range(7)
)
def test_a_dump_that_is_cut_at_any_line_is_refused_or_has_every_link(dump):
    lines, whole = dump.splitlines(keepends=True), len(topology(dump).links)
    for end in range(1, len(lines)):
        try:
            found = topology("".join(lines[:end]))
        except InputError:
            continue
        assert found.cuts or len(found.links) == whole, lines[end - 1]


def test_a_dump_that_is_cut_short_loads_only_by_force_and_removes_nothing(network):
    network.load(dump=isis(TRIANGLE, "xe"))
    cut = isis(TRIANGLE, "xe").partition("c.00-00")[0]
    with pytest.raises(InputError, match=r"dump.txt, line 2: the dump is cut short: .* no LSP of c.*--force"):
        network.load(dump=cut)
    assert network.load(dump=cut, force=True).links == links_of(TRIANGLE)
    assert "cut short" in assumptions(network.rows)[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ((FRR / "isis.json").read_text(), "counts 4 LSPs and holds 1"),
        (re.sub(r"(?m)^  .*\n", "", isis(TRIANGLE)), "neighbours.*`show isis database verbose` on IOS"),
        (ospf(TRIANGLE).partition("  LS age")[0] + "192.0.2.1 192.0.2.1 4 0x80000006 0x7aaf 4", "ospf database router"),
        (ospf(TRIANGLE).replace("OSPF", "OSPFv3"), "is OSPFv3"),
        (isis(TRIANGLE).replace("IS-Extended b.00", "IS-Extended b.0", 1), r"line \d+: .* not understood"),
    ],
    ids=["json", "isis summary", "ospf summary", "ospfv3", "garbled"],
)
def test_what_cannot_be_used_is_refused_with_advice(network, text, cause):
    with pytest.raises(InputError, match=cause):
        network.load(dump=text)


OPAQUE = {
    "junos": "OpaqArea*1.0.0.3  {a}  0x80000002  17  0x22 0x1e4  136\n  Link (2), length 112:\n"
    "    LinkID (2), length 4:\n      {b}\n    LocIfAdr (3), length 4:\n      10.0.2.1\n"
    "    MaxBW (6), length 4:\n      1000Mbps\n    MaxRsvBW (7), length 4:\n      10Mbps\n"
    "    SRLG (16), length 8:\n      {srlgs}\n    Color (9), length 4:\n      0\n",
    "xe": "  Type-10 Opaque Link Area Link States (Area 0)\n  LS age: 3\n  LS Type: Opaque Area Link\n"
    "  Link State ID: 1.0.0.3\n  Advertising Router: {a}\n  LS Seq Number: 80000002\n"
    "    Link connected to Point-to-Point network\n      Link ID : {b}\n      Interface Address : 10.0.2.1\n"
    "      Maximum bandwidth : 125000000\n      Shared Risk Link Groups : {srlgs}\n    Number of Links : 1\n",
}


@pytest.mark.parametrize("vendor", OPAQUE)
def test_ospfs_traffic_engineering_goes_to_the_right_parallel_link(network, vendor):
    def dump(srlgs):
        return ospf(WIRES[:2], vendor) + OPAQUE[vendor].format(a=router_id("a"), b=router_id("b"), srlgs=srlgs)

    (link,) = [row for row in network.load(dump=dump("7 8")).rows["lightpaths"] if "capacity_gbps" in row]
    assert (link["metric"], link["capacity_gbps"]) == (20, 1)
    assert network.members == [("7", link["id"]), ("8", link["id"])] and not network.dataset.doubts
    assert network.load(dump=dump("north")).dataset.doubts[0].kind == "unread-input"


def test_nx_os_may_repeat_a_fields_name_and_xr_counts_its_srlgs(network):
    opaque = OPAQUE["xe"].replace("Link ID :", "Link-ID :   Link ID :")
    opaque = opaque.replace("Interface Address :", "Interface Address :   Interface Address :")
    opaque = opaque.replace("Shared Risk Link Groups :", "GMPLS Shared Risked Link Group :\n Number of SRLGs (2)\n")
    opaque = opaque.format(a=router_id("a"), b=router_id("b"), srlgs="[1]: 123\n [2]: 435")
    rows = network.load(dump=ospf(WIRES[:2], "xe") + opaque).rows["lightpaths"]
    assert [(row["metric"], row["capacity_gbps"]) for row in rows if "capacity_gbps" in row] == [(20, 1)]
    assert [group for group, _ in network.members] == ["123", "435"] and not network.dataset.doubts


def test_xrs_application_specific_srlgs_go_to_their_link(network):
    more = "Application Specific SRLG: b.00\n L flag: 0, SA-Length 1, UDA-Length 1\n Standard Applications: 0x20 LFA\n"
    more += " Local Interface ID: 8, Remote Interface ID: 8\n SRLGs:\n [0]: 100\n"
    network.load(dump=isis(TRIANGLE).replace("Hostname:       a\n", f"Hostname: a\n{more}"))
    assert network.members == [("100", "igp/a-b")] and not network.dataset.doubts


def test_control_characters_may_be_spelt_out(network):
    dump = isis(TRIANGLE, "xe").replace("b.00-00", " --More-- ^H^H^H   ^H^H^H^[[Kb.00-00").replace("\n", "^M\n")
    assert network.load(dump=dump).links == links_of(TRIANGLE)


def test_a_cut_in_a_process_that_is_skipped_is_still_a_cut(network):
    ipv6 = "IS-IS v6 (Level-2) Link State Database\n" + "".join(
        f"{a}.00-00 0x00000001 0x93a2 1000/1200 0/0/0\n Metric: 1 MT (IPv6 Unicast) IS-Extended {z}.00\n"
        for a, z in ("ab", "ba")
    )
    whole = isis(TRIANGLE).partition("Local Level")[0] + "\n" + ipv6
    with pytest.raises(InputError, match="cut short"):
        network.load(dump=whole)
    assert "skipped the IPv6" in network.load(dump=whole + " Total Level-2 LSP count: 2\n").notes

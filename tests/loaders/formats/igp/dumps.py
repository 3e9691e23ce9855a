"""Generated dumps in each vendor's layout, and a network that loads them with no database.

The files in `frr/` are from real routers, run by `tests/frr/lab.py` and wired as `test_dumps.REAL`.
"""

from dataclasses import dataclass, field
from pathlib import Path

from underlay.inventory.conversion import DOUBTS, rows_from_tables, tables_from_rows
from underlay.inventory.store.renaming import renamed
from underlay.loaders.formats.igp.reconcile import Reconciler
from underlay.loaders.merge import merge
from underlay.loaders.reading import read
from underlay.loaders.schema import TABLES
from underlay.loaders.source import ReadOptions

FRR = Path(__file__).parent / "frr"


@dataclass
class Wire:
    """Between two routers or, with more, a LAN whose designated router is the first."""

    metrics: dict[str, int]
    number: int
    gbps: int = 10
    srlgs: tuple[int, ...] = ()

    @property
    def is_lan(self):
        return len(self.metrics) > 2

    def address(self, router):
        return f"10.0.{self.number}.{list(self.metrics).index(router) + 1}"

    def far(self, router):
        return next(name for name in self.metrics if self.is_lan or name != router)


def wired(*metrics):
    return [Wire(each, number) for number, each in enumerate(metrics, 1)]


def routers_of(wires):
    return sorted({name for wire in wires for name in wire.metrics})


def router_id(name):
    return f"192.0.2.{sum(name.encode()) % 250}"


_XE_HEADER = "{id:21} 0x{sequence:08X}   0x1A2B   1100/1200      0/0/{overload}"
_CISCO_TE = "    Interface IP Address: {own}\n    Neighbor IP Address: {far}\n    Physical BW: {kbps} kbits/sec"
_ISIS = {
    "frr": (
        "Area 1:\nIS-IS Level-{level} link-state database:\nLSP ID   PduLen  SeqNumber   Chksum  Holdtime  ATT/P/OL",
        "{id:21}  228   0x{sequence:08x}  0x1a2b    1100    0/0/{overload}",
        "  Hostname: {name}\n  TE Router ID: {rid}",
        "  Extended Reachability: {node} (Metric: {metric})",
        "    Local Interface IP Address(es): {own}\n    Remote Interface IP Address(es): {far}\n"
        "    Maximum Bandwidth: {bytes:g} (Bytes/sec)",
        "\n    {count} LSPs",
    ),
    "xe": (
        "Tag core:\nIS-IS Level-{level} Link State Database:",
        _XE_HEADER,
        "  Hostname: {name}\n  Router ID:    {rid}",
        "  Metric: {metric:<10} IS {node}\n  Metric: 7          IS (MT-IPv6) {node}\n"
        "  Metric: {metric:<10} IS-Extended {node}",
        _CISCO_TE.replace("Physical", "Physical LINK"),
        "",
    ),
    "xr": (
        "IS-IS core (Level-{level}) Link State Database",
        _XE_HEADER,
        "  Router ID:      {rid}\n  Hostname:       {name}\n  MT:             IPv6 Unicast     0/0/1",
        "  Metric: 7          MT (IPv6 Unicast) IS-Extended {node}\n  Metric: {metric:<10} IS-Extended {node}",
        _CISCO_TE,
        " Total Level-{level} LSP count: {count}     Local Level-{level} LSP count: 1",
    ),
    "nxos": (
        "IS-IS Process: core LSP database VRF: default\nIS-IS Level-{level} Link State Database",
        "  {id:21} 0x{sequence:08X}   0x1A2B    1100       0/0/{overload}/3",
        "    Router ID     :  {rid}\n    Hostname      :  {name}          Length : 2",
        "    TopoId: 2\n    MtExtend IS   :  {node}    Metric : 7\n\t\t    {node}    Metric : 7\n"
        "    Extended IS   :  {node}    Metric : {metric}",
        "      Interface IP Address :{own}\n      Maximum Link Bandwidth : {kbps} kbits/sec",
        "",
    ),
    "junos": (
        "IS-IS level {level} link-state database:",
        "\n{id} Sequence: 0x{sequence:x}, Checksum: 0x1a2b, Lifetime: 1100 secs\n{summary}\n"
        "  Packet: LSP ID: {id}, Length: 233 bytes, Lifetime : 1194 secs\n"
        "    Checksum: 0x1a2b, Sequence: 0x{sequence:x}, Attributes: {attributes}\n\n  TLVs:",
        "    IP router id: {rid}\n    Hostname: {name}",
        "    IS neighbor: {node}, Internal, Metric: default 63\n"
        "    IS extended neighbor: {node}, Metric: default {metric} SubTLV len: 74",
        "      IP address: {own}\n      Neighbor's IP address: {far}\n      Maximum reservable bandwidth: 1Gbps\n"
        "      Maximum bandwidth: {gbps}Gbps",
        "  No queued transmissions",
    ),
}
ISIS_VENDORS = tuple(_ISIS)


def isis(wires, vendor="xr", *, level=2, sequence=5, overloaded=(), te=True, stale=(), width=99):
    """Each router's last neighbour is in a second fragment. `stale` are wires that only their first router lists."""
    heading, header, identity, neighbour, details, ending = _ISIS[vendor]
    names = routers_of([*wires, *stale])
    label = {name: f"0000.0000.{at:04}" if vendor == "frr" else name[:width] for at, name in enumerate(names, 1)}
    lsps = []

    def add(name, suffix, entries, first=""):
        overload = int(name in overloaded and suffix == "00-00")
        top = header.format(
            id=f"{name[:width]}.{suffix}",
            sequence=sequence,
            overload=overload,
            attributes="0x7 <L1 L2 Overload>" if overload else "0x3 <L1 L2>",
            summary="\n".join(f"   IS neighbor: {node}      Metric:   {metric}" for node, metric, _ in entries),
        )
        lines = [neighbour.format(node=node, metric=metric) + more for node, metric, more in entries]
        lsps.append("\n".join(filter(None, [top, first, *lines])))

    for name in names:
        entries = []
        for wire in [w for w in wires if name in w.metrics] + [w for w in stale if name == next(iter(w.metrics))]:
            far = wire.far(name)
            node = f"{label[far]}.{wire.number if wire.is_lan else 0:02x}"
            rates = {"gbps": wire.gbps, "kbps": wire.gbps * 10**6, "bytes": wire.gbps * 1.25e8}
            more = "\n" + details.format(own=wire.address(name), far=wire.address(far), **rates) if te else ""
            if wire.srlgs:
                values = ", ".join(f"[{at}]: {value}" for at, value in enumerate(wire.srlgs))
                more += f"\n  MPLS SRLG:      {node}\n    Interface IP Address: {wire.address(name)}\n"
                more += f"    Flags: 0x1\n    SRLGs:\n      {values}"
            entries.append((node, wire.metrics[name], more))
        add(name, "00-00", entries[:-1], identity.format(name=name, rid=router_id(name)))
        add(name, "00-01", entries[-1:])
        for wire in wires:
            if wire.is_lan and wire.far(name) == name:
                add(name, f"{wire.number:02x}-00", [(f"{label[each]}.00", 0, "") for each in wire.metrics])
    return "\n".join([heading.format(level=level), *lsps, ending.format(level=level, count=len(lsps)), ""])


def ospf(wires, vendor="xe", *, area=0, sequence=0x80000005, aged=()):
    """With no network LSAs. Every second router lists its links backwards."""
    lines = {
        "xe": ["  OSPF Router with ID (192.0.2.1) (Process ID 1)", f"\t\tRouter Link States (Area {area})"],
        "nxos": [
            "OSPF Router with ID (192.0.2.1) (Process ID 1 VRF default)",
            f"Router Link States (Area 0.0.0.{area})",
        ],
        "junos": [f"    OSPF database, Area 0.0.0.{area}"],
    }[vendor]
    for at, name in enumerate(routers_of(wires)):
        links, rid, age = [], router_id(name), 3600 if name in aged else 12
        for wire in [w for w in wires if name in w.metrics][:: -1 if at % 2 else 1]:
            far, metric = wire.far(name), wire.metrics[name]
            if wire.is_lan:
                links.append(("Transit", "a Transit Network", wire.address(far), wire.address(name), metric))
            else:
                links.append(("PointToPoint", "a Router (point-to-point)", router_id(far), wire.address(name), metric))
                links.append(("Stub", "a Stub Network", f"10.0.{wire.number}.0", "255.255.255.0", metric))
        if vendor == "junos":
            lines += [f"Router  *{rid}  {rid}  0x{sequence:x}  {age}  0x22 0xa127  60"]
            lines += [f"  bits 0x0, link count {len(links)}"]
            for kind, _, far, data, metric in links:
                lines += [
                    f"  id {far}, data {data}, Type {kind} (1)",
                    f"    Topology count: 0, Default metric: {metric}",
                ]
            continue
        lines += [f"  LS age: {'MAXAGE(3600)' if name in aged else age}", "  LS Type: Router Links"]
        lines += [f"  Link State ID: {rid}", f"  Advertising Router: {rid}"]
        lines += [f"  LS Seq Number: {'0x' * (vendor == 'nxos')}{sequence:08X}", f"   Number of Links: {len(links)}"]
        for _, kind, far, data, metric in links:
            lines += [f"    Link connected to: {kind}", f"     (Link ID) Address: {far}"]
            lines += [f"     (Link Data) Address: {data}", f"       TOS 0 Metric{'s' * (vendor == 'xe')}: {metric}"]
    return "\n".join([*lines, ""])


@dataclass
class Loads:
    """A network's rows, through the steps of a load."""

    folder: Path
    rows: dict = field(default_factory=lambda: {name: [] for name in (*TABLES, DOUBTS)})

    def load(self, *paths, prune=False, force=False, source=None, **files):
        """`files` are written first: tables as CSV, and the others as text files."""
        for name, text in files.items():
            paths += (self.folder / f"{name}.{'csv' if name in TABLES else 'txt'}",)
            paths[-1].write_bytes(text if isinstance(text, bytes) else text.encode())
        self.dataset = read(paths, ReadOptions(source=source))
        routers = Reconciler(self.dataset, prune=prune, force=force)
        current, incoming = routers.before(renamed(self.rows, routers.find_renames(self.rows)))
        self.rows = routers.after(rows_from_tables(merge(tables_from_rows(current), incoming, prune=prune)))
        self.rows[DOUBTS], self.drift, self.notes = [], routers.drift, "\n".join(self.dataset.notes)
        return self

    def table(self, name):
        return {row["id"]: row for row in self.rows[name]}

    @property
    def links(self):
        """The ends and metrics of each lightpath, from the end that sorts first. Any LAN is called `~`."""
        found = []
        for row in self.rows["lightpaths"]:
            a, z = ("~" if row[end].startswith("LAN ") else row[end] for end in "az")
            metrics = (row.get("metric"), row.get("metric_reverse"))
            found.append((a, z, *metrics) if a < z else (z, a, *metrics[::-1]))
        return sorted(found)

    @property
    def members(self):
        return sorted((row["group"], row["member"].partition(":")[2]) for row in self.rows["risk_members"])


def links_of(wires, name=str):
    """What `Loads.links` should be."""
    found = []
    for wire in wires:
        ports = sorted((name(router), metric) for router, metric in wire.metrics.items())
        if wire.is_lan:
            found += [(router, "~", metric, 0) for router, metric in ports]
        else:
            found.append((ports[0][0], ports[1][0], ports[0][1], ports[1][1]))
    return sorted(found)

"""OSPFv2's router, network and traffic engineering LSAs, as FRR, Cisco IOS, XE, XR, NX-OS and Junos print them."""

import re
from dataclasses import dataclass, field

from underlay.loaders.formats.igp.adverts import (
    ADDRESS,
    NUMBER,
    Advert,
    Listing,
    Port,
    gbps,
    speaks_of_srlgs,
    srlg_values,
)
from underlay.loaders.formats.igp.capture import PROMPT

HEADING = re.compile(r"OSPF(?P<v3>v?3)? (?:Router with ID \(.*?\)(?P<process>.*)|database, Area (?P<area>\S+))")
_PROCESS = re.compile(r"Process ID ([^\s,)]+)(?:,? VRF ([^\s)]+))?")
_FRR_VRF = re.compile(r"VRF Name: (\S+)")
_SECTION = re.compile(rf"[\w ()-]*(?:Link States|Opaque-LSA)(?: \(Area ({ADDRESS}|\d+)\b.*)?$")
_MAX_AGE = 3600
_AGE = re.compile(r"LS age: (?:MAXAGE\()?(\d+)(.*)")
_JUNOS_LSA = re.compile(rf"(\w+) ?\*?({ADDRESS}) ({ADDRESS}) 0x([0-9a-f]+) (\d+) 0x")
_FIELD = re.compile(r"(LS Type|Link State ID|Advertising Router|LS Seq Number): (\S+)")
_LINK_COUNT = re.compile(r"Number of [Ll]inks ?: (\d+)|bits 0x(\w+), link count (\d+)")
_LINK = re.compile(r"Link connected to ?: (.*)")
_LINK_PART = re.compile(rf"\(Link (ID|Data)\).*: ({ADDRESS})")
_JUNOS_LINK = re.compile(rf"id ({ADDRESS}), data ({ADDRESS}), Type (\w+)")
_METRIC = re.compile(r"(?:TOS 0 Metrics?:|Topology count: \d+, Default metric:|TOS count \d+, TOS 0 metric) (\d{1,10})")
_ATTACHED = re.compile(rf"attached router:? ({ADDRESS})", re.IGNORECASE)
_TE_NEIGHBOUR = re.compile(rf"(?:Link[ -]ID ?|LinkID \(2\).*): (?:Link ID : )?({ADDRESS})")
_TE_ADDRESS = re.compile(
    rf"(?:(?:Interface Address : )?Interface Address ?|Local Interface IP Address.*|LocIfAdr .*): ({ADDRESS})"
)
_TE_BANDWIDTH = re.compile(rf"(?:Maximum bandwidth ?|MaxBW .*): ({NUMBER})(.*)", re.IGNORECASE)
_VALUE_BELOW = re.compile(r"(?:LinkID|LocIfAdr|MaxBW) \(\d+\), length \d+:$|Local Interface IP Address\(es\): \d+$")
_SRLG_COUNT = re.compile(r"Number of SRLGs ?[(:] ?(\d{1,9})", re.IGNORECASE)
_SEGMENT_ROUTING = re.compile(r"Segment Routing|Prefix.Sid|Adj\w*.Sid", re.IGNORECASE)


def parse(lines: list[tuple[int, str]], file: str) -> list[Listing]:
    parser = _Parser(file)
    for number, line in lines:
        parser.take(number, line)
    parser.close(closed=False)
    return parser.listings


@dataclass
class _Parser:
    file: str
    listings: list[Listing] = field(default_factory=list)
    listing: Listing | None = None
    process: str = ""
    vrf: str = ""
    command: int = 0
    version_2: bool = False
    lsa: Advert | None = None
    fields: dict[str, str] = field(default_factory=dict)
    link: dict[str, str] = field(default_factory=dict)
    links_said: int | None = None
    links_found: int = 0
    above: str = ""
    """The name of a field whose value is on the next line."""
    in_srlgs: bool = False

    def take(self, number: int, line: str) -> None:
        if heading := HEADING.match(line):
            self.close()
            self.version_2 = not heading["v3"]
            process = _PROCESS.search(line)
            self.process, self.vrf = (process[1], process[2] or "") if process else ("", self.vrf)
            self._open(number, heading["area"])
        elif section := _SECTION.match(line):
            self.close()
            self._open(number, section[1])
        elif vrf := _FRR_VRF.match(line):
            self.vrf = vrf[1]
        elif PROMPT.match(line):
            self.close()
            self.process, self.vrf, self.command = "", "", self.command + 1
        elif not self.listing:
            return
        elif age := _AGE.match(line):
            self._begin(number, int(age[1]) == _MAX_AGE and "DoNotAge" not in age[2])
        elif header := _JUNOS_LSA.match(line):
            self._begin(number, int(header[5]) == _MAX_AGE)
            names = ("LS Type", "Link State ID", "Advertising Router", "LS Seq Number")
            self.fields = dict(zip(names, header.groups(), strict=False))
        elif self.lsa and (found := _FIELD.match(line)):
            self.fields[found[1]] = line.partition(": ")[2] if found[1] == "LS Type" else found[2]
        elif self.lsa:
            read = {"router": self._read_router, "network": self._read_network, "opaque": self._read_opaque}
            if self.kind in read:
                read[self.kind](number, line, self.lsa)

    @property
    def kind(self) -> str:
        kind = self.fields.get("LS Type", "").lower().removesuffix(" links").removesuffix("-lsa")
        return "opaque" if "opaq" in kind else kind

    def close(self, closed: bool = True) -> None:
        self._end()
        if self.listing:
            self.listing.closed = closed
        self.listing = None

    def _open(self, number: int, area: str | None) -> None:
        if area and self.version_2:
            plain = sum(int(part) << 8 * at for at, part in enumerate(reversed(re.findall(r"\d{1,10}", area))))
            self.listing = Listing(self.file, number, "OSPF", f"area {plain}", self.process, self.vrf, self.command)
            self.listings.append(self.listing)

    def _begin(self, number: int, purged: bool) -> None:
        self._end()
        self.lsa, self.fields, self.link = Advert(number, "", purged=purged), {}, {}
        self.links_said, self.links_found, self.in_srlgs = None, 0, False

    def _end(self) -> None:
        lsa, self.lsa = self.lsa, None
        if not lsa or not self.listing or self.kind not in ("router", "network", "opaque", ""):
            return
        sequence = re.fullmatch(r"(?:0x)?([0-9a-fA-F]{1,8})", self.fields.get("LS Seq Number", ""))
        if len(self.fields) < 4 or not sequence:
            self.listing.cuts.append((lsa.line, "an LSA lacks a part of its header"))
            return
        lsa.origin = lsa.router_id = self.fields["Advertising Router"]
        lsa.sequence = int(sequence[1], 16) ^ 1 << 31  # it is signed, and starts at 0x80000001
        lsa.lan = self.fields["Link State ID"] if self.kind == "network" else ""
        lsa.part = self.fields["Link State ID"] if self.kind == "opaque" else ""
        lsa.has_detail = self.links_said is not None or bool(lsa.ports or lsa.details)
        if self.kind == "router" and self.links_said is None and not lsa.purged:
            self.listing.cuts.append((lsa.line, f"router {lsa.origin} has no count of links"))
        elif self.links_said is not None and self.links_found < self.links_said:
            cause = f"router {lsa.origin} counts {self.links_said} links and lists {self.links_found}"
            self.listing.cuts.append((lsa.line, cause))
        self.listing.adverts.append(lsa)

    def _read_router(self, number: int, line: str, lsa: Advert) -> None:
        if count := _LINK_COUNT.match(line):
            self.links_said = int(count[1] or count[3])
            lsa.border |= (count[2] or "0")[-1] in "13579bdf"
        elif link := _LINK.match(line):
            self.link = {"kind": link[1]}
        elif part := _LINK_PART.match(line):
            self.link[part[1]] = part[2]
        elif link := _JUNOS_LINK.match(line):
            self.link = {"ID": link[1], "Data": link[2], "kind": link[3]}
        elif (metric := _METRIC.match(line)) and len(self.link) == 3:
            self._add_link(lsa, int(metric[1]))
        elif line == "Area Border Router" or (line.startswith("Flags") and "ABR" in line):
            lsa.border = True

    def _add_link(self, lsa: Advert, metric: int) -> None:
        assert self.listing
        kind, far, data = self.link["kind"].lower(), self.link["ID"], self.link["Data"]
        self.link, self.links_found = {}, self.links_found + 1
        if "stub" in kind:
            lsa.prefixes.append(f"{far}/{data}")
        elif "virtual" in kind:
            self.listing.virtual_links += 1
        else:
            lsa.ports.append(Port("", metric, far, data) if "transit" in kind else Port(far, metric, address=data))

    def _read_network(self, number: int, line: str, lsa: Advert) -> None:
        if attached := _ATTACHED.match(line):
            lsa.ports.append(Port(attached[1]))

    def _read_opaque(self, number: int, line: str, lsa: Advert) -> None:
        if self.above:
            line, self.above = f"{self.above}: {line.rpartition(': ')[2]}", ""
        if _VALUE_BELOW.match(line):
            self.above = line.rpartition(":")[0]
        elif neighbour := _TE_NEIGHBOUR.match(line):
            lsa.details.append(Port(neighbour[1]))
        elif _SEGMENT_ROUTING.search(line):
            lsa.segment_routing = True
        elif lsa.details and (count := _SRLG_COUNT.match(line)):
            self.in_srlgs = int(count[1]) > 0
            lsa.unread_srlg = number if self.in_srlgs else None
        elif speaks_of_srlgs(line) or self.in_srlgs:
            values = srlg_values(line) if lsa.details else []
            if values:
                lsa.details[-1].srlgs += values
            elif speaks_of_srlgs(line) and not (lsa.details and lsa.details[-1].srlgs):
                lsa.unread_srlg = number
            lsa.unread_srlg = None if values else lsa.unread_srlg
            self.in_srlgs = bool(values) or speaks_of_srlgs(line)
        if lsa.details and (address := _TE_ADDRESS.match(line)):
            lsa.details[-1].address = address[1]
        elif lsa.details and (bandwidth := _TE_BANDWIDTH.match(line)):
            lsa.details[-1].gbps = gbps(bandwidth[1], bandwidth[2])

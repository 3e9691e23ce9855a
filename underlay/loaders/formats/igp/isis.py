"""`show isis database`, as FRR, Cisco IOS, IOS XE, IOS XR, NX-OS and Junos print it."""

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
from underlay.loaders.problems import InputError, Problem

SYSTEM_ID = r"[0-9a-fA-F]{4}\.[0-9a-fA-F]{4}\.[0-9a-fA-F]{4}"
HEADING = re.compile(r"IS-IS (?:(?P<process>\S+) \()?level[- ](?P<level>[12])\)? (?:link.state database|LSP )", re.I)
_PROCESS = re.compile(r"(?:Tag|Area) (\S+):$|IS-IS Process: (\S+) LSP database VRF: (\S+)")
_LSP_ID = r"(?P<name>\S+)\.(?P<lan>[0-9a-fA-F]{2})-(?P<part>[0-9a-fA-F]{2})"
_WRAPPED = re.compile(rf"{_LSP_ID}(?: ?\*)?(?: \\)?$")
LSP = re.compile(
    rf"{_LSP_ID}(?: ?\*| \\)* (?:\d+ |Sequence: )?0x(?P<sequence>[0-9a-fA-F]+),? (?:Checksum: )?0x[0-9a-fA-F]+,? "
    r"(?:Lifetime: )?(?P<life>[(*]?\d*).*?(?: (?P<attached>\d)/\d/(?P<overload>\d)\b.*)?$"
)
_COUNT = re.compile(r"(\d+) LSPs$|Total Level-\d LSP count: (\d+)")
_HOSTNAME_ROW = re.compile(rf"(?:[12*,]+ )*\*?({SYSTEM_ID}) (\S+)(?: Static| Dynamic)?$")

_NODE = r"(?P<name>\S+)\.(?P<lan>[0-9a-fA-F]{2})"
_METRIC = r"(?P<metric>\d{1,10})"
_NEIGHBOURS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<form>Extended|IS|MT) Reachability: {_NODE} \(Metric: {_METRIC}\)(?P<topology>.*)",  # FRR
        rf"Metric: {_METRIC} (?P<form>(?:MT \(.*\) )?IS(?:-Extended)?(?: \(MT.*\))?) {_NODE}$",  # IOS, XE and XR
        rf"(?P<form>(?:Extended IS|MtExtend IS|IS Neighbou?r) ?: |){_NODE} Metric ?: {_METRIC}\b",  # NX-OS
        rf"(?P<form>(?:\w+ \w+ )?IS (?:extended )?neighbor): {_NODE},? (?:\w+, )?Metric: (?:default )?{_METRIC}\b",
    )
]
_LIKE_A_NEIGHBOUR = re.compile(
    r"Metric: \d+ .*\bIS\b|(?:Extended|IS|MT) Reachability:|Extended IS :|.*\bIS (\w+ )?neighbor:", re.I
)
_ADDRESS = re.compile(rf"(?:(?:Local )?Interface IP Address(?:\(es\))? ?:|IP address:) ({ADDRESS})")
_FAR_ADDRESS = re.compile(rf"(?:Remote Interface|Neighbor(?:'s)?) IP [aA]ddress(?:\(es\))? ?: ({ADDRESS})")
_INDEX = re.compile(r"(?:Link )?(Local|Remote) (?:interface )?(?:ID|index): (\d+)", re.IGNORECASE)
_BANDWIDTH = re.compile(rf"(?:Maximum (?:link )?bandwidth|Physical (?:LINK )?BW) ?: ({NUMBER})(.*)", re.IGNORECASE)
_IDENTITY = re.compile(rf"Hostname ?: (\S+)|(?:TE Router ID|Router ID|IP router id) ?: ({ADDRESS})")
_OWN_ADDRESS = re.compile(rf"(?:IP Address|IPv4 Interface Address) ?: ({ADDRESS})|Router Cap\w*: ({ADDRESS})")
_PREFIX = re.compile(r"[\da-f.:]+/\d+")
_SRLG_OF = re.compile(rf".*(?:SRLG|Shared Risk).*?:? {_NODE}(?:[ ,]|$)", re.IGNORECASE)
_SEGMENT_ROUTING = re.compile(r"Segment Routing|SRGB|SPRING|SRv6|Prefix-SID")


def parse(lines: list[tuple[int, str]], file: str) -> tuple[list[Listing], dict[str, str]]:
    """The listings, and the hostname of each system id that a `show isis hostname` gives."""
    parser, start = _Parser(file), ""
    for number, line in lines:
        if _WRAPPED.match(line):  # a long name has a line to itself
            start = f"{line} "
        else:
            parser.take(number, start + line)
            start = ""
    parser.close(lines[-1][0] if lines else 1, closed=False)
    return parser.listings, parser.hostnames


@dataclass
class _Parser:
    file: str
    listings: list[Listing] = field(default_factory=list)
    hostnames: dict[str, str] = field(default_factory=dict)
    listing: Listing | None = None
    lsp: Advert | None = None
    port: Port | None = None
    """What the lines that follow describe."""
    in_srlgs: bool = False
    in_summary: bool = False
    """Junos lists an LSP's neighbours once in short, and then again with their TLVs."""
    process: str = ""
    vrf: str = ""
    command: int = 0
    ends_with_count: bool = False

    def take(self, number: int, line: str) -> None:
        if heading := HEADING.match(line):
            self._open(number, f"level {heading['level']}", heading["process"])
        elif header := LSP.match(line):
            self._begin_lsp(number, header)
        elif process := _PROCESS.match(line):
            self.close(number)
            self.process, self.vrf = process[1] or process[2], process[3] or ""
        elif PROMPT.match(line):
            self.close(number)
            self.process, self.vrf, self.command = "", "", self.command + 1
        elif row := _HOSTNAME_ROW.match(line):
            self.hostnames[row[1].lower()] = row[2]
        elif self.listing and (count := _COUNT.match(line)):
            found, said = len(self.listing.adverts), int(count[1] or count[2])
            if found < said:
                self.listing.cuts.append((number, f"it counts {said} LSPs and holds {found}"))
            self.listing.counted, self.ends_with_count = found == said, False
            self.close(number)
        elif line.startswith("LSP ID PduLen"):
            self.ends_with_count = True
        elif self.lsp:
            self._read(number, line, self.lsp)

    def close(self, number: int, closed: bool = True) -> None:
        if self.listing:
            self.listing.closed = closed
            if self.ends_with_count and (self.listing.adverts or not closed):
                self.listing.cuts.append((number, f"{self.listing.area} ends without its count of LSPs"))
        self.listing, self.lsp, self.ends_with_count = None, None, False

    def _open(self, number: int, level: str, process: str | None) -> Listing:
        self.close(number)
        self.ends_with_count = process is not None  # only IOS XR names the process here
        self.listing = Listing(self.file, number, "IS-IS", level, process or self.process, self.vrf, self.command)
        self.listings.append(self.listing)
        return self.listing

    def _begin_lsp(self, number: int, header: re.Match[str]) -> None:
        listing = self.listing or self._open(number, "level 2", None)
        self.lsp = Advert(number, header["name"], int(header["sequence"], 16), _number(header["lan"]))
        self.lsp.part = _number(header["part"])
        self.lsp.purged = header["life"] == "0" or header["life"].startswith("(")
        self.lsp.overloaded, self.lsp.border = header["overload"] == "1", header["attached"] == "1"
        self.port, self.in_srlgs, self.in_summary = None, False, "Sequence:" in header[0]
        if not listing.adverts:
            listing.hides_overload = self.in_summary
        listing.adverts.append(self.lsp)

    def _read(self, number: int, line: str, lsp: Advert) -> None:
        assert self.listing
        if "Metric" in line and self._read_neighbour(number, line, lsp):
            lsp.has_detail = True
        elif identity := _IDENTITY.match(line):
            lsp.hostname, lsp.router_id = identity[1] or lsp.hostname, identity[2] or lsp.router_id
            lsp.has_detail, self.port = True, None
        elif speaks_of_srlgs(line) or (self.in_srlgs and srlg_values(line)):
            self._read_srlgs(number, line, lsp)
        elif self.port and _describes(line, self.port):
            pass
        elif own := _OWN_ADDRESS.match(line):
            lsp.router_id = lsp.router_id or (None if "0.0.0.0" in own.groups() else own[1] or own[2])
        elif line.startswith("Checksum:") and "Attributes:" in line:
            lsp.overloaded, lsp.border, self.listing.hides_overload = "Overload" in line, "Attached" in line, False
        elif line == "TLVs:":
            self.in_summary = False
        elif "etric" in line and (prefix := _PREFIX.search(line)):
            lsp.prefixes.append(prefix[0])
            lsp.has_detail, self.port, self.in_srlgs = True, None, False
        elif _SEGMENT_ROUTING.search(line):
            lsp.segment_routing = True

    def _read_neighbour(self, number: int, line: str, lsp: Advert) -> bool:
        found = next(filter(None, (pattern.match(line) for pattern in _NEIGHBOURS)), None)
        if not found:
            if _LIKE_A_NEIGHBOUR.match(line):
                cause, mend = "is a neighbour in a form that is not understood", "see that the line is whole"
                raise InputError(Problem(cause, f"{self.file}, line {number}", value=line[:120], mend=mend))
            return False
        form = (found["form"] + found.groupdict().get("topology", "")).lower()
        other_topology = "mt" in form or ("ipv" in form and "ipv4 unicast" not in form)
        ipv6 = other_topology if form else bool(self.port and self.port.ipv6)  # NX-OS says it on the first line only
        rank = 0 if self.in_summary else 2 if ipv6 or "extend" in form or not form else 1
        self.port = Port(found["name"], int(found["metric"]), _number(found["lan"]), rank=rank, ipv6=ipv6)
        self.in_srlgs = False
        if "multicast" not in form and "mgmt" not in form:
            lsp.ports.append(self.port)
        return True

    def _read_srlgs(self, number: int, line: str, lsp: Advert) -> None:
        self.in_srlgs = True
        if of := _SRLG_OF.match(line):
            self.port = Port(of["name"], lan=_number(of["lan"]))
            lsp.details.append(self.port)
        elif self.port and (values := srlg_values(line)):
            self.port.srlgs += values
        elif not (self.port and line.endswith(":")):
            lsp.unread_srlg = lsp.unread_srlg or number


def _describes(line: str, port: Port) -> bool:
    """Take the line if it is one of a neighbour's sub-TLVs. An address wins over an index."""
    if found := _ADDRESS.match(line):
        port.address = port.address if "." in (port.address or "") else found[1]
    elif found := _FAR_ADDRESS.match(line):
        port.far_address = found[1]
    elif found := _BANDWIDTH.match(line):
        port.gbps = gbps(found[1], found[2])
    elif found := _INDEX.match(line):
        indexes = {end.lower(): index for end, index in _INDEX.findall(line) if int(index)}
        port.address, port.far_address = port.address or indexes.get("local"), port.far_address or indexes.get("remote")
    return found is not None


def _number(digits: str) -> str:
    return "" if digits == "00" else digits.lower()

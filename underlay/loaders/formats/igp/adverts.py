"""What routers say of themselves, in one form for IS-IS and OSPF."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from ipaddress import IPv4Network

ADDRESS = r"\d{1,3}\.\d{1,3}\.\d{1,3}\.\d{1,3}"
NUMBER = r"\d{1,20}(?:\.\d+)?(?:e[+-]?\d\d?)?"
_SRLG = re.compile(r"\bsrlgs?\b|shared risk", re.IGNORECASE)
_BITS = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


@dataclass(eq=False)
class Port:
    """One direction of an adjacency."""

    neighbour: str
    metric: int = 0
    lan: str = ""
    """For a port on a LAN, IS-IS's number for the segment or OSPF's designated router. It is empty otherwise."""
    address: str | None = None
    """The interface's address or, failing that, its index."""
    far_address: str | None = None
    gbps: float | None = None
    srlgs: list[str] = field(default_factory=list)
    rank: int = 0
    """Of the ways in which a router lists one neighbour (wide, narrow, in a summary), only the highest counts."""
    ipv6: bool = False
    """Whether it belongs to the IPv6 topology."""


@dataclass(eq=False)
class Advert:
    """An IS-IS LSP or an OSPF LSA."""

    line: int
    origin: str
    """The router. In IS-IS it is at first the name as printed, which may be cut off."""
    sequence: int = 0
    lan: str = ""
    """Set if it describes a LAN, whose routers are then its ports."""
    part: str = ""
    """Which fragment or opaque LSA it is. It is empty for the one without which the router does not count."""
    purged: bool = False
    overloaded: bool = False
    border: bool = False
    """Whether it says that it leads to other areas."""
    segment_routing: bool = False
    hostname: str | None = None
    router_id: str | None = None
    system_id: str | None = None
    ports: list[Port] = field(default_factory=list)
    details: list[Port] = field(default_factory=list)
    """Bandwidths and SRLGs that are listed apart from the ports that they describe."""
    prefixes: list[str] = field(default_factory=list)
    unread_srlg: int | None = None
    """A line that speaks of SRLGs in a form that we do not know."""
    has_detail: bool = False


@dataclass(eq=False)
class Listing:
    """One level or area, as one command printed it."""

    file: str
    line: int
    protocol: str
    area: str
    """`level 2` or `area 0`."""
    process: str = ""
    vrf: str = ""
    command: int = 0
    """Listings with the same number in a file come from one command."""
    adverts: list[Advert] = field(default_factory=list)
    counted: bool = False
    """Whether it ends with a count of its adverts, and has them all."""
    closed: bool = False
    """Whether a prompt or another listing follows it."""
    cuts: list[tuple[int, str]] = field(default_factory=list)
    """The lines that show it to be incomplete, and how."""
    hides_overload: bool = False
    virtual_links: int = 0

    @property
    def scope(self) -> str:
        return f"{self.protocol} {self.area}"


def gbps(number: str, unit: str) -> float | None:
    """From `kbits/sec`, `Gbps` and the like, or else from bytes a second. Routers send it as a 32-bit float."""
    bits = re.match(r"\(?([kmgt]?)b(?:its|ps)", unit.strip().lower())
    return float(f"{float(number) * (_BITS[bits[1]] if bits else 8) / 1e9:.6g}") or None


def speaks_of_srlgs(line: str) -> bool:
    return _SRLG.search(line) is not None


def srlg_values(line: str) -> list[str]:
    """The values in `SRLGs: 10, 20`, `[0]: 10, [1]: 20`, `#1: 10` or `10 20`; none if the line holds anything else."""
    rest = re.sub(r"\[\d+\] ?:|#\d+:|^(?:srlg|shared risk)[a-z ()]*(?:#? ?\d+ ?)?:", " ", line, flags=re.IGNORECASE)
    return re.findall(r"\d+", rest) if re.fullmatch(r"[\d ,]+", rest) else []


@lru_cache(maxsize=1 << 16)
def ip_network(prefix: str) -> IPv4Network | None:
    try:
        return IPv4Network(prefix, strict=False)
    except ValueError:
        return None

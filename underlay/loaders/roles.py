"""What a heading means where it is none of a table's columns. The same goes for a map's property or a graph's."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from underlay.loaders import account
from underlay.loaders.names import plain

Use = Literal["risk", "members", "place", "status", "diverse_from", "owner", "remark", "ordinary", "suspect", "unknown"]


@dataclass(frozen=True)
class Role:
    use: Use
    """`suspect` may name a risk (Corridor), so any value that repeats is a doubt; of `unknown`, only a code is."""
    kind: str | None = None
    """For a risk, the kind of its groups."""

    def accounted(self, table: str) -> tuple[account.Use, str]:
        if self.use == "risk":
            return "used", f"as risk groups of kind {self.kind}"
        if self.use in ("members", "status", "diverse_from"):
            return "used", f"as {self.use}"
        return "kept", f"as a property of {table}" + ("; its name is not understood" if self.use == "unknown" else "")


SEARCHED = ("place", "remark", "suspect", "unknown")
"""The uses of properties in whose values a shared risk may hide."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


RISK_KINDS = {
    word: kind
    for kind, spellings in {
        "srlg": "srlg srg riskgroup sharedrisk sharedrisklinkgroup sharedfate fategroup fatesharing failuredomain risk",
        "duct": "duct conduit subduct innerduct microduct ductbank ductway pipe leerrohr rohr fourreau ducto",
        "trench": "trench graben tranchee zanja",
        "pole line": "poleline poleroute polerun",
        "bridge": "bridge viaduct brucke",
        "tunnel": "tunnel culvert",
        "manhole": "manhole handhole chamber vault schacht",
        "right of way": "rightofway wayleave",
        "cable": "cable sheath kabel",
    }.items()
    for word in spellings.split()
}
PROVIDERS = _words("provider carrier lessor leasedfrom telco isp anbieter")
OWN_PLANT = re.compile(r"(our )?own(ed)?( \w+)?|ours|us|self|internal|in.?house|on.?net|private|eigen\w*", re.I)
"""What stands under Provider for a link that is not leased."""
_MEMBERS = _words(
    "member element fiber cable link span segment circuit lightpath wavelength node device equipment asset"
    " content contain carrie carried occupant affected affect include kabel"
)
_PLACES = _words(
    "site location building facility pop datacenter datacentre dc colo premise address housedin standort exchange hut"
)
_REMARKS = _words("note comment remark description desc detail info observation bemerkung kommentar")
_SUSPECTS = _words(
    "route path corridor section segment crossing street road railway rail river pole tower entry entrance riser"
    " shared share sharing common colocated bundle trasse flood hazard closure"
    " via ups pdu feed feeder substation along alongside beside parallel"
)
_SUSPECT_ENDINGS = re.compile(
    r"(kanal|trasse|rohr|rohrzug|graben|brucke|querung|abschnitt|strecke|troncon|conduite|artere|tramo|tratta"
    r"|canalizacion|cavidotto)(nr|nummer)?$"
)
"""Some languages write their words together, and the last says what the thing is."""
_ABOUT_AN_SRLG = _words("type kind category class count")
# A heading with one of these is about a quality of the thing, whatever else it names: Duct size, Cable type.
_QUALITIES = _words(
    "type kind category class size diameter width depth height length km count qty quantity total capacity material"
    " color colour owner owned ownership vendor manufacturer make maker model date year age time cost price fee mrc nrc"
    " currency level rating score priority condition utilization utilisation occupancy fill free spare loss"
    " attenuation db dbm contact phone email account url speed rate bandwidth latency lat lon latitude longitude"
    " status state spec standard strand core percent probability mode technology role order contract port"
)
_ORDINARY = _words(
    "diverse replaces previous next zone hardware equipment used"
    " name label title alias installed install built created updated modified changed change checked inspected tested"
    " surveyed commissioned by who author engineer technician manager team department customer client tenant operator"
    " supplier contractor installer maintainer region area district province county country city town market metro"
    " territory postcode zip postal timezone project budget invoice po ticket version revision serial firmware software"
    " platform os ip vlan vrf asn as mtu interface slot card rack room floor shelf tag sla tier term protocol band"
    " frequency wavelength channel dispersion pmd voltage kv weight metric source layer network phase deployment"
    " style stroke icon fiber pair tube connector warranty expiry renewal billing service slug typ baujahr hersteller"
    " fullname crew depot surveyor responsible assigned landlord purpose placement terrain environment health"
    " result value unit brand grade criticality elevation altitude population distance delay license licence"
    " folder fid objectid gid globalid shape styleurl visibility tessellate extrude altitudemode draworder feature"
)
_IDENTIFYING = _words("id no nr number num ref reference code name")
_AROUND_A_RISK = _IDENTIFYING | _words("shared section segment group link crossing physical common label")
_STATUS = re.compile(
    r"(link|fiber|cable|circuit|service|site|node|device|line|span|asset|admin|administrative|oper|operational|current"
    r"|build|construction|deployment|inventory|lifecycle)?(status|state)|lifecycle(stage)?|zustand|statut|estado"
)
_DIVERSE_FROM = re.compile(
    r"(mustbe|is)?(diverse(ly)?(routed)?|diversity|disjoint|separated?|redundant)"
    r"(from|to|with|of|pair|partner|mate|peer|circuit)+(circuit|service)?(id)?s?"
    r"|(backup|protection|standby)(for|of|circuit)(id)?|protects|protectedby|pairedwith"
)
_OURS = (
    "part_of",
    "same_as",
    "joined",
    "folder",
    "loaded_from",
    "netbox_key",
    "netbox_route",
    "in_layers_as",
    "assumed",
)
"""Properties that the loaders write themselves."""
_LONGEST = 80


@lru_cache(maxsize=4096)
def role_of(table: str, heading: str) -> Role:
    """`table` is the one whose rows the heading describes."""
    words = heading_words(heading[:_LONGEST])
    whole = "".join(words)
    terms = {*words, *(word.removesuffix("s") for word in words), *_runs(words)}
    if heading in _OURS:
        return Role("ordinary")
    if table not in ("risk_groups", "risk_members", "supplies"):
        if _STATUS.fullmatch(whole) and not (whole == "state" and table.endswith("nodes")):
            return Role("status")
        if table in ("services", "lightpaths") and _DIVERSE_FROM.fullmatch(whole):
            return Role("diverse_from")
    if table == "demands":
        return Role("ordinary")
    kinds = [kind for word, kind in RISK_KINDS.items() if word in terms]
    if terms & _REMARKS:  # Duct details may be all the name that a duct has
        return Role("unknown" if kinds and terms & {"description", "detail", "info"} else "remark")
    counts = re.match(r"\s*(#|(number|no\.?|num) of\b)", heading, re.IGNORECASE)
    if counts or (terms & _QUALITIES and ("srlg" not in terms or terms & _ABOUT_AN_SRLG)) or table == "supplies":
        # A count is in the plural. Where no column names a shared risk, its type may be all that is said of it.
        numbered = heading.lstrip().startswith("#") and not whole.endswith("s")
        shared = terms & {"srlg", "shared"} and not counts and "count" not in terms
        named = numbered or shared or {"name", "type"} <= terms or words[-1:] in (["id"], ["ref"])
        if not named and re.search(r"(?i)\(.*(own|\d)", heading) and heads_groups(heading.partition("(")[0]):
            return Role("unknown")  # Duct (owner) may hold the duct, or only its owner
        return Role("suspect" if kinds and named else "ordinary")
    if table.startswith("risk_") and terms & _MEMBERS and (kinds in ([], ["cable"]) or terms & {"in", "member"}):
        return Role("members")
    if kinds and terms & {"with", "as"}:  # Shares duct with: its cells name links, not ducts
        return Role("suspect")
    if kinds:
        # A service is in no group, and the "cable" of equipment is as a rule its patch cord.
        vague = table == "services" or (kinds == ["cable"] and table == "nodes")
        return Role("suspect") if vague else Role("risk", next((kind for kind in kinds if kind != "srlg"), "srlg"))
    if terms & PROVIDERS and table in ("fibers", "lightpaths"):
        theirs = terms & (_IDENTIFYING - {"name"} | {"infrastructure", "network"})
        return Role("ordinary") if theirs else Role("risk", "provider")
    if terms & _PLACES and not terms & {"entry", "entrance", "ip", "mac", "management", "group", "loopback"}:
        return Role("place" if table == "nodes" else "ordinary")
    if terms & _SUSPECTS or (terms & PROVIDERS and table == "services"):
        return Role("suspect")
    if terms & _ORDINARY or whole in _IDENTIFYING:
        return Role("ordinary")
    return Role("suspect" if _SUSPECT_ENDINGS.search(whole) else "unknown")


def is_quality(heading: str) -> bool:
    words = heading_words(heading[:_LONGEST])
    return not _QUALITIES.isdisjoint(words) and _IDENTIFYING.isdisjoint(words)


def heads_groups(heading: str) -> bool:
    """Whether it is the bare word for a risk, as `Conduit No.` is. `Mill Bridge` is a name, and no heading."""
    words = [word for word in heading_words(heading[:_LONGEST]) if word not in _AROUND_A_RISK]
    return not _runs(["".join(words)]).isdisjoint(RISK_KINDS)


def heading_words(heading: str) -> list[str]:
    """`srlgId2` is srlg, id and 2."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).replace("%", " percent ")
    return re.findall(r"\d+|[^\W\d_]+", plain(parted).replace("fibre", "fiber"))


def _runs(words: list[str]) -> set[str]:
    """Words that are written apart, and those that are written together with `id`."""
    runs = {"".join(words[at : at + size]) for size in (1, 2, 3, 4) for at in range(len(words))}
    return {re.sub(r"(id|no|nr|name|ref)?s?$", "", run, count=1) for run in runs} | runs

"""What people call the tables and columns, and the units that they write them in."""

import re
import unicodedata
from functools import cache

from underlay.loaders.schema import TABLES

# Columns that are not stored as they stand, but turned into something that is.
GROUPS, MEMBERS, AVAILABILITY, MTBF, MTTR = "srlg", "members", "availability", "mtbf_hours", "mttr_hours"
OVERLOAD = "overload"

# A name that several tables share is settled by the columns; on a tie, by this order.
_TABLE_NAMES = {
    "nodes": "node site pop location vertex vertice router device equipment office",
    "fibers": "fiber fiberlink fiberspan span cable link edge segment physicallink",
    "lightpaths": "lightpath wavelength wave lambda channel och logicallink iplink trail link circuit edge",
    "risk_groups": "riskgroup group srlg srg srlggroup sharedriskgroup sharedrisklinkgroup risk duct",
    "risk_members": "riskmember member membership groupmember riskgroupmember srlgmember srlg srg risk duct",
    "supply_nodes": "supplynode powernode bus buse substation",
    "power_lines": "powerline line branch branche transmissionline",
    "supplies": "supplie supply feed powerfeed powersupplie dependencie",
    "services": "service demand circuit connection",
}

# Names after a slash count only where none before it is there.
_A = "aend enda anode nodea asite sitea aside sidea alocation locationa aloc from fromnode fromsite frombus fbus"
_A += " sourcenode sourcesite startnode node1 site1 end1 endpointa aendpoint aendsite / source src start origin"
_Z = "zend endz znode nodez zsite sitez zside sidez zlocation locationz zloc b bend endb bnode nodeb bsite siteb bside"
_Z += " sideb locationb to tonode tosite tobus tbus targetnode targetsite destinationnode endnode node2 site2 end2"
_Z += " endpointz endpointb zendpoint zendsite bendsite / target destination dest dst end"
_ENDS = {"a": _A, "z": _Z}
_POSITION = {"lat": "latitude", "lon": "longitude lng long"}
_FAILURE = {
    "failure_probability": "failureprob failprob failprobability probabilityoffailure pfail unavailability"
    " / probability prob",
    AVAILABILITY: "avail uptime",
    MTBF: "mtbf meantimebetweenfailures mttf meantimetofailure",
    MTTR: "mttr meantimetorepair repairtime",
}
_IN_GROUPS = {GROUPS: "srlgs srlgid srlgids srg srgs riskgroup riskgroups sharedriskgroup sharedriskgroups"}
_KIND = {"kind": "type category"}
_GROUP = "groupid riskgroup riskgroupid srlg srlgid srg"
_CIRCUIT = "cid circuitref circuitreference circuitno circuitnumber circuitname cktid cctid serviceid"
_ROUTE = "route path hops links fibers fiberroute fiberpath routing"
_COLUMN_NAMES: dict[str, dict[str, str]] = {
    "nodes": {
        "id": "nodeid node nodecode identifier / siteid sitecode code",
        "name": "nodename / sitename label",
        "site": "housedin parentsite parent / siteid sitecode",
        **_POSITION,
        **_FAILURE,
        **_IN_GROUPS,
    },
    "fibers": {
        "id": "fiberid fiber identifier / linkid link spanid span segmentid edgeid / cableid cable",
        "a": f"{_A} devicea",
        "z": f"{_Z} deviceb",
        "length_km": "length fiberlength spanlength len / distance dist km",
        "geometry": "wkt geom thegeom geometrywkt",
        **_FAILURE,
        **_IN_GROUPS,
    },
    "lightpaths": {
        "id": f"lightpathid lightpath identifier / linkid link circuitid circuit / {_CIRCUIT}",
        **_ENDS,
        "route": _ROUTE,
        "layer": "layername",
        "capacity_gbps": "capacity / bandwidth rate speed / bw commitrate cir portspeed",
        "provider": "providername carrier carriername serviceprovider lessor leasedfrom / telco isp",
        "diverse_from": "diverseto diversewith",
        **_IN_GROUPS,
    },
    "risk_groups": {
        "id": f"group {_GROUP} identifier / risk riskid duct ductid",
        **_KIND,
        "probability": "prob eventprobability failureprobability",
        **{name: _FAILURE[name] for name in (AVAILABILITY, MTBF, MTTR)},
        MEMBERS: "member fibers links",
        "parent": "parentgroup parentid parentsrlg",
    },
    "risk_members": {
        "group": f"{_GROUP} / risk riskid duct ductid",
        "member": "memberid members element / fiber fiberid fibers link linkid links",
        "probability": "prob failureprobability conditionalprobability",
    },
    "supply_nodes": {
        "id": "supplynode supplynodeid supplyid supply identifier / bus busid node nodeid",
        **_KIND,
        **_POSITION,
        "power_mw": "power mw",
        **_FAILURE,
        **_IN_GROUPS,
    },
    "power_lines": {
        "id": "lineid line powerline powerlineid branch branchid identifier",
        **_ENDS,
        "reactance": "reactancepu xpu x",
        "limit_mw": "limit rating ratea / capacity",
        **_FAILURE,
        **_IN_GROUPS,
    },
    "supplies": {
        "supplier": "supplierid suppliedby fedby feeder supply supplynode / from source",
        "consumer": "consumerid / to target destination / node site load",
    },
    "services": {
        "id": "serviceid service identifier / circuitid circuit demandid demand",
        **_ENDS,
        "working": "workingroute workingpath work primary primaryroute primarypath mainroute mainpath / route path",
        "protection": "protectionroute protectionpath protect protectroute protectpath protectingpath protection1"
        " backuproute backuppath secondaryroute secondarypath / backup secondary standby",
        "bandwidth_gbps": "bandwidth bw / capacity rate speed",
        "diverse_from": "diverseto diversewith",
        "protection_group": "diversitygroup redundancygroup diversityset / pairid",
        "availability_target": "targetavailability availabilitysla slaavailability / availability sla",
    },
    "demands": {
        "id": "demandid flowid identifier",
        "a": f"{_A} sourcerouter srcnode srcrouter fromrouter sourcepop originnode ingressnode ingressrouter ingresspe"
        " / ingress",
        "z": f"{_Z} destinationrouter destinationsite destinationpop destnode dstnode dstrouter torouter egressnode"
        " egressrouter egresspe / egress sink",
        "gbps": "traffic trafficdemand demandvalue offeredtraffic offeredload peaktraffic volume trafficvolume load"
        " / demand peak busyhour p95 95thpercentile throughput value amount / bandwidth bw rate bitrate",
        "layer": "layername",
    },
}
_METRIC = "igpmetric igpcost igpweight isismetric isiscost ospfcost ospflinkweight ospfmetric"
_METRIC += " linkmetric routingmetric routingweight"
_METRICS = {
    "metric": f"{_METRIC} metricaz metricatoz metricab metricforward forwardmetric metrica ametric"
    " / cost weight linkcost linkweight costaz costatoz",
    "metric_reverse": "reversemetric metricza metricztoa metricba metricz zmetric returnmetric metricback"
    " reverseigpmetric igpmetricreverse igpmetricza reverseospfcost / reversecost costreverse costza costztoa"
    " reverseweight",
}
# These have no say in which table a sheet holds.
_TRAFFIC_NAMES: dict[str, dict[str, str]] = {
    "nodes": {
        "transit": "istransit allowtransit transitallowed",
        OVERLOAD: "overloaded overloadbit isisoverload olbit notransit",
    },
    "fibers": {**_METRICS, "capacity_gbps": "/ capacity linkcapacity bandwidth bw speed linkspeed rate"},
    "lightpaths": _METRICS,
}

_LENGTH = {"km": 1, "kms": 1, "kilometres": 1, "kilometers": 1, "m": 1e-3, "metres": 1e-3, "meters": 1e-3}
_LENGTH |= {"mi": 1.609344, "miles": 1.609344, "ft": 0.0003048, "feet": 0.0003048}
_RATE = {
    f"{prefix}{unit}": 1000.0**power
    for power, prefix in enumerate("kmgt", -2)
    for unit in ("", "b", "bps", "bs", "bit", "bits", "bitps", "bsec", "bitsec")
}
_RATE |= dict.fromkeys(("ge", "gbe", "gig", "gigs", "gige", "gigabit", "gigabits"), 1.0)
_RATE |= dict.fromkeys(("meg", "megs", "megabit", "megabits"), 1e-3)
_RATE |= dict.fromkeys(("bps", "bits", "bitps", "bitsec", "bitspersecond"), 1e-9)
_LINK_SPEED = re.compile(r"(?<![\w./-])(?:1|2\.5|10|25|40|[1248]00)[ -](?:[mg]b|gig)\S*", re.IGNORECASE)
"""`Traffic on the 100 Gbps backbone` names no unit."""
_POWER = {"kw": 1e-3, "mw": 1, "gw": 1e3}
_SHARE = {"percent": 0.01, "pct": 0.01}
_TIME = {"h": 1, "hr": 1, "hrs": 1, "hour": 1, "hours": 1, "min": 1 / 60, "minutes": 1 / 60, "d": 24, "day": 24}
_TIME |= {"days": 24, "months": 730, "y": 8760, "yr": 8760, "yrs": 8760, "year": 8760, "years": 8760}
_DEGREES = {"deg": 1.0, "degrees": 1.0, "wgs84": 1.0}
UNITS: dict[str, dict[str, float]] = {
    "length_km": _LENGTH,
    **dict.fromkeys(("capacity_gbps", "bandwidth_gbps", "gbps"), _RATE),
    **dict.fromkeys(("power_mw", "limit_mw"), _POWER),
    **dict.fromkeys(("failure_probability", "probability", "availability_target", AVAILABILITY), _SHARE),
    **dict.fromkeys((MTBF, MTTR), _TIME),
    **dict.fromkeys(("lat", "lon"), _DEGREES),
}
"""By column, what a number in each unit is multiplied by."""


def words(text: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text).casefold().replace("%", " percent ").replace("fibre", "fiber")
    return re.findall(r"[^\W_]+", text)


def squeezed(text: str) -> str:
    """A name without its case, spaces and punctuation."""
    return "".join(words(text))


def rate_in(text: str) -> float | None:
    """In Gbit/s, the unit that a title or a heading names anywhere, as `Peak Mb/s in March` does."""
    parts = words(_LINK_SPEED.sub(" ", text[:200]))
    runs = ("".join(parts[at : at + size]) for at in range(len(parts)) for size in (2, 1))
    return next((_RATE[run] for run in runs if run in _RATE and len(run) > 2 and "b" in run), None)


def tables_called(name: str) -> list[str]:
    """The tables that a file or sheet of this name may hold: those that match the most of its words."""
    parts = [word for part in words(name) for word in re.findall(r"\d+|\D+", part)][:20]
    for size in range(len(parts), 0, -1):
        runs = {"".join(parts[start : start + size]) for start in range(len(parts) - size + 1)}
        runs |= {run.removesuffix("s") for run in runs}
        if found := [table for table, names in _TABLE_NAMES.items() if not runs.isdisjoint(names.split())]:
            return found
    return []


@cache
def column_names(table: str) -> dict[str, dict[str, int]]:
    """For each squeezed name, the columns that it may mean, each with a rank; rank 0 is the column's own name."""
    synonyms = _COLUMN_NAMES[table]
    own = [column.name for column in TABLES[table].columns if column.name not in _TRAFFIC_NAMES.get(table, ())]
    return _ranked([*own, *synonyms], synonyms)


@cache
def traffic_names(table: str) -> dict[str, dict[str, int]]:
    synonyms = _TRAFFIC_NAMES.get(table, {})
    return _ranked(list(synonyms), synonyms)


def _ranked(columns: list[str], synonyms: dict[str, str]) -> dict[str, dict[str, int]]:
    names: dict[str, dict[str, int]] = {}
    for column in dict.fromkeys(columns):
        for rank, group in enumerate([squeezed(column), *synonyms.get(column, "").split("/")]):
            for name in group.split():
                names.setdefault(name, {}).setdefault(column, rank)
    return names

"""Net2Plan's older designs, rewritten in the shape that it has used since version 4."""

from copy import deepcopy
from typing import TYPE_CHECKING

from underlay.loaders.formats.common.fields import Malformed, shown
from underlay.loaders.formats.common.markup import tag

if TYPE_CHECKING:
    from lxml.etree import _Element

_RENAMED_SINCE_1 = {
    "linkLengthInKm": "lengthInKm",
    "linkCapacityInErlangs": "capacity",
    "offeredTrafficInErlangs": "offeredTraffic",
    "carriedTrafficInErlangs": "carriedTraffic",
    "mttf": "meanTimeToFailInHours",
    "mttr": "meanTimeToRepairInHours",
}
_LISTS_OF_1 = (
    ("route", "linkEntry", "seqLinks"),
    ("route", "protectionSegmentEntry", "backupSegmentList"),
    ("srg", "linkEntry", "links"),
    ("srg", "nodeEntry", "nodes"),
)
_OWN_IN_1 = {"id", "name", "xCoord", "yCoord", "originNodeId", "destinationNodeId", *_RENAMED_SINCE_1}


def current_form(root: "_Element") -> "_Element":
    version = root.get("version", "1")
    if tag(root) != "network":
        raise Malformed("is not a Net2Plan design")
    if version == "1":
        return _from_version_1(deepcopy(root))
    if version in ("2", "3"):
        return _from_version_2(deepcopy(root))
    if version not in ("4", "5", "6"):
        raise Malformed(f"is a Net2Plan design of version {shown(version)}, and only versions up to 6 are read")
    return root


def _from_version_1(root: "_Element") -> "_Element":
    """It has one layer, numbers its elements by their order, and holds the user's attributes beside its own."""
    layer = root.makeelement("layer", {"id": "0"})
    for path, name, parent in (
        ("physicalTopology/node", "node", root),
        ("physicalTopology/link", "link", layer),
        ("demandSet/demandEntry", "demand", layer),
        ("routingInfo/route", "route", layer),
        ("srgInfo/srg", "srg", root),
    ):
        for position, element in enumerate(root.findall(path)):
            for key, value in element.items():
                if key in _RENAMED_SINCE_1:
                    element.set(_RENAMED_SINCE_1[key], value)
                elif key not in _OWN_IN_1 and name in ("node", "link"):
                    element.append(root.makeelement("attribute", {"key": key, "value": value}))
            element.tag = name
            element.set("id", str(position))
            parent.append(element)
    root.append(layer)
    for name, entry, attribute in _LISTS_OF_1:
        for element in root.iter(name):
            element.set(attribute, " ".join(each.get("id", "") for each in element.iterfind(entry)))
    return root


def _from_version_2(root: "_Element") -> "_Element":
    """Each layer numbers its links and demands from 0, so with several layers the layer's number goes in front."""
    layers = root.findall("layer")

    def qualify(element: "_Element", name: str, layer: str | None) -> None:
        if len(layers) > 1 and name in element.attrib:
            element.set(name, " ".join(f"{layer}.{each}" for each in element.get(name, "").split()))

    for layer in layers:
        for element in layer.iterdescendants():
            for name in ("id", "demandId", "linkId", "seqLinks"):
                qualify(element, name, layer.get("id"))
    for coupling in root.findall("layerCoupling"):
        coupling.tag = "layerCouplingDemand"
        qualify(coupling, "upperLayerLinkId", coupling.get("upperLayerId"))
        qualify(coupling, "lowerLayerDemandId", coupling.get("lowerLayerId"))
    for member in root.iterfind("srg/link"):
        qualify(member, "linkId", member.get("layerId"))
    return root

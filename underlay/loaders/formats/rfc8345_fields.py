"""What the TE (RFC 8795) and OpenROADM augmentations say of a node or a link: its state, SRLGs, length and capacity."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from underlay.loaders.formats.common.fields import Record, inside, items, number, required, text
from underlay.loaders.formats.common.states import worst_status

PASSED_OVER = {
    "te-nsrlgs": "a claim of diversity is not taken on trust",
    "link-protection-type": "a link's own protection is not counted",
    "primary-path": "an underlay path is not followed; the route comes from supporting links",
    "backup-path": "a link's own protection is not counted",
    "connectivity-matrices": "a node is taken to join any of its links",
    "inter-domain-plug-id": "networks are joined only by their links and supporting nodes",
    "supporting-termination-point": "the route comes from supporting links",
    "component-links": "a bundle of interfaces is one link",
    "tunnel-termination-point": "tunnels are not read",
    "eqpt-srg-id": "a circuit pack fails only with its node",
}
"""Fields that bear on what is joined or shared and are not read, with what holds instead."""

_BANDWIDTH = re.compile(r"\d{1,20}(\.\d+)?|0x[\da-f]{1,16}(\.[\da-f]*)?(p\+?\d{0,2}\d)?")
_SLOWEST_LINK = 64_000
"""In bit/s."""

_STATE_PATHS = (
    ("administrative-state",),
    ("operational-state",),
    ("lifecycle-state",),
    ("te", "oper-status"),
    ("te", "admin-status"),
    ("te", "te-link-attributes", "admin-status"),
    ("te", "te-node-attributes", "admin-status"),
)
_STATES = {
    "active": "up inService degraded deployed deployed-augmented deployed-updating",
    "planned": "planned proposed draft deploying deploy-failed",
    "offline": "down outOfService testing maintenance preparing-maintenance",
    "retired": "undeploying undeployed undeploy-failed",
}
_STATUS_OF = {state.lower(): status for status, states in _STATES.items() for state in states.split()}


def local(name: str) -> str:
    return name.rpartition(":")[2]


def without_modules(value: Any) -> Any:
    """Writers differ in where they put a module's name before a key."""
    if isinstance(value, dict):
        return {local(key): without_modules(inner) for key, inner in value.items()}
    return [without_modules(inner) for inner in value] if isinstance(value, list) else value


def found(value: object, wanted: str) -> Iterator[Any]:
    """The values of a key at any depth, since each augmentation nests it differently."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from items(inner) if key == wanted else found(inner, wanted)
    elif isinstance(value, list):
        for inner in value:
            yield from found(inner, wanted)


def field_names(value: object) -> set[str]:
    if isinstance(value, dict):
        return set(value).union(*map(field_names, value.values()))
    return set().union(*map(field_names, value)) if isinstance(value, list) else set()


def status(*parts: object) -> str | None:
    """Of something that needs all these parts. A state that neither model defines, `unknown` too, stays as written."""
    states = filter(None, (text(inside(part, *path)) for part in parts for path in _STATE_PATHS))
    return worst_status(_STATUS_OF.get(local(state).lower(), state) for state in states)


def is_abstract(element: Record, kind: str) -> bool:
    attributes = inside(element, "te", f"te-{kind}-attributes")
    return isinstance(attributes, dict) and attributes.get("is-abstract", False) not in (False, "false")


def srlgs(link: Record, what: str) -> list[str]:
    listed = [value for group in found(link, "te-srlgs") for value in items(inside(group, "value"))]
    return [required(value, f"an SRLG of {what}") for value in (*listed, *found(link, "SRLG-Id"))]


def metric(link: Record) -> str | None:
    """What the IGP routes by: RFC 8346's first metric, or TE's copy of it. A TE metric steers only tunnels."""
    given = inside(link, "l3-link-attributes", "metric1"), inside(link, "te", "te-link-attributes", "te-igp-metric")
    return next(filter(None, map(text, given)), None)


def capacity_gbps(link: Record) -> float | None:
    """TE's maximum bandwidth: Ethernet's in kbit/s, or RFC 8776's one number in bytes a second.

    OTN and WDM put lists or counts of channels in the same field, and those give no rate.
    """
    bandwidth = inside(link, "te", "te-link-attributes", "max-link-bandwidth", "te-bandwidth")
    for field, bits in (("eth-bandwidth", 1000), ("generic", 8)):
        if _BANDWIDTH.fullmatch(given := (text(inside(bandwidth, field)) or "").lower()):
            rate = (float.fromhex(given) if "x" in given else float(given)) * bits
            return float(f"{rate / 1e9:.6g}") if rate >= _SLOWEST_LINK else None
    return None


def length_km(link: Record, what: str) -> float | None:
    """The link, its span and its amplified sections may each list the same stretches."""
    listings = [
        link.get("link-concatenation"),
        *(inside(link, "OMS-attributes", key) for key in ("span", "amplified-link")),
    ]
    metres = max(
        sum(number(value, f"SRLG-length of {what}") or 0 for value in found(listing, "SRLG-length"))
        for listing in listings
    )
    return number(link.get("link-length"), f"link-length of {what}") or metres / 1000 or None


class Templates:
    """TE templates, which give their attributes to the nodes and links that name them."""

    def __init__(self) -> None:
        self._named: dict[tuple[str, str | None], Record] = {}

    def add(self, networks: object) -> None:
        listed = inside(networks, "te", "templates")
        for kind in ("node", "link"):
            for template in items(inside(listed, f"{kind}-template")):
                self._named[kind, text(inside(template, "name"))] = template

    def missing(self, element: Record, kind: str) -> list[str]:
        return [name for name in self._names(element, kind) if (kind, name) not in self._named]

    def applied(self, element: Record, kind: str) -> Record:
        """An attribute comes from the element, or else from the template with the lowest priority number.

        The element's SRLGs are added to the template's, and those of templates that tie to each other.
        """
        templates = [self._named[kind, name] for name in self._names(element, kind) if (kind, name) in self._named]
        if not templates:
            return element
        key = f"te-{kind}-attributes"
        templates.sort(key=_priority)
        attributes: dict[str, Any] = {}
        for each in (*reversed(templates), element["te"]):
            attributes |= given if isinstance(given := inside(each, key), Mapping) else {}
        with_srlgs = [each for each in templates if inside(each, key, "te-srlgs")]
        winners = [each for each in with_srlgs if _priority(each) == _priority(with_srlgs[0])]
        attributes["te-srlgs"] = [inside(each, key, "te-srlgs") for each in (element["te"], *winners)]
        return {**element, "te": {**element["te"], key: attributes}}

    @staticmethod
    def _names(element: Record, kind: str) -> list[str]:
        return [required(name, "a template's name") for name in items(inside(element, "te", f"te-{kind}-template"))]


def _priority(template: Record) -> float:
    priority = number(inside(template, "priority"), "a template's priority")
    return float("inf") if priority is None else priority

"""The networks in an RFC 8345 document, however it is wrapped."""

from collections.abc import Mapping
from typing import Any

from underlay.loaders.formats import rfc8345_fields as fields
from underlay.loaders.formats.common.builder import Builder
from underlay.loaders.formats.common.fields import (
    Record,
    inside,
    items,
    text,
)
from underlay.loaders.formats.rfc8345_fields import found, local, without_modules
from underlay.loaders.names import name_key


def networks_of(document: Any) -> list[Any]:
    """The networks, from a whole datastore or from a RESTCONF reply for a part of it."""
    listed = items(unwrapped(document, "data", "networks", "network"))
    return [without_modules(each) for each in listed if isinstance(each, dict) and "network-id" in map(local, each)]


def unwrapped(document: Any, *wrappers: str) -> Any:
    for wrapper in wrappers:
        if isinstance(document, dict):
            document = next((value for key, value in document.items() if local(key) == wrapper), document)
    return document


def respell_references(builder: Builder, networks: Mapping[str, Record]) -> None:
    """`OPTICAL` for `optical` would be taken for a network that is not in the load, with sites of its own."""
    spellings = {name_key(name): name for name in networks}
    for kind in ("network", "node", "link"):
        for entry in found(list(networks.values()), f"supporting-{kind}"):
            given = text(inside(entry, "network-ref"))
            if given and given not in networks and name_key(given) in spellings:
                entry["network-ref"] = spellings[name_key(given)]
                builder.count("references to a network in another spelling, taken for it", given)


def account_for(builder: Builder, network: Record) -> None:
    present = fields.field_names(network)
    for name, instead in fields.PASSED_OVER.items():
        if name in present:
            builder.account(name, "skipped", instead)
    if "future-SRLGs" in present:
        builder.account("future-SRLGs", "used", "as SRLGs that hold already")

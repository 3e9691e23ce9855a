"""Writing verdicts to circuits in NetBox: two custom fields and a tag, only where they differ, and nothing else."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from underlay.loaders.formats.common.fields import Record, inside, items, text
from underlay.loaders.formats.netbox.api import NetBox, NoPermission, Rejected
from underlay.loaders.formats.netbox.objects import PATH
from underlay.loaders.formats.netbox.protection import CIRCUIT, VIRTUAL_CIRCUIT
from underlay.loaders.formats.netbox.recorded import CAUSE_FIELD, TAG, VERDICT_FIELD
from underlay.loaders.formats.netbox.rows import object_key
from underlay.loaders.problems import InputError, Problem

SHARED_RISK = "shared risk"
CIRCUIT_TYPES = {"circuits/circuits": CIRCUIT, "circuits/virtual-circuits": VIRTUAL_CIRCUIT}
_LABELS = {VERDICT_FIELD: "Diversity", CAUSE_FIELD: "Cause"}
_CIRCUITS_A_REQUEST = 50
"""NetBox saves and logs them one by one, within its web server's time limit."""


class Verdict(NamedTuple):
    verdict: str | None = None
    cause: str | None = None


@dataclass(frozen=True)
class Change:
    circuit: str | None
    """Its circuit id."""
    object: str
    """Its path in NetBox's API."""
    was: str | None
    verdict: str | None
    cause: str | None


@dataclass(frozen=True)
class WrittenBack:
    server: str
    applied: bool
    changes: tuple[Change, ...]
    unchanged: int
    not_found: int
    """Circuits that have left NetBox since the load, or that the token may not view."""
    created: tuple[str, ...]
    """The custom fields and the tag that NetBox lacked."""


def write_back(netbox: NetBox, verdicts: Mapping[str, Verdict], *, apply: bool) -> WrittenBack:
    """`verdicts` are by `object_key`, so none can reach another NetBox's circuit of the same number."""
    found = [
        circuit
        for path in CIRCUIT_TYPES
        if any(key.startswith(f"{path}/") for key in verdicts)
        for fields in netbox.all(path, ("cid", "created", "tags", "custom_fields")).values()
        if object_key(circuit := {**fields, PATH: path}) in verdicts
    ]
    due = [(circuit, verdict) for circuit in found if _differences(circuit, verdict := verdicts[object_key(circuit)])]
    created = [*_add_fields(netbox, due, apply), *_add_tag(netbox, found, due, apply)]
    rejected: list[Problem] = []
    for path in CIRCUIT_TYPES if apply else ():
        own = [pair for pair in due if pair[0][PATH] == path]
        for start in range(0, len(own), _CIRCUITS_A_REQUEST):
            rejected += _save(netbox, path, own[start : start + _CIRCUITS_A_REQUEST])
    if rejected:
        raise InputError(rejected)
    changes = tuple(
        Change(text(circuit.get("cid")), _path(circuit), _field(circuit, VERDICT_FIELD), *verdict)
        for circuit, verdict in due
    )
    return WrittenBack(netbox.name, apply, changes, len(found) - len(due), len(verdicts) - len(found), tuple(created))


def _differences(circuit: Record, verdict: Verdict) -> dict[str, Any]:
    """The body of a PATCH. NetBox merges custom fields, and changes one tag without being sent the others."""
    body: dict[str, Any] = {}
    if fields := {name: value for name, value in zip(_LABELS, verdict, strict=True) if _field(circuit, name) != value}:
        body["custom_fields"] = fields
    if _is_tagged(circuit) != (verdict.verdict == SHARED_RISK):
        body["remove_tags" if _is_tagged(circuit) else "add_tags"] = [{"slug": TAG}]
    return body


def _save(netbox: NetBox, path: str, due: Sequence[tuple[Record, Verdict]]) -> list[Problem]:
    """Returns the circuits that NetBox would not save."""
    try:
        saved = netbox.call("PATCH", path, [{"id": each["id"], **_differences(each, verdict)} for each, verdict in due])
    except Rejected as error:  # it takes all or none, so one circuit that lacks a required field would stop the rest
        if len(due) == 1:
            mend = "mend it in NetBox; the other circuits were written"
            return [Problem(error.problems[0].cause, f"{netbox.name}, circuit {due[0][0].get('cid')}", mend=mend)]
        return [problem for pair in due for problem in _save(netbox, path, [pair])]
    # Older versions pass over add_tags and remove_tags, and need the whole list; their reply has it as it is now.
    wanted = {each["id"]: verdict.verdict == SHARED_RISK for each, verdict in due}
    retagged = []
    for circuit in saved:
        if _is_tagged(circuit) != wanted[circuit["id"]]:
            others = [{"slug": tag["slug"]} for tag in circuit["tags"] if tag["slug"] != TAG]
            retagged.append({"id": circuit["id"], "tags": others + [{"slug": TAG}] * wanted[circuit["id"]]})
    if retagged:
        netbox.call("PATCH", path, retagged)
    return []


def _add_fields(netbox: NetBox, due: Sequence[tuple[Record, Verdict]], apply: bool) -> Iterator[str]:
    for name, label in _LABELS.items():
        lacking = {CIRCUIT_TYPES[each[PATH]] for each, _ in due if name not in (each.get("custom_fields") or {})}
        if lacking and apply:
            defined = netbox.all("extras/custom-fields", ["object_types"], name=name).values()
            for field in defined:
                types = sorted(lacking.union(field["object_types"]))
                netbox.call("PATCH", "extras/custom-fields", [{"id": field["id"], "object_types": types}])
            if not defined:
                look = {"label": label, "group_name": "Underlay", "ui_editable": "no"}
                field = {"name": name, "type": "text", "object_types": sorted(lacking), **look}
                netbox.call("POST", "extras/custom-fields", field)
        if lacking:
            yield f"custom field {name}"


def _add_tag(netbox: NetBox, found: Sequence[Record], due: Sequence[tuple[Record, Verdict]], apply: bool) -> list[str]:
    if any(map(_is_tagged, found)) or all(verdict.verdict != SHARED_RISK for _, verdict in due):
        return []
    exists = True
    with suppress(NoPermission):  # a token may set a tag without the right to list tags
        exists = bool(netbox.all("extras/tags", ["slug"], slug=TAG))
    if apply and not exists:
        netbox.call("POST", "extras/tags", {"name": "Underlay: shared risk", "slug": TAG, "color": "f44336"})
    return [] if exists else [f"tag {TAG}"]


def _path(circuit: Record) -> str:
    return f"{circuit[PATH]}/{circuit['id']}"


def _field(circuit: Record, name: str) -> str | None:
    return text(inside(circuit, "custom_fields", name))


def _is_tagged(circuit: Record) -> bool:
    return any(inside(tag, "slug") == TAG for tag in items(circuit.get("tags")))

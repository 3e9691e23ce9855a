"""NetBox's objects, fetched a whole list at a time when first needed, with only the fields that are used."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from underlay.loaders.formats.common.fields import Record
from underlay.loaders.formats.netbox.api import NetBox, NoPermission, NoSuchPath, key_of

PATH = "\0path"
"""The key under which each object holds the path of its list."""
PATHWAYS = "plugins/pathways"
_IDS_A_REQUEST = 250
"""Web servers limit a request's first line to about 4,000 characters."""
_OWN = "created tags custom_fields"
_CABLED = {"cabled": "true"}


class _List(NamedTuple):
    fields: str
    """Those of all versions together; NetBox passes over any that it does not know."""
    filters: Mapping[str, str] = {}


_LISTS = {
    "dcim/sites": _List(f"slug name status latitude longitude region facility {_OWN}"),
    "dcim/locations": _List(f"slug name site parent {_OWN}"),
    "dcim/racks": _List(f"name site location {_OWN}"),
    "dcim/devices": _List(
        f"name status site location rack parent_device virtual_chassis {_OWN}", {"exclude": "config_context"}
    ),
    "dcim/cables": _List(f"label status profile bundle length length_unit description {_OWN}"),
    "dcim/cable-bundles": _List(f"name {_OWN}"),
    "dcim/cable-terminations": _List("cable cable_end termination_type termination_id connector"),
    "dcim/interfaces": _List("name device enabled mgmt_only speed created", _CABLED),
    "dcim/front-ports": _List("device positions rear_ports rear_port rear_port_position", _CABLED),
    "dcim/rear-ports": _List("device positions", _CABLED),
    "dcim/power-ports": _List("name device created", _CABLED),
    "dcim/power-outlets": _List("device power_port status", _CABLED),
    "dcim/power-panels": _List(f"name site location {_OWN}"),
    "dcim/power-feeds": _List(f"name status power_panel rack {_OWN}"),
    "circuits/providers": _List(f"slug name {_OWN}"),
    "circuits/provider-networks": _List(f"name provider {_OWN}"),
    "circuits/circuits": _List(f"cid provider type status commit_rate description {_OWN}"),
    "circuits/circuit-terminations": _List(
        f"circuit term_side termination_type termination site provider_network port_speed cable {_OWN}"
    ),
    "circuits/circuit-groups": _List("slug name created"),
    "circuits/circuit-group-assignments": _List("group priority member_type member_id circuit"),
    "circuits/virtual-circuits": _List(f"cid provider_network type status description {_OWN}"),
    "circuits/virtual-circuit-terminations": _List(f"virtual_circuit interface {_OWN}"),
    f"{PATHWAYS}/cable-segments": _List("cable pathway sequence lashed_with"),
    f"{PATHWAYS}/pathways": _List("label pathway_type start_structure end_structure created tags"),
    f"{PATHWAYS}/conduits": _List("conduit_bank"),
    f"{PATHWAYS}/innerducts": _List("parent_conduit"),
    f"{PATHWAYS}/structures": _List("name structure_type site created tags"),
    f"{PATHWAYS}/circuit-geometries": _List("circuit created"),
}
_ESSENTIAL = ("dcim/sites", "circuits/circuits", "circuits/circuit-terminations")


class Objects:
    def __init__(self, netbox: NetBox) -> None:
        self.netbox = netbox
        self.fetched: dict[str, dict[int, Record]] = {}
        self.denied: list[str] = []
        """The lists that the token may not view. They count as empty."""

    def __getitem__(self, path: str) -> dict[int, Record]:
        if path not in self.fetched:
            self.fetched[path] = self._fetch(path, _LISTS[path].fields, **_LISTS[path].filters)
        return self.fetched[path]

    def get(self, path: str, related: object) -> Record:
        """The whole of a related object; empty where there is none, or the token may not view it."""
        return self[path].get(key, {}) if (key := key_of(related)) else {}

    def by(self, path: str, field: str) -> dict[int, list[Record]]:
        """The objects of a list by the id of the one that a field of theirs names."""
        grouped = defaultdict(list)
        for each in self[path].values():
            grouped[key_of(each.get(field))].append(each)
        return grouped

    def some(self, path: str, fields: str, keys: Iterable[int]) -> dict[int, Record]:
        return {key: each for ids in _batches(keys) for key, each in self._fetch(path, fields, id=ids).items()}

    def layer(self, path: str, keys: Iterable[int]) -> list[object]:
        """The replies of a list that has no pages."""
        with self._unless_refused(path):
            return [self.netbox.call("GET", path, query={"id": ids}) for ids in _batches(keys)]
        return []

    def _fetch(self, path: str, fields: str, **filters: object) -> dict[int, Record]:
        with self._unless_refused(path):
            return {key: {**each, PATH: path} for key, each in self.netbox.all(path, fields.split(), **filters).items()}
        return {}

    @contextmanager
    def _unless_refused(self, path: str) -> Iterator[None]:
        try:
            yield
        except (NoPermission, NoSuchPath) as refusal:
            if path in _ESSENTIAL:
                raise
            if isinstance(refusal, NoPermission) and path not in self.denied:
                self.denied.append(path)


def _batches(keys: Iterable[int]) -> Iterator[list[int]]:
    wanted = sorted(set(keys))
    return (wanted[start : start + _IDS_A_REQUEST] for start in range(0, len(wanted), _IDS_A_REQUEST))

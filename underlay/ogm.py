"""The graph as py2neo objects, for scripts that use py2neo already. It needs the `py2neo` extra.

py2neo is no longer maintained, so nothing else here imports it. On Neo4j 5.26 its queries and object mapper work and
its schema calls do not.
"""

from typing import Any, Self

from py2neo.ogm import Model, Property, Repository

from underlay.inventory.connection import connect

__all__ = [
    "Demand",
    "Fiber",
    "Finding",
    "Lightpath",
    "Node",
    "PowerLine",
    "RiskGroup",
    "Service",
    "SupplyNode",
    "repository",
]


def repository() -> Any:
    """A py2neo Repository on the server that NEO4J_URI names, or else on the local one."""
    with connect() as connection:
        return Repository(connection.address, auth=connection.login, name=connection.database)


def _related(relationship: str, *labels: str, incoming: bool = False, **matching: str) -> property:
    """Neighbours in order, read only. py2neo's own related sets ignore labels and lose hops when they are saved."""

    def neighbours(element: Any) -> list[Any]:
        node = element.__node__
        found = node.graph.match((None, node) if incoming else (node, None), relationship).where(**matching)
        others = [(r["hop"] or 0, r["end"] or "", r.start_node if incoming else r.end_node) for r in found]
        others.sort(key=lambda entry: (*(() if incoming else entry[:2]), entry[2]["id"]))
        nodes = [other for _, _, other in others]
        nodes = list(dict.fromkeys(nodes)) if incoming else nodes
        return [globals()[label].wrap(other) for other in nodes for label in labels if other.has_label(label)]

    return property(neighbours)


class _Element(Model):  # type: ignore[misc]
    """Its key stays py2neo's default, the node's identity: `id` alone would merge the networks of a database."""

    network = Property()
    id = Property()

    @classmethod
    def find(cls, repository: Any, network: str, id: str) -> Self | None:
        found: Self | None = cls.match(repository).where(network=network, id=id).first()
        return found


class Node(_Element):
    name = Property()
    lat = Property()
    lon = Property()
    failure_probability = Property()
    transit = Property()
    services_lost = Property()
    sites = _related("HOUSED_IN", "Node")
    fibers = _related("ENDS_AT", "Fiber", incoming=True)
    feeds = _related("SUPPLIES", "SupplyNode", "Node", incoming=True)
    groups = _related("AFFECTS", "RiskGroup", incoming=True)


class Fiber(_Element):
    length_km = Property()
    failure_probability = Property()
    geometry = Property()
    capacity_gbps = Property()
    metric = Property()
    metric_reverse = Property()
    services_lost = Property()
    ends = _related("ENDS_AT", "Node")
    lightpaths = _related("RIDES", "Lightpath", incoming=True)
    groups = _related("AFFECTS", "RiskGroup", incoming=True)


class Lightpath(_Element):
    layer = Property()
    capacity_gbps = Property()
    metric = Property()
    metric_reverse = Property()
    ends = _related("ENDS_AT", "Node")
    route = _related("RIDES", "Fiber", "Lightpath")
    services = _related("USES", "Service", incoming=True)


class RiskGroup(_Element):
    kind = Property()
    probability = Property()
    services_lost = Property()
    members = _related("AFFECTS", "Fiber", "Node", "Lightpath", "SupplyNode", "PowerLine")


class SupplyNode(_Element):
    kind = Property()
    lat = Property()
    lon = Property()
    power_mw = Property()
    failure_probability = Property()
    services_lost = Property()
    consumers = _related("SUPPLIES", "Node", "SupplyNode")


class PowerLine(_Element):
    reactance = Property()
    limit_mw = Property()
    failure_probability = Property()
    services_lost = Property()
    ends = _related("ENDS_AT", "SupplyNode")


class Service(_Element):
    bandwidth_gbps = Property()
    availability_target = Property()
    diverse = Property()
    fatal_risks = Property()
    unavailability = Property()
    ends = _related("ENDS_AT", "Node")
    working = _related("USES", "Fiber", "Lightpath", role="working")
    protection = _related("USES", "Fiber", "Lightpath", role="protection")
    findings = _related("ABOUT", "Finding", incoming=True)


class Demand(_Element):
    a = Property()
    z = Property()
    gbps = Property()
    layer = Property()
    assumed = Property()


class Finding(_Element):
    kind = Property()
    severity = Property()
    status = Property()
    message = Property()
    services = _related("ABOUT", "Service")
    causes = _related("CAUSED_BY", "Fiber", "Node", "Lightpath", "RiskGroup", "SupplyNode", "PowerLine")

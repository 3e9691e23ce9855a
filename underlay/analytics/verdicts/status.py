"""What is planned, offline or retired counts as down for good, and so is left out of the network."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from underlay.analytics.network import Declared, LostRoute, Network, OutOfService, Service


def in_service(network: Network, inactive: Mapping[str, str]) -> Network:
    """The network without the `inactive` things (references, each with its status) and all that needs them."""
    out = _causes(network, inactive)
    services, lost = [], []
    for service in network.services:
        ref = f"service:{service.id}"
        if out.get(ref) == ref:
            continue
        causes = [out.get(ref) or next(filter(None, map(out.get, route)), None) for route in service.routes]
        lost += [LostRoute(service.id, position, cause) for position, cause in enumerate(causes) if cause]
        if ref not in out:
            services.append(_without_routes(service, causes) if any(causes) else service)
    return replace(
        network,
        nodes=tuple(row for row in network.nodes if f"node:{row.id}" not in out),
        fibers=tuple(row for row in network.fibers if f"fiber:{row.id}" not in out),
        lightpaths=tuple(row for row in network.lightpaths if f"lightpath:{row.id}" not in out),
        risk_members=tuple(row for row in network.risk_members if row.member not in out),
        supply_nodes=tuple(row for row in network.supply_nodes if f"supply:{row.id}" not in out),
        power_lines=tuple(row for row in network.power_lines if f"line:{row.id}" not in out),
        supplies=tuple(row for row in network.supplies if row.supplier not in out and row.consumer not in out),
        services=tuple(services),
        demands=tuple(row for row in network.demands if f"demand:{row.id}" not in out),
        out_of_service=tuple(OutOfService(ref, cause, inactive[cause]) for ref, cause in sorted(out.items())),
        lost_routes=tuple(lost),
    )


def stranded(network: Network) -> set[str]:
    """The ids of the services that have routes on record, and none in service."""
    weakened = {lost.service for lost in network.lost_routes}
    return weakened - {service.id for service in network.services if service.routes} if weakened else weakened


def lone_circuits(network: Network) -> Iterator[tuple[Declared, str, dict[str, str]]]:
    """Each declared pair or group with just one circuit in service: that circuit, and the others with their causes."""
    dead = stranded(network)
    causes = {f"service:{lost.service}": lost.cause for lost in network.lost_routes if lost.service in dead}
    causes |= {thing.ref: thing.cause for thing in network.out_of_service}
    for declared in network.declared if causes else ():
        live = [ref for ref in declared.circuits if ref not in causes]
        if len(live) == 1:
            yield declared, live[0], {ref: causes[ref] for ref in declared.circuits if ref in causes}


def _without_routes(service: Service, causes: list[str | None]) -> Service:
    return service._replace(routes=tuple(r for r, cause in zip(service.routes, causes, strict=True) if not cause))


def _causes(network: Network, inactive: Mapping[str, str]) -> dict[str, str]:
    """For each thing that is out of service, the inactive thing that keeps it so."""
    dependents = defaultdict(list)
    for thing, needed in _needs(network):
        for ref in needed:
            dependents[ref].append((thing, needed))
    out = {ref: ref for ref in sorted(inactive)}
    queue = list(out)
    for ref in queue:
        for thing, needed in dependents[ref]:
            if thing not in out and all(other in out for other in needed):
                out[thing] = out[ref]
                queue.append(thing)
    return out


def _needs(network: Network) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Each thing, with some things of which it needs at least one."""
    yield from ((f"node:{node.id}", (f"node:{node.site}",)) for node in network.nodes if node.site)
    for kind, rows in (("fiber", network.fibers), ("lightpath", network.lightpaths), ("service", network.services)):
        yield from ((f"{kind}:{row.id}", (f"node:{end}",)) for row in rows for end in (row.a, row.z))
    yield from ((f"lightpath:{row.id}", (hop,)) for row in network.lightpaths for hop in row.route)
    feeds, lines = defaultdict(list), defaultdict(list)
    for supply in network.supplies:
        feeds[supply.consumer].append(supply.supplier)
    for line in network.power_lines:
        for end in (line.a, line.z):
            lines[end].append(f"line:{line.id}")
            yield f"line:{line.id}", (f"supply:{end}",)
    yield from ((consumer, tuple(suppliers)) for consumer, suppliers in feeds.items())
    sources = set(_grid_sources(network)) if lines else set()
    # With no line left, a bus would no longer count as part of the grid, and would seem to need no power.
    for bus in network.supply_nodes:
        if bus.id in lines and bus.id not in sources:
            yield f"supply:{bus.id}", tuple(lines[bus.id])


def _grid_sources(network: Network) -> tuple[str, ...]:
    from underlay.analytics.grid.cascade import Grid

    return Grid(network).sources

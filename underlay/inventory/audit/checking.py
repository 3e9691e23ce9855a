"""What the audit's checks share: the analysed network, and the words for its things."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from underlay.analytics.failure.diversity import Diversity
from underlay.analytics.failure.events import Events, independent
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.fingerprints import Fingerprints
from underlay.analytics.network import Service, id_of
from underlay.analytics.verdicts.evidence import Records
from underlay.analytics.verdicts.services import Verdicts
from underlay.inventory.audit.ground import ground_words, is_made_up
from underlay.inventory.audit.reuse import Reuse
from underlay.inventory.audit.routes import route_diversity
from underlay.inventory.finding import Finding, FindingKind
from underlay.inventory.severity import Severity
from underlay.loaders.wording import listed

_MARK = re.compile("\0([0-9]+)\0")
_NOUNS = {"line": "power line"}


def worst_first(services: Iterable[Service]) -> list[Service]:
    return sorted(services, key=lambda service: (-(service.bandwidth_gbps or 0), service.id))


def service_refs(services: Iterable[Service]) -> list[str]:
    return [f"service:{service.id}" for service in services]


class Checking:
    def __init__(self, exposure: Exposure, events: Events | None = None, reuse: Reuse | None = None) -> None:
        """The `events` bear only on probabilities. Verdicts are about every single risk, however unlikely."""
        self.exposure = exposure
        self.model = exposure.model
        self.events = events or independent(self.model)
        self.services = self.model.network.services
        self.reuse = reuse or Reuse()
        self.verdicts = Verdicts(exposure, self._diversity_of_routes) if reuse else Verdicts(exposure)
        self.folding = False
        """While it is set, shared ground is only marked, since most findings about it are folded into others."""

    @cached_property
    def fingerprints(self) -> Fingerprints:
        return Fingerprints(self.model)

    def _diversity_of_routes(self, exposure: Exposure) -> dict[str, Diversity]:
        return route_diversity(exposure, self.fingerprints, self.reuse)

    @cached_property
    def diversity(self) -> dict[str, Diversity]:
        return self.verdicts.diversity

    @cached_property
    def records(self) -> Records:
        return Records(self.model)

    @cached_property
    def service_of(self) -> dict[str, Service]:
        """By reference."""
        return dict(zip(service_refs(self.services), self.services, strict=True))

    @cached_property
    def declared(self) -> set[str]:
        """The circuits that are declared diverse from another."""
        return {ref for declared in self.model.network.declared for ref in declared.circuits}

    def is_spoken_for(self, service: Service) -> bool:
        """Whether a declared partner, or a route that is not in service, explains why it has so few routes."""
        return f"service:{service.id}" in self.declared or service.id in self._weakened

    @cached_property
    def _weakened(self) -> set[str]:
        return {lost.service for lost in self.model.network.lost_routes}

    @cached_property
    def providers(self) -> dict[str, list[str]]:
        """Whom each leased thing is leased from, by its reference."""
        network, providers = self.model.network, defaultdict(list)
        groups = {group.id for group in network.risk_groups if group.kind == "provider"}
        for row in network.risk_members:
            if row.group in groups:
                providers[row.member].append(self.name(self.model.index[f"group:{row.group}"]))
        return dict(providers)

    @cached_property
    def lost_to(self) -> dict[int, list[Service]]:
        """The services that each risk takes down alone."""
        lost = defaultdict(list)
        for service in self.services:
            for risk in self.diversity[service.id].lost_to:
                lost[risk].append(service)
        return dict(lost)

    @cached_property
    def leased(self) -> set[str]:
        """The lightpaths with no route that have a provider, a declared partner or a service of the same id."""
        unrouted = (row.id for row in self.model.network.lightpaths if not row.route)
        return {
            ref
            for key in unrouted
            if (ref := f"lightpath:{key}") in self.providers
            or ref in self.declared
            or f"service:{key}" in self.service_of
        }

    def name(self, thing: int) -> str:
        """Its id, unless that is a UUID or the like and there is something better to call it."""
        model, key = self.model, id_of(self.model.refs[thing])
        if thing in model.things["node"]:
            node = model.network.nodes[thing]
            if node.name and node.name != key:
                return node.name if is_made_up(key) else f"{key} ({node.name})"
        elif thing in model.things["fiber"] and is_made_up(key):
            fiber, (a, z) = model.network.fibers[thing - model.links.start], model.ends[thing]
            if fiber.name and self._fiber_names[fiber.name] == 1 and not is_made_up(str(fiber.name)):
                return str(fiber.name)
            if not is_made_up(ends := f"{self.name(a)} to {self.name(z)}"):
                return ends
            return str(fiber.name or key)
        return key

    @cached_property
    def _fiber_names(self) -> Counter[str | None]:
        return Counter(fiber.name for fiber in self.model.network.fibers)

    def described(self, thing: int) -> str:
        """`duct D4`, `fiber F7`, `site Kassel`."""
        model = self.model
        kind = model.kind(thing)
        if self.is_ground(thing):
            return f"\0{thing}\0" if self.folding else self._ground_described(thing)
        if kind == "group":
            kind = model.network.risk_groups[thing - model.things["group"].start].kind or "risk group"
        elif kind == "node" and thing in self._sites:
            kind = "site"
        noun, name = _NOUNS.get(kind, kind), self.name(thing)
        return name if name.casefold().startswith(f"{noun} ") else f"{noun} {name}"

    def is_ground(self, thing: int) -> bool:
        """Whether it is shared ground that nobody has named, and so is told by its place."""
        key, survey = self.model.id(thing), self.model.network.survey
        return thing in self.model.members and key in survey.places and (survey.adds(key) or is_made_up(key))

    def in_words(self, finding: Finding) -> Finding:
        """With the shared ground that was only marked while `folding`."""
        message = _MARK.sub(lambda mark: self._ground_described(int(mark[1])), finding.message)
        return finding if message == finding.message else replace(finding, message=message)

    def _ground_described(self, group: int) -> str:
        model = self.model
        members = [member.thing for member in model.members[group]]
        near = {node for thing in members for node in model.ends.get(thing, (thing,))}
        near.update([model.site[node] for node in near if node in model.site])
        ground = model.network.survey.places[model.id(group)]
        words = ground_words(ground, [model.network.nodes[node] for node in sorted(near)])
        return f"{words} that holds {listed([self.name(thing) for thing in members], 3)}"

    @cached_property
    def _sites(self) -> set[int]:
        return set(self.model.site.values())

    def finding(
        self,
        kind: FindingKind,
        severity: Severity,
        message: str,
        about: Iterable[str],
        *,
        cause: int | str | None = None,
        key: str | None = None,
        at_stake: Sequence[Service] = (),
    ) -> Finding:
        """A finding is identified by its kind with its `cause`, or with `key` where no one thing causes it."""
        caused_by = () if cause is None else (cause if isinstance(cause, str) else self.model.refs[cause],)
        risk = self.model.index.get(caused_by[0]) if caused_by else None
        return Finding(
            id=":".join([kind, *caused_by, *([] if key is None else [key])]),
            kind=kind,
            severity=severity,
            message=message,
            about=tuple(sorted(set(about))),
            caused_by=caused_by,
            services=len(at_stake),
            bandwidth_gbps=sum((service.bandwidth_gbps or 0.0 for service in at_stake), 0.0),
            probability=None if risk is None else self.events.probability[risk] or None,
        )

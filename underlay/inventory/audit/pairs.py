"""Circuits that are declared diverse: their verdicts, and the findings about them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from underlay.analytics.network import Service, id_of
from underlay.analytics.verdicts.evidence import Evidence
from underlay.analytics.verdicts.pairs import PairVerdict
from underlay.analytics.verdicts.services import WORST_FIRST
from underlay.analytics.verdicts.status import lone_circuits
from underlay.inventory.audit.causes import Causes
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.separation import pair_separations
from underlay.inventory.finding import Finding
from underlay.inventory.severity import Severity
from underlay.loaders.wording import counted, listed


@dataclass(frozen=True, slots=True)
class PairAudit:
    circuits: tuple[str, ...]
    protection_group: str | None
    diverse: bool | None
    shared_risks: tuple[str, ...]
    unknown_links: tuple[str, ...]
    """The lightpaths and services whose routes would have to be known."""
    doubts: tuple[str, ...]
    evidence: Evidence
    reason: str
    """The verdict in words."""
    separation_m: float | None = None


def audit_pairs(checking: Checking) -> tuple[PairAudit, ...]:
    """Those that are not diverse first, then those that may not be."""
    audits = (
        PairAudit(
            pair.circuits,
            pair.protection_group,
            pair.diverse,
            checking.model.names(pair.shared),
            pair.unrouted,
            tuple(doubt.id for doubt in pair.doubts),
            checking.records.evidence(pair.routes),
            _reason(checking, pair),
            separation,
        )
        for pair, separation in zip(checking.verdicts.pairs, pair_separations(checking), strict=True)
    )
    return tuple(sorted([*audits, *_broken_pairs(checking)], key=lambda audit: WORST_FIRST.index(audit.diverse)))


def _broken_pairs(checking: Checking) -> Iterator[PairAudit]:
    for declared, _, gone in lone_circuits(checking.model.network):
        reason = f"{listed(list(map(id_of, gone)))} {'is' if len(gone) == 1 else 'are'} not in service"
        yield PairAudit(declared.circuits, declared.protection_group, False, (), (), (), "topology", reason)


def _reason(checking: Checking, pair: PairVerdict) -> str:
    if pair.diverse is False:
        return f"they share {listed([checking.described(risk) for risk in sorted(pair.shared)]) or 'one route'}"
    steps = [_asking(checking, [pair])] if pair.unrouted else []
    steps += [f"{counted(len(pair.doubts), 'doubt')} must be settled"] if pair.doubts else []
    return "they share nothing on record" + (f", but {', and '.join(steps)}" if steps else "")


def _asking(checking: Checking, pairs: Sequence[PairVerdict]) -> str:
    unrouted = dict.fromkeys(ref for pair in pairs for ref in pair.unrouted)
    providers = dict.fromkeys(name for ref in unrouted for name in checking.providers.get(ref, ["the carrier"]))
    routes = f"route{'s' * (len(unrouted) > 1)} of {listed(list(map(id_of, unrouted)))}"
    return f"the {routes} must be asked for from {listed(providers)}"


def _names(pair: PairVerdict) -> str:
    return listed(list(map(id_of, pair.circuits)))


def _some(pairs: Sequence[PairVerdict], most: int = 4) -> str:
    more = f"; and {len(pairs) - most:,} more" if len(pairs) > most else ""
    return "; ".join(map(_names, pairs[:most])) + more


def _circuits(checking: Checking, pairs: Sequence[PairVerdict]) -> tuple[list[str], list[Service]]:
    refs = list(dict.fromkeys(ref for pair in pairs for ref in pair.circuits))
    return refs, [checking.service_of[ref] for ref in refs if ref in checking.service_of]


def shared_by_pairs(checking: Checking) -> Iterator[Finding]:
    """One for each risk that takes all the circuits of declared pairs or groups."""
    causes = Causes[PairVerdict](checking)
    for pair in checking.verdicts.pairs:
        causes.add(pair, pair.shared, pair.routes)
    for cause, (first, *others) in causes.victims.items():
        claim = f"protect each other in {first.protection_group}" if first.protection_group else "are declared diverse"
        message = f"{_names(first)} {claim}, but share {checking.described(cause)}"
        message += f"; the same goes for {_some(others)}" if others else ""
        message += causes.behind(cause)
        refs, services = _circuits(checking, [first, *others])
        yield checking.finding("pair-shared-risk", Severity.CRITICAL, message, refs, cause=cause, at_stake=services)


def unverified_pairs(checking: Checking) -> Iterator[Finding]:
    if pairs := [pair for pair in checking.verdicts.pairs if pair.diverse is None and pair.unrouted]:
        message = (
            f"Declared diverse, and sharing nothing on record: {_some(pairs)}. To be sure, {_asking(checking, pairs)}"
        )
        refs, services = _circuits(checking, pairs)
        yield checking.finding("pair-unverified", Severity.MEDIUM, message, refs, at_stake=services)

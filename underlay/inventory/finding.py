"""One thing that the audit wants somebody to look at."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from underlay.inventory.severity import Severity

FindingKind = Literal[
    "shared-risk",
    "pair-shared-risk",
    "out-of-service",
    "split",
    "missed-target",
    "shared-feed",
    "grid-overload",
    "no-path",
    "overload",
    "doubt",
    "pair-unverified",
    "single-feed",
    "in-pieces",
    "unknown-route",
    "unrouted-service",
    "unprotected",
]


@dataclass(frozen=True, kw_only=True)
class Finding:
    id: str
    """The kind and the cause, so it is the same in every run: `shared-risk:group:D4`."""
    kind: str
    severity: Severity
    message: str
    about: tuple[str, ...]
    caused_by: tuple[str, ...] = ()
    services: int = 0
    """How many are at stake, and below, their bandwidth."""
    bandwidth_gbps: float = 0.0
    probability: float | None = None
    """Of the cause, where it has one above 0."""
    status: Literal["new", "open"] = "new"
    """New also when it is back, or has grown to take in something more."""
    accepted: bool = False


def ranked(findings: Iterable[Finding]) -> list[Finding]:
    """The worst first: by severity, then by what is lost, then by how likely that is."""
    return sorted(
        findings,
        key=lambda f: (-f.severity.rank, -f.services, -f.bandwidth_gbps, -len(f.about), -(f.probability or 0), f.id),
    )

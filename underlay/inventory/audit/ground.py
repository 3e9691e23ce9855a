"""Shared ground in findings: in the words of people, and without a finding for each crossing."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

from underlay.analytics.geography.wording import Site, metres_words, place_words
from underlay.analytics.network import Network, Node, SharedGround
from underlay.inventory.finding import Finding
from underlay.loaders.wording import counted

_OF_CIRCUITS = {"shared-risk", "pair-shared-risk"}
_MADE_UP = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-|(?=\d*[a-f])[0-9a-f]{12}|^\d+\.\d{5}[NS]-\d+\.\d{5}[EW]$", re.I)


def folded(network: Network, findings: Iterable[Finding]) -> Iterator[Finding]:
    """Services that share ground get one finding, at the place that takes most of them or else is the longest.

    All the shared ground that splits layers is one finding. Ground within a duct on record is left to that duct.
    """
    survey, by_kind = network.survey, defaultdict(list)
    for finding in findings:
        kind, _, key = next(iter(finding.caused_by), "").partition(":")
        if kind != "group" or not survey.adds(key) or finding.kind not in (*_OF_CIRCUITS, "split"):
            yield finding
        elif survey.places[key].recorded_as is None:
            by_kind[finding.kind].append((finding, survey.places[key]))
    for kind, found in by_kind.items():
        found.sort(key=lambda each: (-each[0].services, -len(each[0].about), -each[1].length_m, each[0].id))
        if kind in _OF_CIRCUITS:
            yield from _by_circuits(found)
        else:
            worst = _with_others(found)
            about = tuple(sorted({ref for finding, _ in found for ref in finding.about}))
            yield replace(worst, id=f"{kind}:shared-ground", about=about)


def _by_circuits(found: list[tuple[Finding, SharedGround]]) -> Iterator[Finding]:
    """A finding whose circuits are all in earlier ones joins those."""
    told: dict[str, int] = {}
    leading: dict[int, list[tuple[Finding, SharedGround]]] = defaultdict(list)
    for at, (finding, ground) in enumerate(found):
        is_new = any(ref not in told for ref in finding.about)
        for leader in [at] if is_new else {told[ref] for ref in finding.about}:
            leading[leader].append((finding, ground))
        told |= {ref: at for ref in finding.about if ref not in told}
    return map(_with_others, leading.values())


def _with_others(found: list[tuple[Finding, SharedGround]]) -> Finding:
    first, others = found[0][0], len(found) - 1
    if not others:
        return first
    message = (
        f"{first.message}; {counted(others, 'more place')} of shared ground {'do' if others > 1 else 'does'} so too"
    )
    return replace(first, message=message, caused_by=tuple(finding.caused_by[0] for finding, _ in found))


def ground_words(ground: SharedGround, nodes: Iterable[Node]) -> str:
    """`a stretch of 1.2 km (3.0 km east of Voi, at -3.39012, 38.58310)`, by the nearest node that has a name."""
    named = [
        Site(node.name or node.id, node.lon, node.lat)
        for node in nodes
        if node.lat is not None and node.lon is not None and (node.name or not is_made_up(node.id))
    ]
    where = place_words(ground.lat, ground.lon, named) + (f", at {ground.lat:.5f}, {ground.lon:.5f}" if named else "")
    if ground.kind == "site":
        return f"one place ({where})"
    if len(ground.spots) > 1:
        return f"shared ground ({metres_words(ground.length_m)} in several places, the longest {where})"
    if ground.kind == "stretch":
        return f"a stretch of {metres_words(ground.length_m)} ({where})"
    return f"a crossing or close pass ({where})"


@lru_cache(maxsize=1 << 16)
def is_made_up(key: str) -> bool:
    """Whether an id is a UUID, a hash or a position, which tells people nothing."""
    return bool(_MADE_UP.search(key))

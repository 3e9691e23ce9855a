"""The top of the page: the audit in one sentence and a few figures."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from underlay.analytics.failure.model import DISC
from underlay.inventory.audit.wording import declared_words
from underlay.inventory.report.scene import Scene
from underlay.inventory.report.subject import Subject
from underlay.inventory.severity import Severity
from underlay.loaders.wording import counted, listed

VERDICTS = {
    "shared": "Protected in name only",
    "unprotected": "One route",
    "unknown": "Unknown",
    "diverse": "Diverse on record",
}


@dataclass(frozen=True)
class Tile:
    title: str
    figure: str
    note: str
    tone: str = "plain"
    ref: str | None = None
    """What a click on it shows."""


@dataclass(frozen=True)
class Summary:
    headline: str
    cautions: tuple[str, ...]
    verdicts: dict[str, int]
    tiles: tuple[Tile, ...]


def summary(subject: Subject) -> Summary:
    plain = scene_summary(subject.scene)
    tiles = (_findings(subject), *plain.tiles, _targets(subject), _survivability(subject))
    return Summary(
        headline=plain.headline or _layers_headline(subject),
        cautions=(*_left_out(subject), *plain.cautions),
        verdicts=plain.verdicts,
        tiles=tuple(tile for tile in tiles if tile),
    )


def scene_summary(scene: Scene) -> Summary:
    """The part that needs no audit. Without services its headline may be empty."""
    counts = Counter(map(scene.verdict, range(len(scene.model.network.services))))
    return Summary(
        headline=_pairs_headline(scene) or (_services_headline(counts) if counts else ""),
        cautions=tuple(_cautions(scene)),
        verdicts={verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]},
        tiles=tuple(filter(None, [_worst_failure(scene)])),
    )


def _pairs_headline(scene: Scene) -> str | None:
    pairs = scene.pairs
    if not (failing := sum(pair.diverse is False for pair in pairs)):
        return None
    return f"{failing:,} of {declared_words(pairs)} can be lost to a single failure."


def _services_headline(counts: Counter[str]) -> str:
    services = counted(counts.total(), "service")
    if counts["shared"]:
        look = "looks" if counts["shared"] == 1 else "look"
        return f"{counts['shared']:,} of {services} {look} protected but can be lost to a single failure."
    if counts["unknown"]:
        return f"For {counts['unknown']:,} of {services} this audit cannot tell what one failure would do."
    if counts["unprotected"]:
        have = "has" if counts["unprotected"] == 1 else "have"
        return f"{counts['unprotected']:,} of {services} {have} no second route."
    return "Every service outlasts any single failure on record, other than of its own ends."


def _layers_headline(subject: Subject) -> str:
    layers = subject.found.layers
    if splitting := {risk for layer in layers.values() for risk in layer.splitting_risks}:
        causes = "A single failure" if len(splitting) == 1 else f"Any one of {len(splitting):,} failures"
        return f"{causes} would split the network."
    if not layers:
        return "The network has no links or services to audit."
    if _left_out(subject) or _cautions(subject.scene) or not all(layer.exact for layer in layers.values()):
        return "No failure is known to split the network, but not every risk was checked."
    return "No single failure splits the network."


def _left_out(subject: Subject) -> list[str]:
    model, options = subject.checking.model, subject.options
    cautions = []
    if model is not subject.scene.model:
        cautions.append(f"Only these kinds of risk were audited: {listed(sorted(model.kinds), 5)}.")
    if options.layer is not None:
        cautions.append(f"Only layer {options.layer} was checked for splits.")
    if not model.cascade and model.network.power_lines:
        cautions.append("Cascades in the power grid were left out.")
    return cautions


def _cautions(scene: Scene) -> list[str]:
    checking, model, network = scene.checking, scene.model, scene.model.network
    cautions = []
    protected = (checking.verdicts.routes(service) for service in network.services if len(service.routes) > 1)
    recorded = any(group.kind != DISC and not network.survey.adds(group.id) for group in network.risk_groups)
    if not recorded and any(checking.records.evidence(routes) != "surveyed" for routes in protected):
        cautions.append("No ducts or other risk groups are on record, so routes that share one look diverse.")
    if doubts := sum(not doubt.accepted for doubt in model.network.doubts):
        cautions.append(f"{counted(doubts, 'doubt')} about the data could hide a shared risk; see the findings.")
    if left_out := len(model.network.out_of_service):
        cautions.append(f"What is not in service is left out: {counted(left_out, 'thing')}.")
    unrouted = {
        "lightpath": sum(not lightpath.route for lightpath in model.network.lightpaths),
        "service": sum(not service.routes for service in model.network.services),
    }
    if missing := [counted(count, noun) for noun, count in unrouted.items() if count]:
        cautions.append(f"No route is on record for {listed(missing)}. A failure may take down more than is shown.")
    return cautions


def _findings(subject: Subject) -> Tile:
    standing = [finding for finding in subject.found.findings if not finding.accepted]
    critical = sum(finding.severity is Severity.CRITICAL for finding in standing)
    counts = {
        "critical": critical,
        "new": sum(finding.status == "new" for finding in standing),
        "resolved": len(subject.found.resolved),
        "more accepted": len(subject.found.findings) - len(standing),
    }
    note = ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)
    return Tile("Open findings", f"{len(standing):,}", note or "no change", "bad" if critical else "plain")


def _worst_failure(scene: Scene) -> Tile | None:
    failures, model = scene.failures, scene.model
    lost = np.diff(failures.services_down.indptr)[: model.things["lightpath"].start]
    if not lost.any():
        return None
    worst = int(lost.argmax())
    at_least = "≥ " if model.unknown_links or failures.services_always_in_doubt else ""
    note = f"service{'s' * int(lost[worst] > 1)} down with {scene.checking.described(worst)}"
    return Tile("Worst single failure", f"{at_least}{lost[worst]:,}", note, ref=model.refs[worst])


def _targets(subject: Subject) -> Tile | None:
    targets = {s.id: s.availability_target for s in subject.checking.services if s.availability_target is not None}
    if not targets:
        return None
    missed = {ref for finding in subject.found.findings if finding.kind == "missed-target" for ref in finding.about}
    unsure = 0
    for key, target in targets.items():
        audit = subject.found.services[key]
        worst = (audit.unavailability_interval or (0.0, 1.0))[1]
        unsure += f"service:{key}" not in missed and not audit.exact and worst > 1 - target
    note = f"of {counted(len(targets), 'availability target')}" + (f"; {unsure:,} unknown" if unsure else "")
    tone = "bad" if missed else "unknown" if unsure else "plain"
    return Tile("Targets missed", f"{len(missed):,}", note, tone)


def _survivability(subject: Subject) -> Tile | None:
    if not subject.found.layers:
        return None
    name, layer = list(subject.found.layers.items())[-1]
    # Rounded down, so that 100% means all.
    share = f"{int(layer.survivability * 1000 + 1e-9) / 10:g}%"
    note = f"of {name} node pairs, whatever one thing fails"
    return Tile("Stay connected", share if layer.exact else f"≥ {share}", note, "plain" if layer.exact else "unknown")

"""Everything that the page's script shows. Things and services are known by their numbers in the failure model."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from underlay.analytics.failure.assumptions import MINUTES_A_YEAR
from underlay.analytics.failure.model import DISC
from underlay.inventory.audit.pairs import PairAudit
from underlay.inventory.audit.services import ServiceAudit
from underlay.inventory.audit.wording import EVIDENCE, PAIR_VERDICTS, mend_words
from underlay.inventory.report.coast import coast_around
from underlay.inventory.report.drawing import drawing
from underlay.inventory.report.grounds import Ground
from underlay.inventory.report.packing import packed_rows
from underlay.inventory.report.scene import Scene
from underlay.inventory.report.subject import Subject
from underlay.inventory.report.summary import VERDICTS


def scene_data(scene: Scene) -> dict[str, Any]:
    failures, network = scene.failures, scene.model.network
    return {
        "things": _things(scene),
        "map": _map(scene),
        "services": [_service(scene, number) for number in range(len(network.services))],
        "pairs": [_pair(pair) for pair in scene.pairs],
        "doubts": [asdict(doubt) for doubt in network.doubts],
        "layers": scene.model.layer_names,
        "evidence": EVIDENCE,
        "verdicts": VERDICTS,
        "failures": {
            "down": packed_rows(failures.down),
            "lost": packed_rows(failures.services_down),
            "doubt": packed_rows(failures.services_in_doubt),
            "degraded": packed_rows(failures.services_degraded),
            "alwaysInDoubt": failures.services_always_in_doubt,
        },
    }


def audit_data(subject: Subject) -> dict[str, Any]:
    """What only an audit knows. The live page gets the same from the store."""
    found = subject.found
    return {
        "findings": [vars(finding) for finding in found.findings],
        "splits": [(name, layer.splitting_risks) for name, layer in found.layers.items()],
        "figures": [(key, _figures(audit)) for key, audit in found.services.items()],
    }


def _pair(pair: PairAudit) -> dict[str, Any]:
    tone = {False: "shared", None: "unknown", True: "diverse"}[pair.diverse]
    words = {"verdict": PAIR_VERDICTS[pair.diverse], "reason": pair.reason, "evidence": pair.evidence}
    return {"circuits": pair.circuits, "shared": pair.shared_risks, "tone": tone, **words}


def _things(scene: Scene) -> list[dict[str, Any]]:
    """An entry has only the keys that apply to it."""
    model = scene.model
    layers = dict(zip(model.things["lightpath"], (row.layer for row in model.network.lightpaths), strict=True))
    names = dict(enumerate(node.name for node in model.network.nodes))
    discs = {f"group:{group.id}" for group in model.network.risk_groups if group.kind == DISC}
    entries = (
        {
            "ref": ref,
            "name": names.get(thing) or scene.checking.name(thing),
            "title": scene.checking.described(thing),
            "minutes": _rounded(model.probability[thing] * MINUTES_A_YEAR),
            "site": model.site.get(thing),
            "feeds": model.suppliers[thing] or None,
            "members": [strike.thing for strike in model.members.get(thing, ())] or None,
            "disc": ref in discs or None,
            "ends": model.ends.get(thing),
            "km": _stated_km(scene, thing),
            "rides": model.rides.get(thing),
            "layer": layers.get(thing),
            "unknown": thing in model.unknown_links or None,
        }
        for thing, ref in enumerate(model.refs)
    )
    return [{key: value for key, value in entry.items() if value is not None} for entry in entries]


def _stated_km(scene: Scene, thing: int) -> float | None:
    fibers = scene.model.things["fiber"]
    return scene.model.network.fibers[thing - fibers.start].length_km if thing in fibers else None


def _map(scene: Scene) -> dict[str, Any]:
    drawn = drawing(scene.model, scene.group_rows)
    return {
        "coast": vars(coast_around(drawn.points.values())) if drawn.geographic else None,
        "points": {thing: _pairs([point])[0] for thing, point in drawn.points.items()},
        "guessed": sorted(drawn.guessed),
        "shapes": {link: [_pairs(part) for part in shape] for link, shape in drawn.shapes.items()},
        "ties": {group: _pairs(tie) for group, tie in drawn.ties.items()},
        "grounds": {group: _ground(ground) for group, ground in drawn.grounds.items()},
    }


def _ground(ground: Ground) -> dict[str, Any]:
    shapes = {"stretches": ground.stretches, "area": ground.area, "fade": ground.fade}
    return {name: list(map(_pairs, shape)) for name, shape in shapes.items() if shape}


def _pairs(points: Iterable[complex]) -> list[tuple[float, float]]:
    return [(round(point.imag * 1e5) / 1e5, round(point.real * 1e5) / 1e5) for point in points]


def _service(scene: Scene, number: int) -> dict[str, Any]:
    model, checking = scene.model, scene.checking
    service = model.network.services[number]
    pairs = checking.verdicts.partnered.get(service.id, ())
    diversity = checking.diversity[service.id]
    return {
        "id": service.id,
        "ends": (model.node(service.a), model.node(service.z)),
        "routes": [model.path(route) for route in service.routes],
        "gbps": service.bandwidth_gbps,
        "verdict": scene.verdict(number),
        "shared": sorted(diversity.fatal_risks | diversity.shared_unknown_links),
        "unknown": sorted(diversity.unknown_links),
        "doubts": [doubt.id for doubt in checking.verdicts.doubts.get(service.id, ())],
        "evidence": checking.records.evidence(checking.verdicts.routes(service)),
        "endRisks": sorted(risk for risk in diversity.end_risks if risk not in model.things["node"]),
        "partners": [ref for pair in pairs for ref in pair.circuits if ref != f"service:{service.id}"],
        **in_minutes(allowed=None if service.availability_target is None else 1 - service.availability_target),
    }


def _figures(audit: ServiceAudit) -> dict[str, Any]:
    least, most = audit.unavailability_interval if audit.unavailability_interval and not audit.exact else (None, None)
    return {
        "mend": audit.mend and mend_words(audit.mend),
        "confidence": audit.confidence,
        **in_minutes(
            minutes=audit.unavailability, independent=audit.unavailability_if_independent, least=least, most=most
        ),
    }


def in_minutes(**shares: float | None) -> dict[str, float]:
    """Shares of the time as minutes a year, without those that are not known."""
    return {key: _rounded(share * MINUTES_A_YEAR) for key, share in shares.items() if share is not None}


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")

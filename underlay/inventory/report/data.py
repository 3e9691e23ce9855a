"""Everything that the page's script shows. Things and services are known by their numbers in the failure model."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from underlay.analytics.failure.assumptions import MINUTES_A_YEAR
from underlay.analytics.failure.model import DISC
from underlay.inventory.audit.pairs import PairAudit
from underlay.inventory.audit.wording import EVIDENCE, PAIR_VERDICTS, mend_words
from underlay.inventory.report.coast import coast_around
from underlay.inventory.report.drawing import drawing
from underlay.inventory.report.grounds import Ground
from underlay.inventory.report.packing import packed_rows
from underlay.inventory.report.subject import Subject


def page_data(subject: Subject) -> dict[str, Any]:
    failures = subject.failures
    return {
        "things": _things(subject),
        "map": _map(subject),
        "services": [_service(subject, number) for number in range(len(subject.model.network.services))],
        "findings": [vars(finding) for finding in subject.found.findings],
        "pairs": [_pair(pair) for pair in subject.found.pairs],
        "doubts": {doubt.id: f"{doubt.message}; {doubt.settle}" for doubt in subject.found.doubts},
        "evidence": EVIDENCE,
        "failures": {
            "down": packed_rows(failures.down),
            "lost": packed_rows(failures.services_down),
            "doubt": packed_rows(failures.services_in_doubt),
            "degraded": packed_rows(failures.services_degraded),
            "alwaysInDoubt": failures.services_always_in_doubt,
        },
    }


def _pair(pair: PairAudit) -> dict[str, Any]:
    tone = {False: "shared", None: "unknown", True: "diverse"}[pair.diverse]
    words = {"verdict": PAIR_VERDICTS[pair.diverse], "reason": pair.reason, "evidence": pair.evidence}
    return {"circuits": pair.circuits, "shared": pair.shared_risks, "tone": tone, **words}


def _things(subject: Subject) -> list[dict[str, Any]]:
    """An entry has only the keys that apply to it."""
    model = subject.model
    splits = defaultdict(list)
    for name, layer in subject.found.layers.items():
        for risk in layer.splitting_risks:
            splits[risk].append(name)
    layers = dict(zip(model.things["lightpath"], (row.layer for row in model.network.lightpaths), strict=True))
    names = dict(enumerate(node.name for node in model.network.nodes))
    discs = {f"group:{group.id}" for group in model.network.risk_groups if group.kind == DISC}
    entries = (
        {
            "ref": ref,
            "name": names.get(thing) or subject.checking.name(thing),
            "title": subject.checking.described(thing),
            "minutes": _rounded(model.probability[thing] * MINUTES_A_YEAR),
            "site": model.site.get(thing),
            "feeds": model.suppliers[thing] or None,
            "members": [strike.thing for strike in model.members.get(thing, ())] or None,
            "disc": ref in discs or None,
            "ends": model.ends.get(thing),
            "km": _stated_km(subject, thing),
            "rides": model.rides.get(thing),
            "layer": layers.get(thing),
            "unknown": thing in model.unknown_links or None,
            "splits": splits.get(ref),
        }
        for thing, ref in enumerate(model.refs)
    )
    return [{key: value for key, value in entry.items() if value is not None} for entry in entries]


def _stated_km(subject: Subject, thing: int) -> float | None:
    fibers = subject.model.things["fiber"]
    return subject.model.network.fibers[thing - fibers.start].length_km if thing in fibers else None


def _map(subject: Subject) -> dict[str, Any]:
    drawn = drawing(subject.model, subject.group_rows)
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


def _service(subject: Subject, number: int) -> dict[str, Any]:
    model = subject.model
    service = model.network.services[number]
    audit = subject.found.services[service.id]
    minutes = {"minutes": audit.unavailability, "independent": audit.unavailability_if_independent}
    if service.availability_target is not None:
        minutes["allowed"] = 1 - service.availability_target
    if audit.unavailability_interval and not audit.exact:
        minutes["least"], minutes["most"] = audit.unavailability_interval
    pairs = subject.checking.verdicts.partnered.get(service.id, ())
    diversity = subject.checking.diversity[service.id]
    return {
        "id": service.id,
        "ends": (model.node(service.a), model.node(service.z)),
        "routes": [model.path(route) for route in service.routes],
        "gbps": service.bandwidth_gbps,
        "verdict": subject.verdict(number),
        "shared": sorted(diversity.fatal_risks | diversity.shared_unknown_links),
        "unknown": sorted(diversity.unknown_links),
        "doubts": audit.doubts,
        "evidence": audit.evidence,
        "endRisks": model.path(risk for risk in audit.end_risks if not risk.startswith("node:")),
        "partners": [ref for pair in pairs for ref in pair.circuits if ref != f"service:{service.id}"],
        "mend": audit.mend and mend_words(audit.mend),
        "confidence": audit.confidence,
        **{key: _rounded(share * MINUTES_A_YEAR) for key, share in minutes.items() if share is not None},
    }


def _rounded(value: float) -> float:
    return float(f"{value:.5g}")

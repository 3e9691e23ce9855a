"""Each layer's figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from underlay.analytics.budget import Budget
from underlay.analytics.cuts.minimum import minimum_cut
from underlay.analytics.failure.fingerprints import digest
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.failure.sweep import LayerSplits, LayerSweep, Split, sweep, sweep_layer
from underlay.analytics.layer_reliability.exclusive import exclusive_reliability
from underlay.analytics.layer_reliability.intervals import Accuracy
from underlay.analytics.layer_reliability.probability import QUICK_SETTINGS, Reliability, layer_reliability
from underlay.inventory.audit.checking import Checking
from underlay.inventory.audit.reuse import Record
from underlay.inventory.audit.workbench import Workbench

_SECONDS_A_FIGURE = 1.0
"""For a layer's cut and for its reliability; their own commands go further."""
_LINKS_A_FURTHER_SECOND = 1000
_LARGE_LAYER_LINKS = 1000
_LARGE_LAYER_SETTINGS = replace(QUICK_SETTINGS, accuracy=Accuracy(epsilon=0.048), least_gain=0.25)
"""The whole interval is then narrower than a tenth of the value, with a twentieth of the samples that 1% takes."""


@dataclass(frozen=True)
class LayerAudit:
    nodes: int
    links: int
    unknown_links: int
    survivability: float
    """Where it is not exact, the share that is proven to survive."""
    survivability_bounds: tuple[float, float]
    exact: bool
    """Of the survivability, and that no splitting risk is missing."""
    splitting_risks: tuple[str, ...]
    cut_size: int | None
    cut_count: int
    cut_size_at_least: int | None
    cut_exact: bool
    failure_probability: float
    failure_probability_interval: tuple[float, float]
    failure_probability_confidence: float
    failure_probability_exact: bool


def begin_probabilities(
    checking: Checking, bench: Workbench, layers: Sequence[Layer], budget: Budget
) -> Callable[[], list[Record]]:
    """For each layer, the fields of its audit that are about its failure probability."""
    prints = checking.fingerprints
    # Which groups count as exclusive events depends on the probabilities of them all.
    events = checking.model.probability if bench.exclusive else None
    asked = [(digest(prints.layer(layer), prints.odds(layer), events, budget.seed), layer.name) for layer in layers]
    return checking.reuse.begin("layer_probabilities", asked, _probability, bench, budget, long=bench.large)


def _probability(bench: Workbench, name: str, budget: Budget) -> tuple[Record, bool]:
    model, layer = bench.model, bench.model.layer(name)
    known = model.unknown_links.isdisjoint(layer.ends)
    reliability = _reliability(model, layer, budget, exclusive=bench.exclusive)
    figures = {
        "failure_probability": float(reliability.failure_probability),
        "failure_probability_interval": (float(reliability.low), float(reliability.high) if known else 1.0),
        "failure_probability_confidence": reliability.confidence,
        "failure_probability_exact": reliability.exact and known,
    }
    return figures, not reliability.cut_short


def sweep_layers(checking: Checking, layers: Sequence[Layer], budget: Budget) -> list[tuple[LayerSplits, Record]]:
    """For each layer, its splits and the other fields of its audit."""
    model, reuse = checking.model, checking.reuse
    risks = len(model.risks) if model.unknown_links else None  # which `_has_every_split` then looks at
    keys = {layer: digest(checking.fingerprints.layer(layer), risks, budget.seed) for layer in layers}
    records = reuse.recall("layer_sweeps", list(keys.values()))
    left = [layer for layer in layers if keys[layer] not in records]
    for swept in sweep(model, left, budget.share(0.5)) if left else ():
        figures, settled = _figures(model, swept, budget)
        named = [(model.refs[split.risk], model.names(split.cut_off)) for split in swept.splits]
        records[key := keys[swept.layer]] = named, swept.pieces, figures
        if settled:
            reuse.settled["layer_sweeps"][key] = records[key]

    def restored(layer: Layer) -> tuple[LayerSplits, Record]:
        named, pieces, figures = records[keys[layer]]
        splits = tuple(Split(model.index[risk], tuple(sorted(model.path(nodes)))) for risk, nodes in named)
        return LayerSplits(layer, splits, pieces), figures

    return list(map(restored, layers))


def _figures(model: FailureModel, swept: LayerSweep, budget: Budget) -> tuple[Record, bool]:
    layer = swept.layer
    unknown = model.unknown_links.intersection(layer.ends)
    surely = sweep_layer(model, layer.without(unknown), budget) if unknown else swept
    least = surely.surviving_pairs_at_least / swept.pairs if swept.pairs else 1.0
    cut_size, cut_count, cut_at_least, cut_exact = _smallest_cut(model, swept, surely, budget)
    figures = {
        "nodes": len(layer.nodes),
        "links": len(layer.ends),
        "unknown_links": len(unknown),
        "survivability": least,
        "survivability_bounds": (least, swept.survivability),
        "exact": surely.surviving_pairs_at_least == swept.surviving_pairs and _has_every_split(model, swept, surely),
        "splitting_risks": model.names(split.risk for split in swept.splits),
        "cut_size": cut_size,
        "cut_count": cut_count,
        "cut_size_at_least": cut_at_least,
        "cut_exact": cut_exact,
    }
    return figures, swept.exact and surely.exact and cut_exact


def _reliability(model: FailureModel, layer: Layer, budget: Budget, *, exclusive: bool) -> Reliability:
    method = exclusive_reliability if exclusive else layer_reliability
    if len(layer.ends) < _LARGE_LAYER_LINKS:
        return method(model, layer, budget.share(0.1).within(_SECONDS_A_FIGURE))
    # Sampling stops at the accuracy, as a rule long before the time is used.
    seconds = _SECONDS_A_FIGURE + len(layer.ends) / _LINKS_A_FURTHER_SECOND
    return method(model, layer, budget.share(0.3).within(seconds), _LARGE_LAYER_SETTINGS)


def _has_every_split(model: FailureModel, swept: LayerSweep, surely: LayerSweep) -> bool:
    """Whether the links of known risk (`surely`) hold the layer together under each risk that is not listed."""
    listed_risks = {split.risk for split in swept.splits}
    if surely.pieces > swept.pieces:
        return listed_risks.issuperset(model.risks)
    return listed_risks.issuperset(split.risk for split in surely.splits)


def _smallest_cut(
    model: FailureModel, swept: LayerSweep, surely: LayerSweep, budget: Budget
) -> tuple[int | None, int, int | None, bool]:
    """Size, count, lower bound and whether they are exact. The sweep has settled the cuts of one risk already."""
    if swept.splits and surely is swept:
        return 1, len(swept.splits), 1, True
    cut = minimum_cut(model, swept.layer, budget.share(0.1).within(_SECONDS_A_FIGURE))
    if swept.splits and not cut.exact:
        return 1, len(swept.splits), 1, False
    at_least = 2 if cut.at_least == 1 and surely is swept else cut.at_least
    return cut.cuts.size, cut.cuts.count, at_least, cut.exact

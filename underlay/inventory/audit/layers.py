"""Each layer's figures, and findings about layers that one risk splits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from underlay.analytics.budget import Budget
from underlay.analytics.cuts.minimum import minimum_cut
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.failure.sweep import LayerSweep, sweep_layer
from underlay.analytics.layer_reliability.exclusive import exclusive_reliability
from underlay.analytics.layer_reliability.intervals import Accuracy
from underlay.analytics.layer_reliability.probability import QUICK_SETTINGS, Reliability, layer_reliability
from underlay.inventory.audit.checking import Checking
from underlay.inventory.finding import Finding
from underlay.inventory.severity import Severity
from underlay.loaders.wording import counted, listed

_SECONDS_A_FIGURE = 1.0
"""For a layer's cut and for its reliability; their own commands go further."""
_LINKS_A_FURTHER_SECOND = 1000
_LARGE_LAYER_LINKS = 1000
_LARGE_LAYER_SETTINGS = replace(QUICK_SETTINGS, accuracy=Accuracy(epsilon=0.04))
"""The whole interval is then narrower than a tenth of the value, with a sixteenth of the samples that 1% takes."""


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


def audit_layer(model: FailureModel, swept: LayerSweep, budget: Budget, *, exclusive: bool = False) -> LayerAudit:
    layer = swept.layer
    unknown = model.unknown_links.intersection(layer.ends)
    surely = sweep_layer(model, layer.without(unknown), budget) if unknown else swept
    least = surely.surviving_pairs_at_least / swept.pairs if swept.pairs else 1.0
    cut_size, cut_count, cut_at_least, cut_exact = _smallest_cut(model, swept, surely, budget)
    reliability = _reliability(model, layer, budget, exclusive=exclusive)
    return LayerAudit(
        nodes=len(layer.nodes),
        links=len(layer.ends),
        unknown_links=len(unknown),
        survivability=least,
        survivability_bounds=(least, swept.survivability),
        exact=surely.surviving_pairs_at_least == swept.surviving_pairs and _has_every_split(model, swept, surely),
        splitting_risks=model.names(split.risk for split in swept.splits),
        cut_size=cut_size,
        cut_count=cut_count,
        cut_size_at_least=cut_at_least,
        cut_exact=cut_exact,
        failure_probability=reliability.failure_probability,
        failure_probability_interval=(reliability.low, 1.0 if unknown else reliability.high),
        failure_probability_confidence=reliability.confidence,
        failure_probability_exact=reliability.exact and not unknown,
    )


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


def split_layers(checking: Checking, sweeps: Sequence[LayerSweep]) -> Iterator[Finding]:
    """One for each risk, over all the layers that it splits."""
    splits = defaultdict(list)
    for swept in sweeps:
        for split in swept.splits:
            splits[split.risk].append((swept.layer.name, split.cut_off))
    for risk, layers in splits.items():
        names = [name for name, _ in layers]
        cut_off = list(dict.fromkeys(node for _, nodes in layers for node in nodes))
        message = (
            f"Losing {checking.described(risk)} splits layer{'s' * (len(names) > 1)} {listed(names)}, "
            f"cutting off {listed([checking.name(node) for node in cut_off])}"
        )
        about = [*(f"layer:{name}" for name in names), *checking.model.names(cut_off)]
        at_stake = checking.lost_to.get(risk, ())
        yield checking.finding("split", Severity.HIGH, message, about, cause=risk, at_stake=at_stake)


def layers_in_pieces(checking: Checking, sweeps: Sequence[LayerSweep]) -> Iterator[Finding]:
    """A list of leased circuits is not meant to form one network."""
    for swept in sweeps:
        if swept.pieces > 1 and not all(checking.model.refs[link] in checking.leased for link in swept.layer.ends):
            ref = f"layer:{swept.layer.name}"
            message = f"Layer {swept.layer.name} is in {counted(swept.pieces, 'piece')} before anything fails"
            yield checking.finding("in-pieces", Severity.MEDIUM, message, [ref], key=ref)

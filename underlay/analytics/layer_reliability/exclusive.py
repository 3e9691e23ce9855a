"""A layer's failure probability when only groups count, and at most one of them occurs at a time."""

import math
from dataclasses import replace

from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure.circuit import Circuit
from underlay.analytics.failure.events import exclusive
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import NOTHING, FailureModel
from underlay.analytics.layer_reliability.bit_parallel import failing
from underlay.analytics.layer_reliability.probability import DEFAULT_SETTINGS, Reliability, Settings, layer_reliability
from underlay.analytics.layer_reliability.system import System, layer_circuit


def exclusive_reliability(
    model: FailureModel, layer: Layer, budget: Budget = UNLIMITED, settings: Settings = DEFAULT_SETTINGS
) -> Reliability:
    """The sum over groups of the group's probability times the layer's failure probability given that group.

    Two passes over all groups at once settle those that are harmless at worst or fatal at best. Each of the others is
    a question about independent events, its members' chances, and gets its share of the time and of the allowed error.
    """
    circuit = Circuit(model, exclusive(model), budget=budget.share(0.25))
    groups = [group for group in model.things["group"] if circuit.events.probability[group] > 0]
    system = layer_circuit(circuit, layer).system()
    # Where overloads leave a doubt, the fewest and the most members of a group need not be its best and worst case.
    erratic = model.grid_inputs.intersection(groups) if any(circuit.doubt(layer.ends)) else NOTHING
    fatal = _failing_groups(system, groups, chances_occur=False) - erratic
    doubtful = sorted((_failing_groups(system, groups, chances_occur=True) | erratic) - fatal)
    accuracy = replace(settings.accuracy, confidence=1 - settings.accuracy.delta / max(1, len(doubtful)))
    each = replace(settings, accuracy=accuracy, importance=False)
    given = dict.fromkeys(fatal, Reliability(1.0, 1.0, 1.0, 1.0, "reduction", exact=True))
    unknown = Reliability(1.0, 0.0, 1.0, 1.0, "reduction", False, notes=("Time ran out before every group was tried.",))
    for done, group in enumerate(sorted(doubtful, key=lambda group: -model.probability[group])):
        alone = [float(thing == group) for thing in range(len(model.refs))] + model.probability[len(model.refs) :]
        share = budget.share(min(1.0, 2 / (len(doubtful) - done + 1)))
        share = replace(share, seed=budget.for_chunk(group).seed)
        given[group] = unknown if budget.expired() else layer_reliability(model, layer, share, each, alone)
    return _mixture([(model.probability[group], answer) for group, answer in given.items()], settings)


def _failing_groups(system: System, groups: list[int], *, chances_occur: bool) -> set[int]:
    own_lane = {group: 1 << lane for lane, group in enumerate(groups)}
    chance = (1 << len(groups)) - 1 if chances_occur else 0
    failed = failing(system, [own_lane.get(event, chance) for event in system.events], len(groups), UNLIMITED)
    return {group for group, lane in own_lane.items() if failed & lane}


def _mixture(answers: list[tuple[float, Reliability]], settings: Settings) -> Reliability:
    # The method named is that of an estimate if there is one, and otherwise one that did more than reduce.
    methods = sorted((answer.exact, answer.method == "reduction", answer.method) for _, answer in answers)
    return Reliability(
        failure_probability=min(1.0, math.fsum(p * answer.failure_probability for p, answer in answers)),
        low=min(1.0, math.fsum(p * answer.low for p, answer in answers)),
        high=min(1.0, math.fsum(p * answer.high for p, answer in answers)),
        confidence=1.0 if all(answer.confidence == 1 for _, answer in answers) else settings.accuracy.confidence,
        method=methods[0][2] if methods else "reduction",
        exact=all(answer.exact for _, answer in answers),
        samples=sum(answer.samples for _, answer in answers),
        notes=tuple(dict.fromkeys(note for _, answer in answers for note in answer.notes)),
    )

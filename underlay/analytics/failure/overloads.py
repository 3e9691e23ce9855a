"""The combinations of events that overload the grid.

A cascade is not monotone: one more failure can shed a load and so save a line. A circuit can therefore only come near
it. The likeliest combinations are run one by one, and each that blacks out more than the circuit already says becomes
a term of the circuit. Two things remain, and are kept as a `Doubt`: the combinations that were not run, and those in
which the circuit takes more than the cascade does.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from underlay.analytics.budget import Budget
from underlay.analytics.failure.events import Events, fewest_risks
from underlay.analytics.failure.likely import Combination, Likely
from underlay.analytics.failure.model import FailureModel

EFFORT = 250_000
"""A cascade costs its grid's lines plus OVERHEAD, so this is about 2,000 cascades of a small grid."""
OVERHEAD = 100
OVERLOADS_NOTE = "Several failures together can overload the grid. The bounds allow for what was not worked out."


class Doubt(NamedTuple):
    """At most how likely it is that the circuit is wrong about some things, either way."""

    overstated: float = 0.0
    understated: float = 0.0

    def around(self, lower: float, upper: float) -> tuple[float, float]:
        """Bounds on a true probability, from bounds on the circuit's."""
        return max(0.0, lower - self.overstated), min(1.0, upper + self.understated)

    @property
    def sizes(self) -> tuple[float, float]:
        """With equally rare events: the fewest risks for which the circuit may overstate, and understate."""
        return fewest_risks(self.overstated) or math.inf, fewest_risks(self.understated) or math.inf


@dataclass
class Overloads:
    terms: dict[Combination, set[int]] = field(default_factory=dict)
    """The buses that a combination blacks out, beyond islanding and the terms within it."""
    overstated: dict[frozenset[int], float] = field(default_factory=lambda: defaultdict(float))
    """By set of buses, the probability of the combinations that leave them lit though the circuit does not."""
    untried: float = 0.0
    """The probability of the combinations that were not run."""

    def doubt(self, buses: frozenset[int]) -> Doubt:
        if not buses:
            return Doubt()
        overstated = math.fsum(p for lit, p in self.overstated.items() if not buses.isdisjoint(lit))
        # Without terms the circuit has only islanding, which no cascade falls short of.
        return Doubt(overstated + (self.untried if self.terms else 0.0), self.untried)


def overloads(model: FailureModel, events: Events, held: frozenset[int], budget: Budget) -> Overloads:
    """Run each risk alone, whatever that costs, and then combinations for as long as the effort and the time last."""
    likely = Likely(model, events, model.grid_inputs)
    weights = dict.fromkeys(likely.alone(), 0.0)
    effort, cost = EFFORT, len(model.things["line"]) + OVERHEAD

    def outcome(combination: Combination) -> frozenset[int]:
        risks = [event for event in combination if event < events.first_chance]
        if events.worst_case:
            return model.grid_things.intersection(model.down(risks, held, links=False))
        return model.grid_things.intersection(model.outcome(likely.struck(combination), held, links=False))

    outcomes = {combination: outcome(combination) for combination in weights}
    for combination, weight in likely:
        weights[combination] = weight
        if combination not in outcomes:
            outcomes[combination] = outcome(combination)
            harmless = outcomes[combination] <= combination and model.buses.isdisjoint(combination)
            effort -= cost // 10 if harmless else cost
            if effort < 0 or budget.expired():
                break
    found = Overloads(untried=likely.left)
    by_event: dict[int, list[Combination]] = defaultdict(list)
    for combination in sorted(weights, key=len):
        down, struck = outcomes[combination], likely.struck(combination)
        given = {bus for e in combination for term in by_event[e] if term <= combination for bus in found.terms[term]}
        if not given and down - model.buses <= struck:
            continue  # No line tripped, so islanding says it all.
        known = model.buses & model.outcome(struck | given, held, links=False, trip=False)
        if more := (down & model.buses) - known:
            found.terms[combination] = set(more)
            by_event[min(combination)].append(combination)
        if weights[combination] and not known <= down:
            known = model.buses & model.outcome(struck | known | more, held, links=False, trip=False) if more else known
            found.overstated[known - down] += weights[combination]
    return found

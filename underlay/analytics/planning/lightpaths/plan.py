"""Plan the routes of a layer's lightpaths."""

from collections.abc import Callable
from dataclasses import dataclass

from underlay.analytics.budget import UNLIMITED, Budget, OutOfBudget
from underlay.analytics.errors import QuestionError
from underlay.analytics.failure.layer import Layer
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.planning.guard import Victims, victims
from underlay.analytics.planning.lightpaths.bounds import UpperBound, certain_below, upper_bound
from underlay.analytics.planning.lightpaths.in_turn import shortest
from underlay.analytics.planning.lightpaths.published.flows import MOST_FLOW_VARIABLES, flow_variables
from underlay.analytics.planning.lightpaths.published.integer_programs import mcf_min_cut, survive
from underlay.analytics.planning.lightpaths.published.load_factor import mcf_load_factor
from underlay.analytics.planning.lightpaths.reroute import reroute
from underlay.analytics.planning.lightpaths.score import Scored, score
from underlay.analytics.planning.lightpaths.setting import Limits, Routing, Setting

DEFAULT_METHOD = "reroute"
STARTS: dict[str, Callable[[Setting, Budget], Routing | None]] = {
    "shortest": shortest,
    "survive": survive,
    "mcf-mincut": mcf_min_cut,
    "mcf-lf": mcf_load_factor,
}
METHODS = (DEFAULT_METHOD, *STARTS)
NO_LIMITS = Limits()


@dataclass(frozen=True)
class LightpathPlan:
    setting: Setting
    before: Scored
    after: Scored
    """The same as `before` where the method found no routing."""
    found: bool
    starts: dict[str, Scored | None]
    """What each method that was run gave."""
    upper_bound: UpperBound

    @property
    def optimal(self) -> bool:
        """Proven: no routing has a larger minimum cut, or fewer cuts of that size."""
        cuts = self.after.cuts
        return (
            self.found
            and self.setting.proves(cuts)
            and self.upper_bound.is_met(cuts.size, cuts.count)
            and not any(self.after.faults)
        )

    @property
    def worse_than_before(self) -> bool:
        return self.after.cuts.complete and self.before.rank.merit < self.after.rank.merit

    @property
    def victims(self) -> Victims:
        return victims(self.setting.weakened(self.after.routing))

    @property
    def certain_below(self) -> float | None:
        """See `bounds.certain_below`; nothing is certain of a routing with lightpaths of unknown risk."""
        setting = self.setting
        if not all(map(setting.is_known, self.before.routing.values())) or not setting.proves(self.before.cuts):
            return None
        nodes_can_fail = any(setting.causes[node] for node in setting.layer.nodes)
        return certain_below(self.before.cuts, self.after.cuts, len(setting.model.risks), nodes_can_fail=nodes_can_fail)


def plan_lightpaths(
    model: FailureModel,
    layer: Layer,
    budget: Budget = UNLIMITED,
    limits: Limits = NO_LIMITS,
    method: str = DEFAULT_METHOD,
    over: str | None = None,
) -> LightpathPlan:
    """Routes over the layer `over` (by default the one most ridden now) for the largest minimum cut, then the fewest.

    The default method runs the others, takes the best of them and the present routing, and improves that by local
    search under the guard. Another method's routing is returned as it is, even where the present one is better.
    The problem is NP-hard, and each routing tried costs a search for cuts. It is that of Lee, Lee and Modiano,
    "Reliability in Layered Networks with Random Link Failures".
    """
    if method not in METHODS:
        raise QuestionError(f"there is no method {method!r}; the methods are {', '.join(METHODS)}")
    setting = Setting(model, layer, limits, over, budget.share(0.3))
    too_large = flow_variables(setting) > MOST_FLOW_VARIABLES
    if too_large and method not in (DEFAULT_METHOD, "shortest"):
        raise QuestionError(
            f"{method} would need {flow_variables(setting):,} variables, and {MOST_FLOW_VARIABLES:,} is the most; "
            f"use the method {DEFAULT_METHOD} or shortest"
        )
    before = score(setting, setting.present, budget.share(0.25))
    bound = upper_bound(setting, budget.share(0.1))
    if not setting.movable:
        return LightpathPlan(setting, before, before, True, {}, bound)
    if method != DEFAULT_METHOD:
        result = _run(method, setting, budget)
        return LightpathPlan(setting, before, result or before, result is not None, {method: result}, bound)
    starts = {
        name: _run(name, setting, budget.share(0.5 if too_large else 0.2))
        for name in STARTS
        if not too_large or name == "shortest"
    }
    guarded = [_guarded(setting, start, budget.share(0.1)) for start in starts.values() if start]
    best = min([before, *guarded], key=lambda scored: scored.rank)
    rerouted = reroute(setting, best, bound, budget.share(0.75))
    if rerouted != best.routing:
        best = min(best, score(setting, rerouted, budget), key=lambda scored: scored.rank)
    return LightpathPlan(setting, before, best if best.surely_beats(before) else before, True, starts, bound)


def _guarded(setting: Setting, start: Scored, budget: Budget) -> Scored:
    """The routing without those moves that weaken a service or a pair."""
    routing = start.routing
    while start.faults.weakened and (
        undo := [link for link in setting.under_weakened(routing) if setting.present[link]]
    ):
        routing = routing | {link: setting.present[link] for link in undo}
    return start if routing is start.routing else score(setting, routing, budget)


def _run(method: str, setting: Setting, budget: Budget) -> Scored | None:
    try:
        routing = STARTS[method](setting, budget.share(0.8))
    except OutOfBudget:
        return None
    return None if routing is None else score(setting, routing, budget)

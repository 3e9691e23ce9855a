"""Double failures beside trying every pair, and the what-ifs at size: python -m benchmarks.whatif [NODES]

10000 nodes is carrier size; generating that alone takes most of a minute.
"""

import random
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from benchmarks.harness import capped, figure, table, timed
from underlay.analytics.budget import UNLIMITED
from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.incidence import routes_with_ends
from underlay.analytics.failure.model import FailureModel
from underlay.analytics.generation.inventory import generated_inventory
from underlay.analytics.network import Network
from underlay.analytics.traffic.loads import Traffic
from underlay.analytics.traffic.sweep import sweep
from underlay.analytics.whatif.double_failures import double_failures
from underlay.analytics.whatif.outage import Outages
from underlay.inventory.audit.fixes import FixLimits, plan_fixes
from underlay.inventory.options import DEFAULT_TIME_LIMIT
from underlay.inventory.tuning import collect_seldom

SMALL, LARGE = 100, 3000
SAMPLED_PAIRS = 1000


class OneByOne:
    """The baseline: spread each failure, and look at the services that it touches."""

    def __init__(self, model: FailureModel) -> None:
        self.model = model
        self._routes = [routes_with_ends(model, service) for service in model.network.services]
        self._users = defaultdict(set)
        for service, routes in enumerate(self._routes):
            for thing in sum(routes, ()):
                self._users[thing].add(service)

    def lost(self, risks: Sequence[int]) -> set[int]:
        down = self.model.down(risks)
        touched = set[int]().union(*(self._users[thing] for thing in down))
        return {service for service in touched if not any(map(down.isdisjoint, self._routes[service]))}

    def worst(self) -> tuple[int, int, float]:
        alone, chance = {risk: self.lost([risk]) for risk in self.model.risks}, self.model.probability
        loss, most_added, likeliest = 0, 0, 0.0
        for first, second in combinations(alone, 2):
            lost = self.lost([first, second])
            loss = max(loss, len(lost))
            if added := len(lost - alone[first] - alone[second]):
                most_added, likeliest = max(most_added, added), max(likeliest, chance[first] * chance[second])
        return loss, most_added, likeliest


def beside_every_pair() -> None:
    model = FailureModel(generated_inventory(SMALL))
    expected, baseline = timed(OneByOne(model).worst)
    found, seconds = timed(double_failures, Exposure(model), 10, UNLIMITED)
    worst = found.by_loss.pairs[0], found.by_added_loss.pairs[0], found.by_probability.pairs[0]
    same = expected == (len(worst[0].down), len(worst[1].added), worst[2].probability)
    figure(f"same worst pairs as trying all, of {len(model.risks)} risks", str(same), "True", same)
    print(f"{seconds:.2f} s beside {baseline:.1f} s, {baseline / seconds:.0f} times\n")


def at_size(network: Network) -> list[tuple[str, float, str]]:
    collect_seldom()
    model, rng = FailureModel(network), random.Random(0)
    found, seconds = timed(double_failures, Exposure(model), 10, UNLIMITED)
    rows = [("double failures", seconds, f"exact; {found.risks_examined:,} of {len(model.risks):,} risks examined")]
    baseline, pairs = OneByOne(model), len(model.risks) * (len(model.risks) - 1) // 2
    sample = timed(lambda: [baseline.lost(rng.sample(model.risks, 2)) for _ in range(SAMPLED_PAIRS)])[1]
    rows.append(
        ("every pair in turn", sample * pairs / SAMPLED_PAIRS, f"{pairs:,} pairs, from {SAMPLED_PAIRS:,} tried")
    )
    start, exposure = time.perf_counter(), Exposure(model)
    traffic = Traffic(exposure)
    over = (traffic.utilisation(sweep(traffic).worst) > 1).sum()
    rows.append(("capacity", time.perf_counter() - start, f"{over:,} lightpaths overloaded"))
    start, outages = time.perf_counter(), Outages(exposure)
    for _ in range(100):
        outages.of(rng.sample(model.things["fiber"], 3), UNLIMITED)
    rows.append(("maintenance", time.perf_counter() - start, "100 intervals, three fibers out in each"))
    budget = UNLIMITED.within(DEFAULT_TIME_LIMIT)
    (plan, _), seconds = timed(plan_fixes, Exposure(model), FailureModel, FixLimits(), budget)
    closed = plan.before.findings - plan.after.findings
    return [*rows, ("plan fixes", seconds, f"{len(plan.changes)} changes close {closed:,} findings")]


def main() -> None:
    beside_every_pair()
    network = generated_inventory(int(sys.argv[1]) if len(sys.argv) > 1 else LARGE)
    run = capped(at_size, network, seconds=240)
    print(
        f"{len(network.nodes):,} nodes, {len(network.services):,} services: {run.stopped or f'{run.peak_mb:,.0f} MB'}"
    )
    table(["on one core", "seconds", ""], run.value or [])


if __name__ == "__main__":
    main()

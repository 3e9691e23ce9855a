"""Exact probabilities and most reliable routes, beside the methods of the papers.

python -m benchmarks.probability
"""

import itertools
import random
import statistics
from dataclasses import replace

from benchmarks.harness import figure, table, timed
from benchmarks.supplied_backbone import backbone, with_circular_groups
from underlay.analytics.availability.causes import Causes
from underlay.analytics.availability.evaluate import Probability, failure_probability
from underlay.analytics.availability.sampling import Accuracy
from underlay.analytics.availability.services import AvailabilityEvaluator
from underlay.analytics.budget import UNLIMITED, Budget
from underlay.analytics.failure import events
from underlay.analytics.failure.model import RISK_KINDS, FailureModel
from underlay.analytics.network import Network, Service
from underlay.analytics.routing.reliable.optimise import RELIABLE_METHODS, most_reliable
from underlay.analytics.routing.reliable.question import Question, Routes
from underlay.analytics.routing.shortest import disjoint_pair

TOPOLOGY = "sndlib/germany50"
PAIRS = 30
COMPARED_PAIRS = 6
SAMPLED_PAIRS = 25
SECONDS_A_METHOD = 4.0
SEEDS = 1000
SERVICES = 10_000


def questions(model: FailureModel, count: int, paths: int = 2, disjoint: str = "node") -> list[Question]:
    layer = model.layer()
    pairs = random.Random(0).sample(list(itertools.combinations(layer.nodes, 2)), count)
    return [Question(model, layer, a, z, paths, disjoint) for a, z in pairs]


def evaluated(question: Question, routes: Routes) -> Probability:
    """From nothing but the model, so that making the formulas is timed too."""
    causes = Causes(question.model, events.independent(question.model), question.held)
    return failure_probability(causes, routes)


def search_and_evaluation(set_ups: dict[str, Network]) -> list[tuple[Question, Routes]]:
    rows, searches, evaluations, solved = [], [], [], []
    for name, network in set_ups.items():
        asked = questions(FailureModel(network, ["supply"]), PAIRS)
        runs = [timed(most_reliable, each, events.independent(each.model), UNLIMITED.within(10)) for each in asked]
        found = [(question, best.routes) for question, (best, _) in zip(asked, runs, strict=True)]
        search = [seconds if best.exact else float("inf") for best, seconds in runs]
        evaluation = [timed(evaluated, *pair)[1] * 1000 for pair in found]
        proven = f"{sum(best.exact for best, _ in runs)} of {PAIRS}"
        rows.append((name, proven, statistics.median(search), max(search), statistics.median(evaluation)))
        searches.append(statistics.median(search))
        evaluations.append(statistics.median(evaluation))
        solved += found
    table(("feeds a node", "pairs proven", "search, median s", "search, longest s", "evaluation, median ms"), rows)
    figure("most reliable pair proven, worst median", f"{max(searches):.3f} s", "under 1 s", max(searches) < 1)
    worst = max(evaluations)
    figure("exact evaluation of a pair, worst median", f"{worst:.2f} ms", "under 5 ms", worst < 5)
    return solved


def against_sampling(solved: list[tuple[Question, Routes]]) -> None:
    """Both methods start from the links' formulas. An audit or a search makes those once; a lone check, each time."""
    rows = []
    for question, routes in random.Random(0).sample(solved, SAMPLED_PAIRS):
        causes = Causes(question.model, events.independent(question.model), question.held)
        exact = failure_probability(causes, routes)
        at_hand = statistics.median(timed(failure_probability, causes, routes)[1] for _ in range(9))
        from_nothing = statistics.median(timed(evaluated, question, routes)[1] for _ in range(9))
        estimate, seconds = timed(failure_probability, causes, routes, method="karp-luby")
        rows.append((exact.value, estimate.value, at_hand * 1000, from_nothing * 1000, seconds * 1000))
    print(f"\nAlgorithm 1 at epsilon = delta = 0.01, on {SAMPLED_PAIRS} of those pairs")
    table(("exact", "estimate", "exact, ms", "exact with making the formulas, ms", "Algorithm 1, ms"), rows)
    for name, column in (("given the formulas", 2), ("with making the formulas", 3)):
        ratio = statistics.median(row[-1] / row[column] for row in rows)
        figure(f"exact against Algorithm 1, {name}, median", f"{ratio:,.0f} times faster", "1,000", ratio >= 1000)


def coverage(network: Network) -> None:
    """At 20% a supply, clauses overlap so often that the sampler has real work to do."""
    supplies = tuple(supply._replace(failure_probability=0.2) for supply in network.supply_nodes)
    question = questions(FailureModel(replace(network, supply_nodes=supplies), ["supply"]), 1)[0]
    causes = Causes(question.model, events.independent(question.model), question.held)
    routes, accuracy = most_reliable(question, causes.events).routes, Accuracy(epsilon=0.2, delta=0.05)
    truth = failure_probability(causes, routes).value
    runs = [failure_probability(causes, routes, Budget(seed=seed), "karp-luby", accuracy) for seed in range(SEEDS)]
    covered = sum(run.lower <= truth <= run.upper for run in runs) / SEEDS
    margin = 2.33 * (0.05 * 0.95 / SEEDS) ** 0.5
    target = f"95%, less {margin:.1%} for chance"
    figure(
        f"95% intervals that cover the exact value, {SEEDS:,} seeds", f"{covered:.1%}", target, covered >= 0.95 - margin
    )


def side_by_side(title: str, asked: list[Question], chances: events.Events) -> bool:
    """Returns whether the default was never worse."""
    methods = [method for method in RELIABLE_METHODS if method != "widest" or asked[0].paths == 1]
    runs = {
        method: [timed(most_reliable, each, chances, UNLIMITED.within(SECONDS_A_METHOD), method) for each in asked]
        for method in methods
    }
    values = {method: [found.probability.value for found, _ in runs[method] if found.probability] for method in methods}
    print(f"\n{title}; {len(asked)} pairs of nodes, at most {SECONDS_A_METHOD:g} s each")
    table(
        ("method", "mean probability", "against exact", "proven best", "stopped by time", "median s"),
        [
            (
                method,
                statistics.mean(values[method]),
                f"{sum(values[method]) / sum(values['exact']):.3f}",
                sum(found.exact for found, _ in runs[method]),
                sum(seconds > 0.9 * SECONDS_A_METHOD for _, seconds in runs[method]),
                statistics.median(seconds for _, seconds in runs[method]),
            )
            for method in methods
        ],
    )
    return all(
        best <= other * (1 + 1e-9)
        for each in values.values()
        for best, other in zip(values["exact"], each, strict=True)
    )


def every_method(network: Network) -> None:
    supplied = FailureModel(network, ["supply"])
    fibers = FailureModel(network, ["fiber"])
    grouped = FailureModel(with_circular_groups(network, total=1.0), ["group"])
    never_worse = [
        side_by_side(title, questions(model, COMPARED_PAIRS, paths, disjoint), chances(model))
        for title, model, chances, paths, disjoint in (
            ("Supplies, one route", supplied, events.independent, 1, "none"),
            ("Supplies, node-disjoint pair", supplied, events.independent, 2, "node"),
            ("Independent fibers, pair that may share", fibers, events.independent, 2, "none"),
            ("20 exclusive circular groups, link-disjoint pair", grouped, events.exclusive, 2, "link"),
        )
    ]
    figure("the default is never worse than another method", str(all(never_worse)), "True", all(never_worse))


def many_services(network: Network) -> None:
    """Every kind of risk at once. Each service's routes are the shortest pair under lengths that it has shaken."""
    model = FailureModel(with_circular_groups(network, total=0.01), RISK_KINDS)
    layer, rng, services = model.layer(), random.Random(0), []
    for number in range(SERVICES):
        a, z = rng.sample(layer.nodes, 2)
        pair = disjoint_pair(layer, a, z, {link: model.length_km(link) * rng.uniform(1, 2) for link in layer.ends})
        routes = tuple(tuple(model.refs[link] for link in route) for route in pair or ())
        services.append(Service(f"S{number}", model.id(a), model.id(z), routes))
    answers, seconds = timed(lambda: AvailabilityEvaluator(model).services(services))
    exact = sum(bool(answer and answer.exact) for answer in answers)
    measured = f"{seconds:.1f} s on one core, {exact:,} exact"
    name = f"{SERVICES:,} protected services under fibers, supplies and groups"
    figure(name, measured, "under 10 s, all exact", seconds < 10 and exact == SERVICES)


def main() -> None:
    set_ups = {
        "2 nearest": backbone(TOPOLOGY, (2,)),
        "3 nearest": backbone(TOPOLOGY, (3,)),
        "2 or 3 nearest": backbone(TOPOLOGY, (2, 3)),
        "2 or 3 at random": backbone(TOPOLOGY, (2, 3), nearest=False),
    }
    network = set_ups["2 or 3 nearest"]
    print(f"{TOPOLOGY}: {len(network.nodes)} nodes, {len(network.fibers)} fibers, 36 generated supplies\n")
    warm_up = questions(FailureModel(network), 1)[0]
    most_reliable(warm_up, events.independent(warm_up.model))
    AvailabilityEvaluator(warm_up.model).service(Service("S", *network.fibers[0][1:3], (("fiber:F0",),)))
    against_sampling(search_and_evaluation(set_ups))
    coverage(network)
    many_services(network)
    every_method(network)


if __name__ == "__main__":
    main()

"""An integer program for a one-way assignment that meets the constraints of the cuts found so far."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from ortools.sat.python import cp_model

from underlay.analytics.budget import Budget
from underlay.analytics.planning.supplies.problem import Assignment, FeedProblem
from underlay.analytics.planning.supplies.sides import CutConstraint
from underlay.analytics.solver import solve

MAX_CHOICES = 30_000
"""Beyond this many possible feeds, each node chooses among its nearest only."""
EFFORT = 2.0
"""For one solve, in CP-SAT's deterministic seconds, so that a seed repeats."""

Choices = dict[int, dict[int, cp_model.IntVar]]


class Attempt(NamedTuple):
    assignment: Assignment | None
    impossible: bool = False
    """Proven: no assignment within the limits meets these constraints, which every better plan would have to."""


def meet_by_program(
    problem: FeedProblem, start: Assignment, targets: Mapping[CutConstraint, int], budget: Budget
) -> Attempt:
    """With `add`, the fewest additions to today's feeds and then the shortest; otherwise any assignment."""
    adding = problem.limits.add is not None
    if problem.limits.add is not None and _additions_needed(problem, targets) > problem.limits.add:
        return Attempt(None, impossible=True)
    places = sorted({place for constraint in targets for place in constraint.places})
    if not adding and problem.limits.max_consumers is not None:
        places = problem.places
    base = problem.today if adding else start
    offered = max(2 * max(targets.values()), MAX_CHOICES // max(len(places), 1))
    program = cp_model.CpModel()
    choices: Choices = {}
    for place in places:
        if budget.expired():
            return Attempt(None)
        supplies = dict.fromkeys([*sorted(base[place]), *problem.in_reach(place, offered)])
        choices[place] = {supply: program.new_bool_var("") for supply in supplies}
        for supply, chosen in choices[place].items():
            program.add_hint(chosen, supply in start[place])
    _keep_limits(program, problem, choices, base)
    for constraint, target in targets.items():
        _meet(program, choices, constraint, target)
    solution = solve(program, budget, max_deterministic_time=EFFORT, linearization_level=2 if adding else 1)
    if not solution.found:
        had_every_choice = (len(problem.in_reach(place, offered + 1)) <= offered for place in places)
        return Attempt(None, solution.proven and all(had_every_choice))
    value = solution.solver.value
    return Attempt({**base, **{p: frozenset(s for s, chosen in choices[p].items() if value(chosen)) for p in places}})


def _additions_needed(problem: FeedProblem, targets: Mapping[CutConstraint, int]) -> int:
    """A lower bound: no new feed serves two constraints that have no node in common."""
    needed, taken = 0, set[int]()
    for constraint in sorted(targets, key=lambda constraint: len(constraint.places)):
        if (lack := targets[constraint] - constraint.size(problem.today)) > 0 and taken.isdisjoint(constraint.places):
            needed += lack
            taken |= constraint.places
    return needed


def _keep_limits(program: cp_model.CpModel, problem: FeedProblem, choices: Choices, base: Assignment) -> None:
    add = problem.limits.add
    consumers = defaultdict(list)
    for place, options in choices.items():
        program.add_linear_constraint(sum(options.values()), len(base[place]), problem.most_feeds[place])
        for supply, chosen in options.items():
            if add is not None and supply in base[place]:
                program.add(chosen == 1)
            else:
                consumers[supply].append((place, chosen))
    kept = Counter(supply for feeds in base.values() for supply in feeds if add is not None)
    if problem.limits.max_consumers is not None:
        for supply, new in consumers.items():
            program.add(sum(chosen for _, chosen in new) <= max(0, problem.room[supply] - kept[supply]))
    if add is not None:
        costs = [(problem.cost(place, supply), chosen) for supply, new in consumers.items() for place, chosen in new]
        one_more = 1 + min(add, len(costs)) * max((cost for cost, _ in costs), default=0)
        program.add(sum(chosen for _, chosen in costs) <= add)
        program.minimize(sum((one_more + cost) * chosen for cost, chosen in costs))


def _meet(program: cp_model.CpModel, choices: Choices, constraint: CutConstraint, target: int) -> None:
    feeds_from = defaultdict(list)
    for place in sorted(constraint.places):
        for supply, chosen in choices[place].items():
            if supply not in constraint.dark:
                feeds_from[supply].append(chosen)
    counted = []
    for feeds in feeds_from.values():
        counted.append(feeds[0] if len(feeds) == 1 else program.new_bool_var(""))
        if len(feeds) > 1:
            program.add_bool_or(feeds).only_enforce_if(counted[-1])
    program.add(sum(counted) >= target - constraint.paid)

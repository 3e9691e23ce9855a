"""The path-based programs of "Survivable path sets", on a list of routes: a variable for each route.

The paper asks, for each risk, that a chosen route survive it. Here it reads "fewer chosen routes are taken than there
are", which is the same and far sparser.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from underlay.analytics.bits import bits_descending
from underlay.analytics.budget import Budget, OutOfBudget
from underlay.analytics.routing.survivable.best import BestSet
from underlay.analytics.routing.survivable.building import without_spares
from underlay.analytics.routing.survivable.choices import Goal
from underlay.analytics.routing.survivable.published.listing import Listed
from underlay.analytics.solver import solve, solve_linear


def _routes_by_bit(masks: Iterable[int], budget: Budget) -> list[tuple[int, ...]]:
    having = defaultdict(list)
    for position, mask in enumerate(masks):
        budget.check()
        for bit in bits_descending(mask):
            having[bit].append(position)
    return [tuple(positions) for positions in having.values()]


def _weights(routes: Sequence[Listed], goal: Goal) -> list[int]:
    return [1 if goal is Goal.PATHS else each.fibers.bit_count() for each in routes]


def solve_path_ilp(routes: Sequence[Listed], best: BestSet, budget: Budget) -> None:
    program = cp_model.CpModel()
    chosen = [program.new_bool_var("") for _ in routes]
    count = program.new_int_var(1, len(routes), "")
    program.add(cp_model.LinearExpr.sum(chosen) == count)
    for taken in dict.fromkeys(_routes_by_bit((each.risks for each in routes), budget)):
        budget.check()
        program.add(cp_model.LinearExpr.sum([chosen[position] for position in taken]) < count)
    if best.goal is Goal.FIBERS:
        lit = []
        for riders in _routes_by_bit((each.fibers for each in routes), budget):
            budget.check()
            lit.append(program.new_bool_var(""))
            program.add_bool_and([~chosen[position] for position in riders]).only_enforce_if(~lit[-1])
        program.minimize(sum(lit))
    else:
        program.minimize(cp_model.LinearExpr.weighted_sum(chosen, _weights(routes, best.goal)))
    solution = solve(program, budget)
    if solution.found:
        picked = [each.route for each, on in zip(routes, chosen, strict=True) if solution.solver.value(on)]
        best.offer(without_spares(best.pair, picked))
        best.prove(round(solution.solver.best_objective_bound))


def relaxed_shares(routes: Sequence[Listed], best: BestSet, budget: Budget) -> list[float]:
    """Each route's value in the linear relaxation, whose optimum raises the lower bound. Fibers are priced as cost."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    shares = [solver.NumVar(0, 1, "") for _ in routes]
    count = solver.NumVar(1, len(routes), "")
    solver.Add(solver.Sum(shares) == count)
    for taken in dict.fromkeys(_routes_by_bit((each.risks for each in routes), budget)):
        budget.check()
        solver.Add(solver.Sum([shares[position] for position in taken]) <= count - 1)
    solver.Minimize(solver.Sum([w * share for w, share in zip(_weights(routes, best.goal), shares, strict=True)]))
    if solve_linear(solver, budget) != solver.OPTIMAL:
        raise OutOfBudget
    if best.goal is not Goal.FIBERS:
        best.prove(math.ceil(solver.Objective().Value() - 1e-6))
    return [share.solution_value() for share in shares]

"""The integer programs of Zhang and Modiano, "Connectivity in Interdependent Networks" (III-B), as written there."""

import math

from ortools.sat.python import cp_model

from underlay.analytics.budget import Budget
from underlay.analytics.power.connectivity.dependence import Dependence
from underlay.analytics.power.connectivity.published.colored import UNFED, colored_graph, vertex_colors
from underlay.analytics.power.connectivity.search import Bounded, Cut
from underlay.analytics.power.connectivity.topology import Pair, Topology
from underlay.analytics.solver import solve


def cut_by_program(topology: Topology, dependence: Dependence, pair: Pair | None, budget: Budget) -> Bounded:
    """Give each copy in the colored graph a potential, which may change only at a copy of a chosen color."""
    colors = vertex_colors(topology, dependence)
    pieces = [list(topology.steps)] if pair else topology.pieces
    answers = [
        _solve_piece(topology, colors, piece, pair, budget.share(1 / (len(pieces) - done)))
        for done, piece in enumerate(pieces)
    ]
    best = min(answers, key=lambda answer: answer.size, default=Bounded(None, math.inf))
    return Bounded(best.cut, min((answer.lower_bound for answer in answers), default=math.inf))


def _solve_piece(
    topology: Topology, colors: dict[int, list[int]], piece: list[int], pair: Pair | None, budget: Budget
) -> Bounded:
    graph = colored_graph(topology, colors, piece)
    program = cp_model.CpModel()
    chosen = {color: program.new_bool_var("") for color in sorted({color for _, color in graph} - {UNFED})}
    removed = {copy: program.new_bool_var("") for copy in graph}
    potential = {copy: program.new_bool_var("") for copy in graph}
    for one, other in graph.edges:
        program.add(potential[one] - potential[other] <= removed[one] + removed[other])
        program.add(potential[other] - potential[one] <= removed[one] + removed[other])
    for copy in graph:
        program.add(removed[copy] <= chosen.get(copy[1], 0))
    if pair:
        for level, end in enumerate(pair):
            program.add(potential[end, colors[end][0]] == level)
            program.add(removed[end, colors[end][0]] == 0)
    else:
        count, big, trivial = len(graph), 2 * len(graph), program.new_bool_var("")
        for copy in graph:
            program.add(potential[copy] >= removed[copy])
        program.add(sum(potential.values()) - sum(removed.values()) - 1 >= -big * trivial)
        program.add(sum(potential.values()) - count + 1 <= big * trivial)
        program.add(sum(removed.values()) - count + 1 >= -big * (1 - trivial))
    program.minimize(sum(chosen.values()))
    solution = solve(program, budget)
    if not solution.found:
        return Bounded(None, math.inf if solution.proven else 0)
    value = solution.solver.value
    if pair is None and not value(trivial):
        sides = {value(potential[copy]): copy[0] for copy in graph if not value(removed[copy])}
        pair = _apart(sides[0], sides[1], {copy[0] for copy in graph if not value(removed[copy])})
    lost = sum(1 << color for color, variable in chosen.items() if value(variable))
    return Bounded(Cut(lost, pair), math.ceil(solution.solver.best_objective_bound - 1e-6))


def _apart(one: int, other: int, left: set[int]) -> Pair | None:
    """Two vertices that the solution parts. Its sides may be copies of one vertex that has lost every neighbour."""
    if one != other:
        return one, other
    return next(((one, vertex) for vertex in sorted(left - {one})), None)

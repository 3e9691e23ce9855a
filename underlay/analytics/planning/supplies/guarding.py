"""The guard of a feed plan, and what it asks of the next assignment."""

from underlay.analytics.failure.walks import closure
from underlay.analytics.planning.guard import Guard, Weakening
from underlay.analytics.planning.supplies.problem import Assignment, FeedProblem
from underlay.analytics.planning.supplies.sides import CutConstraint


class FeedGuard:
    def __init__(self, problem: FeedProblem) -> None:
        self._problem, self._guard = problem, Guard.against_all_risks(problem.model)
        self.tolerated: set[tuple[str, ...]] = set()
        """The circuits that the limits seem to leave no way to spare."""

    def weakened(self, assignment: Assignment) -> list[Weakening]:
        return self._guard.check({}, self._problem.changed_suppliers(assignment))

    def objections(self, assignment: Assignment) -> list[Weakening]:
        weakened = [] if self._problem.limits.allow_weakening else self.weakened(assignment)
        return [one for one in weakened if one.after.circuits not in self.tolerated]

    def constraints(self, assignment: Assignment, weakened: list[Weakening]) -> set[CutConstraint]:
        """For each newly shared risk: of the nodes that it leaves without power, one needs a feed that it spares."""
        model = self._guard.exposure.model.edited({}, self._problem.changed_suppliers(assignment))
        found = set()
        for one in weakened:
            ends = [circuit.ends for circuit in one.after.members]
            held = frozenset.intersection(*(model.held_up(*own) for own in ends))
            used = [thing for things in (*ends, *one.after.routes) for thing in things]
            planned = assignment.keys() & closure(used, lambda thing: model.needs[thing] + model.suppliers[thing])
            for risk in one.risks:
                down = model.down((risk,), held, links=False)
                if unfed := frozenset(place for place in planned & down if assignment[place] <= down):
                    found.add(CutConstraint(unfed, frozenset(down.intersection(model.things["supply"]))))
        return found

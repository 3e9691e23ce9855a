"""Kernels for what one more clause would add to the failure probability of partly chosen routes."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from underlay.analytics.availability.bdd import Floats
from underlay.analytics.availability.ordering import Ints, filled
from underlay.analytics.kernels import keeps_ctrl_c

CERTAIN = 50.0
"""Stands for an infinite hazard: exp(-50) is lost in rounding beside 1."""


def hazards(probabilities: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-np.minimum(probabilities, 1.0)), CERTAIN)


@keeps_ctrl_c
@njit(cache=True)
def outside(first: Ints, events: Ints, level_of: Ints, probability: Floats) -> tuple[Floats, Ints]:
    """By clause, the probability and the number of those of its events that the BDD does not have."""
    chance, count = np.zeros(len(first) - 1), filled(len(first) - 1, 0)
    for clause in range(len(chance)):
        chance[clause] = 1.0
        for slot in range(first[clause], first[clause + 1]):
            if level_of[events[slot]] < 0:
                chance[clause] *= probability[events[slot]]
                count[clause] += 1
    return chance, count


@njit(cache=True)
def jointly(
    first: Ints,
    events: Ints,
    clauses: Ints,
    level_of: Ints,
    first_node: Ints,
    children: Ints,
    reach: Floats,
    weights: Floats,
    wanted_leaves: NDArray[np.bool_],
) -> Floats:
    """For each clause, the probability that its events in the BDD occur and that a wanted leaf is reached.

    One pass up serves all clauses; each then needs a pass down only between its first level and its last.
    """
    depth = len(weights)
    onward, arrived = np.zeros(len(reach)), np.zeros(len(reach))
    for leaf in range(len(wanted_leaves)):
        onward[first_node[depth] + leaf] = wanted_leaves[leaf]
    for level in range(depth - 1, -1, -1):
        for node in range(first_node[level], first_node[level + 1]):
            onward[node] = weights[level, 0] * onward[children[node, 0]] + weights[level, 1] * onward[children[node, 1]]
    joint, forced_by = np.zeros(len(clauses)), filled(depth, -1)
    for place in range(len(clauses)):
        top, bottom = depth, -1
        for slot in range(first[clauses[place]], first[clauses[place] + 1]):
            level = level_of[events[slot]]
            if level >= 0:
                forced_by[level], top, bottom = place, min(top, level), max(bottom, level)
        for level in range(top, bottom + 1):
            without = 0.0 if forced_by[level] == place else weights[level, 0]
            for node in range(first_node[level + 1], first_node[level + 2]):
                arrived[node] = 0.0
            for node in range(first_node[level], first_node[level + 1]):
                here = reach[node] if level == top else arrived[node]
                if level == bottom:
                    joint[place] += here * weights[level, 1] * onward[children[node, 1]]
                else:
                    arrived[children[node, 0]] += here * without
                    arrived[children[node, 1]] += here * weights[level, 1]
    return joint


@njit(cache=True)
def first_shares(first: Ints, events: Ints, clauses: Ints, level_of: Ints, probability: Floats, of_all: bool) -> Floats:
    """For each clause in turn, a lower bound on the chance that no earlier one holds, given that it does.

    The earlier clauses are those that share an event with it, or `of_all`. Only their events outside the BDD are
    counted on not to occur, since nothing is known of those; by Harris's inequality the chances multiply.
    """
    shares, own_hazard, compared = np.zeros(len(clauses)), np.zeros(len(clauses)), filled(len(clauses), -1)
    last_use, given = filled(len(level_of), -1), filled(len(level_of), -1)
    earlier_use, user = filled(len(events), -1), filled(len(events), 0)
    all_earlier = 0.0
    for place in range(len(clauses)):
        begin, end = first[clauses[place]], first[clauses[place] + 1]
        own_hazard[place] = _hazard_beside(first, events, clauses[place], level_of, probability, given, place)
        for slot in range(begin, end):
            given[events[slot]] = place
        hazard = all_earlier
        for slot in range(begin, end):
            use = earlier_use[slot] = last_use[events[slot]]
            last_use[events[slot]], user[slot] = slot, place
            while use >= 0 and hazard < CERTAIN:
                other = user[use]
                if compared[other] != place:
                    compared[other] = place
                    hazard += _hazard_beside(first, events, clauses[other], level_of, probability, given, place)
                    hazard -= own_hazard[other] * of_all
                use = earlier_use[use]
        shares[place] = math.exp(-hazard) if hazard < CERTAIN else 0.0
        all_earlier += own_hazard[place] * of_all
    return shares


@njit(cache=True)
def _hazard_beside(
    first: Ints, events: Ints, clause: int, level_of: Ints, probability: Floats, given: Ints, place: int
) -> float:
    """The hazard of a clause's events that are neither in the BDD nor given."""
    chance = 1.0
    for slot in range(first[clause], first[clause + 1]):
        if level_of[events[slot]] < 0 and given[events[slot]] != place:
            chance *= probability[events[slot]]
    return -math.log1p(-chance) if chance < 1 else CERTAIN

"""The choices that a user has; light enough for the command line to import."""

from enum import StrEnum


class Goal(StrEnum):
    PATHS = "paths"
    FIBERS = "fibers"
    """The distinct fibers under the whole set."""
    COST = "cost"
    """Each route's distinct fibers, summed."""


class Method(StrEnum):
    EXACT = "exact"
    ILP = "ilp"
    GREEDY = "greedy"
    RANDOM_SWEEP = "random-sweep"
    EPSILON_NET = "epsilon-net"
    ROUNDING = "rounding"
    FEWEST_FIBERS = "fewest-fibers"

"""The default way to estimate the coefficients of a failure polynomial: count some, and sample the rest."""

from fractions import Fraction

from underlay.analytics.layer_reliability.strata import Strata, Stratum

PILOT_TRIALS = 2048
MOST_COUNTED_FIRST = 1 << 21
WORTH_COUNTING = 8
"""A stratum is counted rather than sampled when that costs at most this many times more."""


def adaptive(strata: Strata, epsilon: float) -> bool:
    """Sample each coefficient in growing rounds until its interval is within epsilon, or count it once that is cheap.

    The samples themselves say when to stop, so no lower bound on the share of cuts has to be guessed beforehand.
    Returns whether the accuracy was met before time ran out.
    """
    _count_lowest(strata)
    trials = PILOT_TRIALS
    while True:
        sample_round(strata, trials, epsilon)
        strata.tighten()
        settled = all(_within(stratum, epsilon) for stratum in strata)
        if settled or strata.budget.expired():
            return settled
        trials *= 2


def _count_lowest(strata: Strata) -> None:
    """The terms that decide F(p) for small p are those whose cuts are too rare to sample."""
    for stratum in strata:
        rare = all(fewer.proven and 100 * fewer.low < fewer.size for fewer in strata.below(stratum))
        if rare and not stratum.proven and stratum.size <= MOST_COUNTED_FIRST:
            strata.count(stratum)


def sample_round(strata: Strata, trials: int, epsilon: float, *, keep_cuts: bool = False) -> None:
    for stratum in strata:
        if strata.budget.expired():
            return
        strata.inherit(stratum)
        if not stratum.proven and stratum.size <= WORTH_COUNTING * trials:
            strata.count(stratum, keep_cuts=keep_cuts)
        elif not _within(stratum, epsilon):
            strata.sample(stratum, trials)


def _within(stratum: Stratum, epsilon: float) -> bool:
    estimate, error = stratum.estimate, Fraction(epsilon)
    return estimate - stratum.low <= error * stratum.low and stratum.high - estimate <= error * stratum.high

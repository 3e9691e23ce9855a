"""Ways to spend enumeration and samples on the coefficients of a failure polynomial.

Each returns whether it met the accuracy before time ran out. Sections and theorems are those of Lee, Lee and Modiano,
"Reliability in Layered Networks With Random Link Failures".
"""

import math
from collections.abc import Callable
from fractions import Fraction

from underlay.analytics.layer_reliability.adaptive import PILOT_TRIALS, sample_round
from underlay.analytics.layer_reliability.strata import Strata, Stratum
from underlay.analytics.layer_reliability.subsets import run_union_batch

UNION_EPSILON = 0.1


def mixed(bound: Callable[[Strata, Stratum], int]) -> Callable[[Strata, float], bool]:
    """Section IV-C: count a stratum, or take the samples that the estimator theorem asks, whichever is less work."""

    def method(strata: Strata, epsilon: float) -> bool:
        keep_cuts = bound is importance_bound
        # A quick look at every stratum first, so that a run that is cut short still bounds them all.
        sample_round(strata, PILOT_TRIALS, epsilon, keep_cuts=keep_cuts)
        for stratum in strata:
            strata.inherit(stratum)
            if stratum.proven:
                continue
            at_least = bound(strata, stratum)
            trials = _theorem_trials(epsilon, strata.delta) * stratum.size // at_least + 1 if at_least else stratum.size
            if stratum.size <= trials:
                strata.count(stratum, keep_cuts=keep_cuts)
            else:
                strata.sample(stratum, trials, keep_cuts=keep_cuts)
            if not stratum.proven and (stratum.size <= trials or stratum.trials < trials):
                return False
        return True

    return method


def _theorem_trials(epsilon: float, delta: float) -> int:
    """The samples needed where every state is a cut (Theorem 1); a share of cuts below 1 divides this."""
    return math.ceil(4 / epsilon**2 * math.log(2 / delta))


def one_cut_bound(strata: Strata, stratum: Stratum) -> int:
    """Theorem 3: the supersets of one smallest cut."""
    (m, n), (i, j) = strata.lengths, stratum.failures
    known = [other.failures for other in strata if other.proven and other.low]
    return max((math.comb(m - a, i - a) * math.comb(n - b, j - b) for a, b in known if a <= i and b <= j), default=0)


def shadow_bound(strata: Strata, stratum: Stratum) -> int:
    """Section V-B: the Kruskal-Katona bound, from the lower limit of the stratum before."""
    return max(strata.implied(stratum), one_cut_bound(strata, stratum))


def importance_bound(strata: Strata, stratum: Stratum) -> int:
    """Theorems 5 and 6: the supersets of the cuts found so far, estimated as a union of sets."""
    space, failures = strata.space, stratum.failures
    cuts = [cut for cut in strata.cuts if space.size(failures, cut)]
    trials = len(cuts) * _theorem_trials(UNION_EPSILON, strata.delta)
    if stratum.size <= trials:
        return one_cut_bound(strata, stratum)  # a better bound would cost more than the whole stratum
    found = strata.run(run_union_batch, (space, cuts), failures, trials, "union")
    supersets = sum(space.size(failures, cut) for cut in cuts)
    union = Fraction(supersets * found.failing, max(1, trials)) / Fraction(1 + UNION_EPSILON)
    return max(math.floor(union), one_cut_bound(strata, stratum))


def absolute(strata: Strata, epsilon: float) -> bool:
    """Section VII: the same number of samples for every coefficient keeps F(p) within epsilon, absolutely."""
    trials = _theorem_trials(epsilon, strata.delta)
    sample_round(strata, min(trials, PILOT_TRIALS), epsilon)
    for stratum in strata:
        strata.inherit(stratum)
        if not stratum.proven and stratum.size <= trials:
            strata.count(stratum)
        elif not stratum.proven:
            strata.sample(stratum, trials)
    return all(stratum.proven or stratum.trials >= trials for stratum in strata)


PUBLISHED_METHODS: dict[str, Callable[[Strata, float], bool]] = {
    "mixed": mixed(one_cut_bound),
    "mixed-kruskal-katona": mixed(shadow_bound),
    "mixed-importance": mixed(importance_bound),
    "absolute": absolute,
}

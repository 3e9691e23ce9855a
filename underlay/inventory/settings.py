"""Settings of the analyses, from the environment."""

import math
import os

from underlay.analytics.failure.assumptions import DEFAULT_CUT_RATE, CutRate
from underlay.inventory.errors import UnderlayError


def _number(variable: str, default: float, least: float) -> float:
    text = os.environ.get(variable) or str(default)
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not least <= value < math.inf:
        raise UnderlayError(f"{variable} is {text!r}; it must be a number of at least {least:g}")
    return value


def cut_rate() -> CutRate:
    return CutRate(
        _number("UNDERLAY_CUTS_PER_1000_KM_YEAR", DEFAULT_CUT_RATE.cuts_per_1000_km_year, least=0),
        _number("UNDERLAY_REPAIR_HOURS", DEFAULT_CUT_RATE.repair_hours, least=0),
    )


def distance_m() -> float:
    """How near things must come on the map to share a risk. With 0 an inventory's geometry does not count."""
    return _number("UNDERLAY_DISTANCE_M", 25, least=0)


def kept_runs() -> int:
    """How many runs of each command a network remembers."""
    return int(_number("UNDERLAY_KEEP_RUNS", 100, least=1))

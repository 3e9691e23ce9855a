"""The parts of a drawn route that say nothing of the ground: long steps, and gaps between its parts."""

import numpy as np

from underlay.analytics.geography.closest import closest
from underlay.analytics.geography.globe import Floats, Indices, Shapes, in_space, norm
from underlay.analytics.geography.tracks import LONGEST_STRAIGHT_M, Tracks, points_of

REACH_M = 300.0
"""A line reaches a site if it ends this near. A pin is often in the middle of a campus."""
GAP_M = 50.0
"""Parts that come this near each other meet."""
_ODD_STEP_M, _ODD_STEP_TIMES = 5_000, 20


def coarse_steps(lines: Shapes) -> tuple[Indices, Floats]:
    """Each step that skips ground: its line, and a row of the longitude and latitude of both its points.

    That is one of over 20 km, or of over 5 km where the line's usual step is under a twentieth of it.
    """
    lon, lat, part, line_of_part = points_of(lines)
    step = np.flatnonzero(part[1:] == part[:-1])
    line, metres = line_of_part[part[step]], norm(np.diff(in_space(lon, lat), axis=0))[step]
    longest = np.full(len(lines), float(LONGEST_STRAIGHT_M))
    for each in np.unique(line[metres > _ODD_STEP_M]):
        usual = np.median(metres[np.searchsorted(line, each) : np.searchsorted(line, each, "right")])
        longest[each] = np.clip(_ODD_STEP_TIMES * usual, _ODD_STEP_M, LONGEST_STRAIGHT_M)
    coarse = metres > longest[line]
    step = step[coarse]
    return line[coarse], np.column_stack([lon[step], lat[step], lon[step + 1], lat[step + 1]])


def gaps_and_ends(tracks: Tracks, line: int) -> tuple[list[tuple[float, float]], Floats]:
    """The shortest jumps that would make one piece of a line's parts, and the tips that are then loose.

    Both are places as in `Tracks.along`. A part may branch off the middle of another. It costs the square of the parts.
    """
    of_part = tracks.line[tracks.parts[:, 0]]
    parts = tracks.parts[np.searchsorted(of_part, line) : np.searchsorted(of_part, line, "right")]
    tips, space = tracks.along[parts.ravel()], tracks.space[parts.ravel()]
    if len(parts) == 1:
        return [], tips
    own = np.arange(len(tips)) // 2
    before, after = np.flatnonzero(own > 0), np.flatnonzero(own < len(parts) - 1)
    others = [(tips[0], tips[2 * part - 1]) for part in own[before]] + [(tips[2 * p + 2], tips[-1]) for p in own[after]]
    asked = np.concatenate([before, after])
    nearest = closest(tracks, np.column_stack([tips[asked]] * 2), np.array(others), asked)
    touching = nearest.metres <= GAP_M
    touched = np.searchsorted(tips[::2], nearest.other + 0.5) - 1
    # Prim's method, over the tips.
    reached, metres, source = np.zeros(len(tips), bool), np.full(len(tips), np.inf), np.zeros(len(tips), int)
    gaps, loose, part = [], ~touching, 0
    for _ in range(len(parts) - 1):
        reached[own == part] = True
        for tip in (2 * part, 2 * part + 1):
            apart = norm(space - space[tip])
            apart[touching & (touched == part) | touching[tip] & (own == touched[tip])] = 0
            source[apart < metres], metres = tip, np.minimum(metres, apart)
        tip = int(np.where(reached, np.inf, metres).argmin())
        if metres[tip] > GAP_M:
            gaps.append((float(tips[source[tip]]), float(tips[tip])))
            loose[[source[tip], tip]] = False
        part = tip // 2
    return gaps, tips[loose]

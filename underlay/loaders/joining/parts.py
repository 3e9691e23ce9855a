"""The parts of a line that is drawn in several, put end to end."""

from collections.abc import Callable, Sequence

import numpy as np

from underlay.loaders.formats.common import earth
from underlay.loaders.formats.common.earth import Points, Position
from underlay.loaders.formats.common.snapping import Places


def tip(line: Points, side: int) -> Position:
    return Position(*line[side].tolist())


def chained(parts: Sequence[Points], metres: float, is_site: Callable[[Position], object]) -> list[Points]:
    """Parts run together wherever exactly two of them meet away from any site."""
    if len(parts) < 2:
        return list(parts)
    parts = list({earth.fingerprint(part): part for part in parts}.values())
    ends = {(index, side): tip(part, side) for index, part in enumerate(parts) for side in (0, -1)}
    places: Places[tuple[int, int]] = Places(metres)
    for end, position in ends.items():
        places.add(position, end)
    nearest = {}
    for end, position in ends.items():
        others = [other for other in places.near(position) if other[0] != end[0]]
        # Where parts are shorter than the tolerance, only those that really touch are in question.
        others = [other for other in others if ends[other] == position] or others
        if len(others) == 1 and not is_site(position):
            nearest[end] = others[0]
    joints = {end: other for end, other in nearest.items() if nearest.get(other) == end}
    lines, used = [], set()
    for start in sorted(ends, key=lambda end: end in joints):  # loose ends first; what then remains is a ring
        run = []
        here: tuple[int, int] | None = start
        while here and here[0] not in used:
            used.add(here[0])
            run.append(parts[here[0]][:: -1 if here[1] else 1])
            here = joints.get((here[0], -1 - here[1]))
        if run:
            lines.append(earth.without_repeats(np.concatenate(run)))
    return lines

"""Sets of small numbers held as the bits of a Python integer."""

from collections.abc import Iterable, Iterator


def bits(mask: int) -> Iterator[int]:
    """The positions of the bits that are set, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def bits_descending(mask: int) -> Iterator[int]:
    """The same, highest first. This is the quicker order for a wide mask, which shrinks at each step."""
    while mask:
        position = mask.bit_length() - 1
        yield position
        mask ^= 1 << position


def mask_of(positions: Iterable[int]) -> int:
    """The integer with these bits set, in time linear in its width. A position may be given twice."""
    octets = bytearray()
    for position in positions:
        if (missing := (position >> 3) + 1 - len(octets)) > 0:
            octets.extend(bytes(missing))
        octets[position >> 3] |= 1 << (position & 7)
    return int.from_bytes(octets, "little")

import random

from underlay.analytics.bits import bits, bits_descending, mask_of


def test_positions_survive_the_trip_through_a_mask():
    rng = random.Random(0)
    for size in range(40):
        positions = rng.choices(range(300), k=size)
        mask = mask_of(positions)
        assert mask == sum(1 << position for position in set(positions))
        assert list(bits(mask)) == sorted(set(positions)) == list(bits_descending(mask))[::-1]

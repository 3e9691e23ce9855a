"""Joining against plain planar geometry, on maps that are small enough to be flat."""

import math
import random
from collections import defaultdict

import networkx as nx
import pytest
import shapely

from tests.loaders.formats.loading import Loaded
from tests.loaders.formats.maps.drawn import line, saved, site

# On the equator, in the far north, and across the antimeridian.
ORIGINS = [(20, 0), (-50, 70), (179.9, -17)]


def random_map(chance):
    """Lines and sites in metres. Each place is well within the tolerance of a line, or well outside it."""

    def anywhere():
        return chance.uniform(0, 30_000), chance.uniform(0, 30_000)

    def beside(shapes):
        point = chance.choice(shapes).interpolate(chance.random(), normalized=True)
        return point.x + chance.uniform(-40, 40), point.y + chance.uniform(-40, 40)

    while True:
        shapes = []
        for _ in range(5):
            start = beside(shapes) if shapes and chance.random() < 0.6 else anywhere()
            shapes.append(shapely.LineString([start, *(anywhere() for _ in range(chance.randint(1, 3)))]))
        sites = [beside(shapes) if chance.random() < 0.8 else anywhere() for _ in range(4)]
        places = shapely.points(sites + [shape.coords[side] for shape in shapes for side in (0, -1)])
        apart = all(one is other or one.distance(other) > 600 for one in places for other in places)
        if apart and not any(80 < place.distance(shape) < 120 for place in places for shape in shapes):
            return shapes, sites, places


@pytest.mark.parametrize("seed", range(12))
def test_lines_are_cut_at_just_the_places_on_them_and_reloads_change_nothing(tmp_path, seed):
    chance = random.Random(seed)
    (lon, lat), (shapes, sites, places) = ORIGINS[seed % 3], random_map(chance)

    def degrees(x, y):
        return (lon + x / 111_195 / math.cos(math.radians(lat)) + 180) % 360 - 180, lat + y / 111_195

    features = [site(f"S{at}", *degrees(*point)) for at, point in enumerate(sites)]
    features += [line(f"L{at}", *(degrees(*point) for point in shape.coords)) for at, shape in enumerate(shapes)]
    path = saved(tmp_path / "map.json", *features)
    whole, joined = Loaded(path), Loaded(path, join=True)

    pieces = defaultdict(list)
    for fiber in joined.fibers.values():
        pieces[fiber["name"]].append(fiber)
    expected = nx.Graph()
    for at, shape in enumerate(shapes):
        on_it = [index for index, place in enumerate(places) if place.distance(shape) < 100]
        nx.add_path(expected, on_it)
        nodes = {fiber[end] for fiber in pieces[f"L{at}"] for end in "az"}
        assert len(nodes) == len(on_it)
        assert {node for node in nodes if node[0] == "S"} == {f"S{index}" for index in on_it if index < len(sites)}
        assert nx.has_eulerian_path(nx.MultiGraph([(fiber["a"], fiber["z"]) for fiber in pieces[f"L{at}"]]))
        length = sum(fiber["length_km"] for fiber in pieces[f"L{at}"])
        assert length == pytest.approx(whole.fibers[f"L{at}"]["length_km"])
    left = nx.number_connected_components(expected)
    assert nx.number_connected_components(nx.Graph(joined.pairs("fibers", "a", "z"))) == left
    assert f"--join would leave {left}" in whole.notes
    assert "does not reach" not in joined.notes

    chance.shuffle(features)
    saved(path, *features)
    for again in (Loaded(path, onto=whole, join=True), Loaded(path, onto=joined, join=seed % 2)):
        assert (again.nodes, again.fibers) == (joined.nodes, joined.fibers)

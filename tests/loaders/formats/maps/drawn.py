"""Small maps for tests."""

from tests.loaders.formats.loading import written


def site(name, lon, lat, **properties):
    geometry = {"type": "Point", "coordinates": [lon, lat]}
    return {"type": "Feature", "properties": {"name": name, **properties}, "geometry": geometry}


def line(name, *points, **properties):
    geometry = {"type": "LineString", "coordinates": [list(point) for point in points]}
    return {"type": "Feature", "properties": {"name": name, **properties}, "geometry": geometry}


def saved(path, *features):
    return written(path, {"type": "FeatureCollection", "features": features})


def ends(loaded):
    return sorted("-".join(sorted((fiber["a"], fiber["z"]))) for fiber in loaded.fibers.values())

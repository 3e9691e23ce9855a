"""The netbox-pathways plugin, on the stand-in and on a real NetBox that stores its lines in UTM metres."""

import pytest
from pyproj import Transformer

from tests.netbox.lab import running_netbox
from tests.netbox.modelling import Modeller
from tests.netbox.reading import Read

PLUGIN = "plugins/pathways"
WEST, MIDDLE, EAST = (9.0, 50.0), (9.01, 50.01), (9.02, 50.0)
_UTM = Transformer.from_crs(4326, 25832, always_xy=True)


class Outside:
    """Adds the plugin's objects. The stand-in is given the lists that the plugin derives from them."""

    def __init__(self, m, is_real):
        self.m, self._is_real = m, is_real

    def structure(self, name, point, **fields):
        geometry = "SRID=25832;POINT({} {})".format(*_UTM.transform(*point))
        return self._add("structures", name=name, geometry=geometry, **fields)

    def pathway(self, kind, label, line=(), **fields):
        if self._is_real:
            return self._add(f"{kind}s", label=label, **self._path(line), **fields)
        key = self._add("pathways", label=label, pathway_type=kind.replace("-", "_"), **fields)
        self.m.netbox.objects[f"{PLUGIN}/{kind}s"][key] = {"id": key, **fields}
        return self._drawn("pathways", key, line)

    def circuit(self, circuit, line):
        key = self._add("circuit-geometries", circuit=circuit, **self._path(line))
        return self._drawn("circuits", key, line)

    def cable(self, label, sites, *pathways):
        key = self.m.cable(*(self.m.router(site, label) for site in sites), label=label)
        for sequence, pathway in enumerate(pathways, 1):
            self._add("cable-segments", cable=key, pathway=pathway, sequence=sequence)

    def _add(self, kind, **fields):
        return self.m.netbox.call("POST", f"{PLUGIN}/{kind}", fields)["id"]

    def _path(self, line):
        points = ", ".join("{} {}".format(*_UTM.transform(*point)) for point in line)
        return {"path": f"SRID=25832;LINESTRING({points})"} if line else {}

    def _drawn(self, layer, key, line):
        if line and not self._is_real:
            self.m.netbox.objects[f"{PLUGIN}/geo/{layer}"][key] = {"id": key, "geometry": {"coordinates": line}}
        return key


@pytest.fixture(params=["stand-in", pytest.param("real", marks=pytest.mark.netbox)])
def outside(request, m):
    if request.param == "stand-in":
        yield Outside(m, is_real=False)
    else:
        with running_netbox(pathways=True) as lab:
            yield Outside(Modeller(lab), is_real=True)


def test_conduits_structures_and_lines(outside):
    m = outside.m
    sites = m.site("west"), m.site("east")
    west, east = outside.structure("W", WEST, site=sites[0]), outside.structure("E", EAST, site=sites[1])
    manhole = outside.structure("MH1", MIDDLE, structure_type="manhole")
    first = {"start_structure": west, "end_structure": manhole}
    bank = outside.pathway("conduit-bank", "B1", [WEST, MIDDLE], **first)
    conduits = [outside.pathway("conduit", f"C{n}", conduit_bank=bank, **first) for n in (1, 2)]
    inner = outside.pathway("innerduct", "I1", parent_conduit=conduits[0], size="32mm", **first)
    onward = outside.pathway("conduit", "C3", [MIDDLE, EAST], start_structure=manhole, end_structure=east)
    outside.cable("F1", sites, inner, onward)
    outside.cable("F2", sites, conduits[1], None)
    outside.circuit(m.circuit("L1", m.p1, *sites)[0], [WEST, MIDDLE, EAST])

    read = Read(m.netbox)
    model = read.checking.model
    risks = [set(model.names(read.checking.exposure.risks(model.index[f"fiber:F{n}"]))) for n in (1, 2)]
    assert {risk for risk in risks[0] & risks[1] if risk.startswith("group:")} == {"group:B1", "group:MH1"}
    assert {"group:I1", "group:C1", "group:C3"} < risks[0]
    assert read.doubts == {("unknown-value", "fiber:F2")}
    assert read.lightpaths["p1/L1"]["route"] == "fiber:p1/L1/route"
    for fiber in ("F1", "p1/L1/route"):
        assert read.fibers[fiber]["length_km"] == pytest.approx(2.646, abs=0.005)

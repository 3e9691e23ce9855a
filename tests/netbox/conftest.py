import pytest

from tests.netbox import sites
from tests.netbox.lab import running_netbox
from tests.netbox.modelling import Modeller
from tests.netbox.reading import use
from tests.netbox.stand_in import running_stand_in
from underlay.loaders.formats.netbox import api


@pytest.fixture(scope="session")
def real():
    """A modeller on a real NetBox that holds the sample sites. Tests that change it use sites of their own."""
    with running_netbox(fill=sites.add_all) as lab:
        yield Modeller(lab)


@pytest.fixture(scope="session", params=["stand-in", pytest.param("real", marks=pytest.mark.netbox)])
def either(request):
    """The same, first on the stand-in."""
    if request.param == "real":
        yield request.getfixturevalue("real")
        return
    with running_stand_in() as server:
        modeller = Modeller(server)
        sites.add_all(modeller)
        yield modeller


@pytest.fixture
def m(monkeypatch):
    """A modeller on an empty stand-in."""
    monkeypatch.setattr(api, "BACKOFF_SECONDS", 0)
    with running_stand_in() as server:
        use(server, monkeypatch)
        yield Modeller(server)

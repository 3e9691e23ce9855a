"""Loading a NetBox and judging the result, with no database."""

from functools import cached_property

import pytest

from underlay.analytics.failure.exposure import Exposure
from underlay.analytics.failure.model import FailureModel
from underlay.inventory.audit.checking import Checking
from underlay.inventory.conversion import network_from_rows, rows_from_tables
from underlay.loaders.merge import merge
from underlay.loaders.reading import read
from underlay.loaders.source import ReadOptions


def use(netbox, patch, token=None):
    """Gives the source to load, which is always the test's own server."""
    patch.setenv("NETBOX_TOKEN", netbox.token if token is None else token)
    patch.setenv("no_proxy", "127.0.0.1")
    patch.delenv("NETBOX_URL", raising=False)
    return f"netbox:{netbox.url}"


class Read:
    """Each table is an attribute that maps an id to the cells that are not blank."""

    def __init__(self, netbox, token=None, **options):
        with pytest.MonkeyPatch.context() as patch:
            self.dataset = read([use(netbox, patch, token)], ReadOptions(**options))
        self.rows = rows_from_tables(merge({}, self.dataset))
        self.doubts = {(doubt.kind, *doubt.about) for doubt in self.dataset.doubts}

    def __getattr__(self, table):
        return {row["id"]: row for row in self.rows[table]}

    @cached_property
    def checking(self):
        return Checking(Exposure(FailureModel(network_from_rows(self.rows))))

    def fatal(self, name):
        """The risks that take all of a protected set, whether it is one service or several."""
        services = [id_ for id_, row in self.services.items() if name in (id_, row.get("protection_group"))]
        assert (
            sum("working" in self.services[id_] for id_ in services) + ("protection" in self.services[services[0]]) > 1
        )
        (risks,) = {self.checking.diversity[id_].fatal_risks for id_ in services}
        return set(self.checking.model.names(risks))

    def suppliers(self, consumer):
        """Each with whether it is assumed."""
        return {row["supplier"]: "assumed" in row for row in self.rows["supplies"] if row["consumer"] == consumer}

    def groups_of(self, member):
        return {row["group"] for row in self.rows["risk_members"] if row["member"] == member}

"""NetBox's public demo data, which is not ours to ship: name one of its SQL dumps in NETBOX_DEMO_SQL."""

import os

import pytest

from tests.netbox.lab import running_netbox
from tests.netbox.reading import use

DUMP = os.environ.get("NETBOX_DEMO_SQL")


@pytest.mark.netbox
@pytest.mark.skipif(not DUMP, reason="NETBOX_DEMO_SQL names no dump from netbox-community/netbox-demo-data")
def test_all_13_branches_have_both_uplinks_on_one_router(cli, monkeypatch):
    with running_netbox(DUMP) as lab:
        loaded = cli.json("load", use(lab, monkeypatch))
    assert loaded["doubts"] == []
    assert loaded["counts"]["lightpaths"] == 29 + 12  # the circuits, and the connections in three of them
    audit = cli.json("audit", "--time-limit", 10, status=1)
    critical = [each for each in audit["findings"] if each["severity"] == "critical"]
    assert len(critical) == 13
    routers = [each["caused_by"][0] for each in critical if each["caused_by"][0].startswith("node:")]
    assert len(routers) == len({router.partition("/")[0] for router in routers}) == 13
    assert all(router.endswith("-rtr01") for router in routers)

"""Loading 500 and 5,000 generated circuits from a real NetBox: requests, and time beside NetBox's own trace.

Each site has one router and two uplinks, to two providers' networks. Run it as `python -m benchmarks.netbox`.
"""

import os
import time
from unittest.mock import patch

from benchmarks.harness import figure, table, timed
from tests.netbox.lab import running_netbox
from underlay.loaders.formats.netbox.api import PAGE_SIZE, NetBox
from underlay.loaders.merge import merge
from underlay.loaders.reading import read

SIZES = (500, 5000)
TRACES = 20

# Through the API each object would take a request, so they go straight into NetBox's tables.
FILL = """
from circuits.models import *
from dcim.models import *
def one(model, name, **fields):
    return model.objects.get_or_create(slug=name, **fields)[0]
def many(model, rows):
    return model.objects.bulk_create([model(**row) for row in rows], batch_size=1000)
providers = [one(Provider, name, defaults={"name": name}) for name in ("p1", "p2")]
clouds = [ProviderNetwork.objects.get_or_create(provider=each, name="mpls")[0] for each in providers]
kind, role = one(CircuitType, "wave"), one(DeviceRole, "router")
box = one(DeviceType, "box", manufacturer=one(Manufacturer, "m"))
sites = many(Site, ({"name": f"s{n}", "slug": f"s{n}"} for n in range(Site.objects.count(), CIRCUITS // 2)))
routers = many(Device, ({"name": "rt", "site": site, "role": role, "device_type": box} for site in sites))
links = [(router, n) for router in routers for n in (0, 1)]
cables = many(Cable, ({} for _ in links))
circuits = many(Circuit, ({"cid": f"{rt.site.slug}-{n}", "provider": providers[n], "type": kind} for rt, n in links))
rows = list(zip(links, cables, circuits))
ports = many(Interface, (dict(device=rt, name=f"e{n}", type="other", cable=k, cable_end="B") for (rt, n), k, _ in rows))
near = (dict(circuit=c, term_side="A", termination=rt.site, cable=k, cable_end="A") for (rt, _), k, c in rows)
near = many(CircuitTermination, near)
many(CircuitTermination, (dict(circuit=c, term_side="Z", termination=clouds[n]) for (_, n), _, c in rows))
many(CableTermination, (dict(cable=end.cable, cable_end=end.cable_end, termination=end) for end in near + ports))
"""


def main() -> None:
    rows = []
    with running_netbox() as lab:
        os.environ.update(NETBOX_TOKEN=lab.token, no_proxy="127.0.0.1")
        for size in SIZES:
            lab.shell(f"exec({FILL!r}, {{'CIRCUITS': {size}}})")
            start = time.process_time()
            with patch.object(NetBox, "call", autospec=True, side_effect=NetBox.call) as calls:
                dataset, seconds = timed(read, [f"netbox:{lab.url}"])
            own = time.process_time() - start
            links = merge({}, dataset)["lightpaths"]
            assert len(links) == size
            assert links["a"].str.endswith("/rt").all()
            _, tracing = timed(lambda: [lab.call("GET", f"dcim/interfaces/{n + 1}/trace") for n in range(TRACES)])
            rows.append((size, calls.call_count, seconds, own, tracing / TRACES * size))
    table(["circuits", "requests", "seconds", "of which our CPU", "seconds for a trace of each, extrapolated"], rows)
    (few, few_requests, *_), (many, many_requests, *_) = rows
    # Each circuit brings two terminations, a cable with two ends, an interface, and half a site and a router.
    pages = 8 * many // PAGE_SIZE
    added = many_requests - few_requests
    figure(f"more requests for {many:,} circuits than for {few:,}", str(added), f"at most {pages}", added <= pages)


if __name__ == "__main__":
    main()

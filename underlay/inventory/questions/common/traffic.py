"""A snapshot's traffic, compiled once for all the questions that ask about it."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from underlay.inventory.jobs.job import Job
    from underlay.inventory.traffic.listing import Listing


def traffic_of(job: Job) -> Listing:
    from underlay.analytics.traffic.loads import Traffic
    from underlay.inventory.audit.checking import Checking
    from underlay.inventory.traffic.listing import Listing

    return job.snapshot.cached(("traffic", job.model), lambda: Listing(Traffic(job.exposure), Checking(job.exposure)))

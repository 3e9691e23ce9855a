"""Moved to `underlay.analytics.failure.events`."""

from underlay.analytics.failure.events import RARE, Events, equally_rare, exclusive, independent

__all__ = ["RARE", "Events", "equally_rare", "exclusive", "independent"]

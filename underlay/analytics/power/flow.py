"""Moved to `underlay.analytics.grid.flow`."""

from underlay.analytics.grid.flow import Floats

__all__ = ["Floats"]

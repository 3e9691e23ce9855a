"""Moved to `underlay.analytics.grid.cascade`."""

from underlay.analytics.grid.cascade import Grid

__all__ = ["Grid"]

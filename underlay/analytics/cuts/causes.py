"""Moved to `underlay.analytics.failure.flat`."""

from underlay.analytics.failure.flat import worst_case_causes as Causes

__all__ = ["Causes"]

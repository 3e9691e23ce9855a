"""Maintenance windows from tables, and from the notices that carriers send."""

"""Survivable path sets: routes of which one outlasts any single risk, also where no two are disjoint."""

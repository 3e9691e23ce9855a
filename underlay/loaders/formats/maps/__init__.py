"""Formats that hold points and lines rather than nodes and links.

Each module has `recognises(source) -> bool` and `drawings(sources) -> list[Drawing]`, and needs no pandas. What a
line joins depends on the rest of the load and on the stored network, so `loaders.joining` makes the rows.
"""

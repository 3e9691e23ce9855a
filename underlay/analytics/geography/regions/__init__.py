"""Regional SRLGs: what any one disaster of a given radius can take."""

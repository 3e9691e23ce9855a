"""The route, or pair of routes, that is least likely to fail."""

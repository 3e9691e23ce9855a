"""The load on every link, from demands that the routers carry and from services with fixed routes.

An *arc* is one direction of a link, numbered `2 * link + way`, where way 0 runs from the link's `a` to its `z`. A
*state* is a set of things that are down, and many states are the rows of a sparse matrix with a column for each thing.
"""

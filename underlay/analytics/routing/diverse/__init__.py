"""The pair of routes that shares the fewest risks (SRLG-disjoint routing)."""

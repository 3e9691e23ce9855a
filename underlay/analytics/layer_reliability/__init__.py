"""How likely a layer is to fail: exactly where that is feasible, otherwise within an interval that holds."""

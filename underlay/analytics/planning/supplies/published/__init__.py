"""The assignments of Zhang and Modiano, kept for comparison. The default search may start from them."""

"""How likely it is that given routes fail."""

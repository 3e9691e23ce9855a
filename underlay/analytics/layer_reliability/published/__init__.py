"""Methods from the papers, kept to compare with. The default path does not use them."""

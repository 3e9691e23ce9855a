"""The programs of Lee, Lee and Modiano, kept for comparison. The default search starts from the best of them."""

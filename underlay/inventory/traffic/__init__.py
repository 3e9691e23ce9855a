"""The loads on a network's links as users see them: the answer, its words, and what is written back."""

"""The papers' methods, kept for comparison. The default search takes its first routes from them."""

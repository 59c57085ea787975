"""The invariants of one graph from a file, and the forms in which `analyze` gives them."""

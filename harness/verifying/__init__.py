"""Look for graphs on which an algorithm is wrong."""

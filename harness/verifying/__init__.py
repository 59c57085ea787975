"""Look for graphs on which an algorithm is wrong, and make them small."""

"""The median set and the Wiener index."""

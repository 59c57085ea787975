"""Algorithms for all weighted eccentricities, one to a file."""

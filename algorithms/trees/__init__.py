"""Eccentricities in systems of trees, and of subsets of one tree."""

"""Hypercubes, and the labels that the subquadratic algorithms put on them."""

"""Median graphs whose vertices are sets: cliques, ideals, solutions of a formula, haplotypes."""

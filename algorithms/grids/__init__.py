"""Gromov hyperbolicity, which in a median graph is the side of the largest isometric square grid.

Such a grid is two shortest paths, its sides, such that each class of one crosses each of the other.
"""

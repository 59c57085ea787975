"""Decide whether an answer is right, using no code of the algorithm that gave it."""

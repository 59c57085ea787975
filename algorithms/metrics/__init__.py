"""Θ-classes, medians, the Wiener index, reach centralities and the distance oracle."""

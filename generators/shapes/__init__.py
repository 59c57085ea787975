"""Median graphs that are built edge by edge."""

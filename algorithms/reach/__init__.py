"""Reach centralities."""

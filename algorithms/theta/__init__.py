"""The Θ-classes."""

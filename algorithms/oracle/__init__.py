"""The distance oracle."""

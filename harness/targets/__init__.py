"""The project's speed and memory claims, measured: ``python -m medianbench.harness.targets``."""

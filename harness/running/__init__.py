"""Timed, checked runs: what to run, how one measurement goes, and where the rows are kept."""

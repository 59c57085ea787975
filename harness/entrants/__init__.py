"""Whatever the harness can run: our variants, other libraries, and other people's code."""

"""The asv suite. asv imports this folder under its own name, so its imports are absolute."""

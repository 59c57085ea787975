"""The asv suite. asv imports this folder under its own name, beside the commit that it measures."""

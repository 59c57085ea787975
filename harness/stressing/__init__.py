"""Search the recipes for the family on which an algorithm grows fastest."""

"""The default algorithm: bounds where they settle a graph, and top-down folding elsewhere."""

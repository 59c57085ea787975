"""The default algorithm: bounds where they settle a graph, and top-down folding elsewhere.

A piece is a convex subgraph that is solved on its own. To fold a weight into it is to move that
weight to its gate there, adding the distance. docs/algorithms.md describes the six steps.

Begin at `recursion`. It tries `settling` on each piece, and then `hull` or `cutting` on what is
left. A piece with few classes is encoded in machine words by `sites`, and then cut by `words`, with
`merging` and `leaves`; `runs` has the arrays that these share. `products` solves a product of
trees. `diameter` and `witnesses` use the same parts to find the diameter and farthest vertices.
"""

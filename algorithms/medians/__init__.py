"""Where weights multiply distances: the median set, sums of distances, the weighted center."""

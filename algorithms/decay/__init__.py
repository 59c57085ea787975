"""What follows from multiplying a vector by the matrix of q^d(u, v) in O(m)."""

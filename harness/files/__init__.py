"""Read and write graphs in the formats that people have."""

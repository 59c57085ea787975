"""Make one checked call; and when it fails, find out why, make the graph small, and save it."""

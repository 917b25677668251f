"""The plain problem that engines solve: periods, indices and whole capacities, with no names."""

"""Branch-and-bound on minimal delaying alternatives."""

"""Branch-and-bound on the precedence tree."""

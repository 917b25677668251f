"""Lazy clause generation: constraint propagation that learns a clause from every conflict."""

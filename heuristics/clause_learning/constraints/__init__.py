"""The constraints. Each narrows bounds, and can explain afterwards why it did."""

"""Random projects and vacations, and the indicators that describe them."""

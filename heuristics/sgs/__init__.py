"""Schedule generation schemes: from an order of activities and their modes to a schedule."""

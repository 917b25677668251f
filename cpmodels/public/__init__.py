"""The CP-SAT model as users get it, to add to, solve and export."""

"""Time-indexed methods: a Lagrangian relaxation, and the search over states that it prunes."""

"""What a user states: a problem, its goals, its space and moves, its hooks, and limits."""

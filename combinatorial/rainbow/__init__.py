"""Rainbow colouring: every two vertices are joined by a path that repeats no colour."""

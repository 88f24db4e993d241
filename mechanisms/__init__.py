"""Reserved for facility games and strategy-proof mechanisms. It exports nothing so far."""

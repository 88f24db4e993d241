"""The searchers. Each is written once, against spaces and moves."""

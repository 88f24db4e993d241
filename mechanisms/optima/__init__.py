"""The best outcome for a profile, over the whole space."""

"""A grid of settings, with a run at each point."""

"""Improves a plan by dynamic programming along paths of outlets."""

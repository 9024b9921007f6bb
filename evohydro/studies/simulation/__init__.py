"""A schedule, played as it is."""

"""A convex relaxation of the cascade, which proves the bound."""

"""Choosing what to build: the designs, their economics, and the search among them."""

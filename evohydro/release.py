"""A file of its own, so that the package need not import its own front door."""

__version__ = "0.3.0"

"""A target, loaded and checked; and a folder for each kind of study. Begin with kind.py."""

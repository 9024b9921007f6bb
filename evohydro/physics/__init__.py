"""Formulas that several models share, each once, compiled for use in kernels."""

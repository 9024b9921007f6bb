"""Engines, the archive and the stopping rules. They know the contract and no model."""

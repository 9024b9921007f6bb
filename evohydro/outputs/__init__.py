"""The run folder and what is in it. It knows the contract and no model."""

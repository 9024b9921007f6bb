"""A rolling horizon: plan on a forecast, carry out a part on the truth, and plan again."""

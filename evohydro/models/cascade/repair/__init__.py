"""Makes a plan meet its limits: the machines' and the river's in each step, then the lakes'."""

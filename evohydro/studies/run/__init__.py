"""An optimisation of the whole horizon, with one seed or several."""

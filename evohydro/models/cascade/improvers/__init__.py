"""What makes the genetic algorithm memetic: the solvers that it may ask for a better genome.

`listing` says which improvers a river has, and when each takes its turn. They draw on `grid_dp`,
and on the folders `local_search/`, `milp/`, `relaxation/` and `tidy/`. `solvers` keeps the
relaxation and the exact MILP of each weighting, which also give the bound and the water values.
"""

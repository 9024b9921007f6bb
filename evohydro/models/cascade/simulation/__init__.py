"""Works out what a schedule's decisions lead to, as compiled kernels. It corrects nothing.

`plant` is the hydro production function, `hydraulics` the water balance of a step, and `commitment`
the rules on starts and minimum times. `score` runs them over the horizon, and totals the objectives
and violations. `production` samples the production function for the MILP and the relaxation.
"""

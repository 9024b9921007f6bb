"""The memetic algorithm's local search: dynamic programming along paths of outlets.

`search` picks a window of time, and `paths` a path of outlets down the river. For each step,
`operating_points` lists what each outlet could do, and `redispatch` what the other units must then
make up. `moves` values a change to the whole path at the `marginal_values`. `stages` lists each
step's moves and limits, and `dp` finds the best sequence of them.
"""

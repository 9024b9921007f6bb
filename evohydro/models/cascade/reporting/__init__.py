"""What a planner reads, and what is read back from it.

`schedule` lays a plan out as a table with its metrics, and reads a user's table. `replanning` turns
part of a table into the next problem's initial state. `charts` and `diagram` draw the schedule and
the river. `key_figures` gives each site's size, and `plausibility` and `uphill` warn of slips.
"""

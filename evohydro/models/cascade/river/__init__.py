"""The problem in the form that every solver reads: a few arrays of records.

`arrays` defines those records. `limits` is the one table of limits, and `rates` the one table of
what a schedule earns. `build` turns both, with the spec's lakes and units, into a `River`.
"""

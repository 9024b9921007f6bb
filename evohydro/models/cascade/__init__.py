"""Short-term hydro scheduling and unit commitment for a cascade of lakes and reversible plants.

After R. Popa, F. Popa, B. Popa and M. Nicolescu, "Weekly-term optimization for a hydro power plant
cascade with reversible units. Mathematical model". Equation numbers in this package are theirs.

`model` is what the search and the outputs call. Each folder imports only from those listed before
it, so this is also the order in which to read them:

- `spec/` is the problem file, and `audit/` checks a schedule against that alone.
- `river/` turns the spec into arrays, and `simulation/` works out a schedule on them.
- `repair/` makes a schedule meet its limits, and `genetics/` encodes, scores and varies it.
- `local_search/`, `milp/`, `relaxation/` and `tidy/` are solvers, which `improvers/` puts to work.
- `diagnosis/` says why a problem has no schedule, and `reporting/` has the tables and charts.

Throughout, `t` is a step, `i` a lake, `g` an outlet (a group of units) and `m` an operating mode.
"""

from evohydro.models.cascade.model import Cascade

MODEL = Cascade

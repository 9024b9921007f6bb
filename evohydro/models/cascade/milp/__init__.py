"""The cascade as a mixed-integer linear programme (MILP), and what the search takes from it."""

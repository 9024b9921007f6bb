"""Among equally good schedules, finds one that keeps its water and runs smoothly.

Water with no value at the end may be spilled at no cost, and under a flat price any timing earns
the same, so a solver returns whichever schedule it met first. This is the second level of a
lexicographic optimisation: income and the objectives are held, and waste and roughness minimised.
Every proposal is repaired and simulated, and kept only if it is as good and tidier.
"""

"""A schedule as the genetic algorithm sees it: its encoding, its fitness and its variation.

`genome` translates between genes and plans. `simulator` decodes a genome, repairs it and scores it.
`operators` has the first population, the crossover and the mutation.
"""

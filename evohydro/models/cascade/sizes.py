"""To be written."""


def key_figures(spec):
    return []


def plausibility_warnings(spec):
    return []

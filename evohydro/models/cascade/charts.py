"""To be written."""


def charts(spec, outcome):
    return []

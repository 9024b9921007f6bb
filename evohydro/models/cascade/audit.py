"""To be written."""


def audit(spec, schedule):
    return []


def objectives(spec, schedule):
    return {}

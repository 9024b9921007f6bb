"""To be written."""


def diagnose(spec):
    return []

"""The command line: parse, call the Python API, print."""

from evohydro.cli.commands import main

__all__ = ["main"]

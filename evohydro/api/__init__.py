"""The functions that `evohydro` exports, one for each command."""

"""YAML, tables, time series and the horizon. Nothing here knows about hydropower."""

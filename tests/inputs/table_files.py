"""Writes a file and reads a series from it."""

from evohydro.inputs.horizon import Horizon
from evohydro.inputs.tables import SeriesFile, read_series, read_table


def horizon(start="2024-05-13 00:00", steps=3, step="1h", zone=None):
    return Horizon(start=start, step=step, steps=steps, timezone=zone)


def write(folder, content, name="data.csv"):
    """In text, `|` stands for the end of a line."""
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.replace("|", "\n").encode())
    return path


def reading(path, over=None, wanted="m3/s", **settings):
    source = SeriesFile(file=path.name, **settings)
    return read_series(source, read_table(path, source), over or horizon(), wanted)


def series(folder, content, over=None, wanted="m3/s", **settings):
    return reading(write(folder, content), over, wanted, **settings).values.tolist()


def hourly(values, header="time,flow", separator=","):
    """Rows from the start of the default horizon."""
    rows = [f"2024-05-13 {hour:02}:00{separator}{value}" for hour, value in enumerate(values)]
    return "|".join([header, *rows])

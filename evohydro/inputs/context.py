"""What a field needs to know of the rest of its problem while it is validated."""

from dataclasses import dataclass, field
from pathlib import Path

from pydantic import ValidationInfo

from evohydro.inputs.faults import FaultsFoundError
from evohydro.inputs.horizon import Horizon
from evohydro.inputs.tables import Table, TableFile, read_table
from evohydro.inputs.tables.settings import holds_table

Tables = dict[tuple[object, ...], Table]


@dataclass
class Context:
    folder: Path
    """Paths are relative to this."""
    valid_horizon: Horizon | None
    currency: str = ""
    files: dict[str, Path] = field(default_factory=dict)
    """Every file read, by its path as typed."""
    tables: Tables = field(default_factory=dict)

    @staticmethod
    def of(info: ValidationInfo) -> "Context":
        if not isinstance(info.context, Context):
            raise TypeError("a problem is validated with evohydro.load, which knows its horizon")
        return info.context

    @property
    def horizon(self) -> Horizon:
        if self.valid_horizon is None:
            raise FaultsFoundError([])  # its own faults are reported where it stands
        return self.valid_horizon

    def table(self, source: TableFile) -> Table:
        """The file's table, read once however many series it holds."""
        if holds_table(source.file):
            return Table.from_text(source)
        path = locate(source.file, self.folder)
        key = (path, *(getattr(source, name) for name in TableFile.model_fields))
        if key not in self.tables:
            self.tables[key] = read_table(path, source)
        self.files[source.file] = path
        return self.tables[key]


def locate(typed: str, folder: Path) -> Path:
    """A path as typed in a file, Windows separators included."""
    path = Path(typed.replace("\\", "/"))
    return folder / (path.expanduser() if typed.startswith(("~/", "~\\")) else path)

"""Open a file as the grids in which tables are looked for."""

from collections.abc import Iterator
from pathlib import Path

from sam.files.formats import read_grids
from sam.files.formats.grid import Grid
from sam.type_aliases import Marks, Where


class Opener:
    """What one reading was told of its files, which may be several."""

    def __init__(self, encoding: str | None, where: Where | None, zero: Marks | None) -> None:
        self.encoding, self._where = encoding, dict(where or {})
        self._zero = {zero} if isinstance(zero, str) else set(zero or ())

    def grids(self, file: Path, sheet: str | None) -> Iterator[Grid]:
        """One for each sheet, in which input-output tables are looked for."""
        return (grid.with_zeros(self._zero) for grid in read_grids(file, sheet, self.encoding))

    def finish(self) -> None:
        """Called once every file of the reading has been opened."""

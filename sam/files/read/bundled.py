"""The tables that come with the package."""

import shutil
import tomllib
from dataclasses import dataclass
from pathlib import Path

from sam.errors import SamError
from sam.files.formats.writing import replacing
from sam.labels import suggest
from sam.wording import listing


@dataclass(frozen=True)
class Bundled:
    name: str
    path: Path
    about: str
    origin: str


def bundled_tables() -> list[Bundled]:
    package = Path(__file__).parents[2]
    # The wheel carries the folder inside the package; a checkout has it alongside.
    folder = next(path for path in (package / "tables", package.parent / "tables") if path.is_dir())
    index = tomllib.loads((folder / "index.toml").read_text(encoding="utf-8"))
    return [
        Bundled(name, folder / entry["file"], entry["about"], entry["origin"])
        for name, entry in index.items()
    ]


def copy_table(name: str, folder: Path) -> Path:
    """Copy a table into the folder, which is made if need be. A file that differs is not overwritten."""
    tables = bundled_tables()
    table = next((table for table in tables if name.lower() in (table.name, table.path.name)), None)
    if table is None:
        names = [table.name for table in tables]
        raise SamError(f"There is no example {name!r}{suggest(name, names)}. Choose from: {listing(names)}.")
    target = folder / table.path.name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if target.exists() and target.read_bytes() != table.path.read_bytes():
            raise SamError(
                f"{target} exists and differs from the example. Move it, or choose another folder."
            )
    except OSError as error:
        raise SamError(f"Can't write {target}: {error.strerror}. Choose another folder.") from None
    with replacing(target) as temporary:
        shutil.copyfile(table.path, temporary)
    return target

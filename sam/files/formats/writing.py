"""Write files so that nothing is lost: never over the input, and never half-way."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from sam.errors import SamError

# A source records only a file's name, so the readers note here where the files were.
_read: set[Path] = set()


def note_read(path: Path) -> None:
    _read.add(path.absolute())


def files_read() -> set[Path]:
    return set(_read)


def check_output(path: Path, *, suffixes: tuple[str, ...], sources: Iterable[Path]) -> None:
    """Refuse an unusable output path before any work is done."""
    if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
        raise SamError(
            f"{path} is an input file, which is never overwritten. Choose another name for the output."
        )
    if path.is_dir():
        raise SamError(
            f"Can't write {path}: it is a folder. Give a file's name, such as result{suffixes[0]}."
        )
    if path.suffix.lower() not in suffixes:
        page = " For a page of a result, use --report, or sam.save." * (path.suffix.lower() == ".html")
        raise SamError(f"Can't write {path}: give a file name that ends in {' or '.join(suffixes)}.{page}")
    if not path.parent.is_dir():
        raise SamError(f"Can't write {path}: there is no folder {path.parent}. Make it, or choose another.")
    if not os.access(path.parent, os.W_OK):
        raise SamError(f"Can't write {path}: you may not write in that folder. Choose another.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path to write to, which takes the place of `path` only if all goes well."""
    target = path.resolve()
    temporary = target.with_name(f".sam-{secrets.token_hex(6)}.tmp")
    try:
        temporary.touch(exist_ok=False)
        try:
            yield temporary
            if target.exists():
                if not os.access(target, os.W_OK):
                    raise PermissionError(0, "the file is read-only")
                temporary.chmod(target.stat().st_mode)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise SamError(
            f"Can't write {path}: {error.strerror or error}. If it is open in another program, close it; "
            "otherwise choose another place."
        ) from None

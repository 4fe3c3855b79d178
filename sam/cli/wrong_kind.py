"""Tell when a file holds another kind of table than the command takes."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sam
from sam.wording import quoted

_MOST_ACCOUNTS = 600


def _attempt(file: Path, read: Callable[[], Any]) -> Any:
    # A pipe can be read only once, and opening it again would wait for ever.
    if not file.is_file():
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sam.SamWarning)
        try:
            return read()
        except sam.SamError:
            return None


def _marks(options: dict[str, Any]) -> dict[str, Any]:
    return {name: options.get(name) for name in ("decimal", "encoding", "where", "zero")}


def _input_output_misfit(file: Path, sheet: str | None, options: dict[str, Any]) -> float:
    from sam.files.read.drafts import tables_misfit

    return tables_misfit(_attempt(file, lambda: sam.read_input_output(file, sheet=sheet, **_marks(options))))


def doubt_sam(table: "sam.SAM", file: Path, options: dict[str, Any]) -> None:
    """An input-output table can pass for an unbalanced SAM, even with wages paired to households."""
    assert table.source is not None
    if options.get("cells") or not table.source.cells or len(table.accounts) > _MOST_ACCOUNTS:
        return
    from sam.files.read.drafts import sam_misfit

    misfit = sam_misfit(table)
    if misfit > 0.01 and _input_output_misfit(file, table.source.sheet, options) < 0.1 * misfit:
        warnings.warn(
            f"{table.source.where} looks like an input-output table, not a SAM: its rows and columns add up "
            "only with final demand and primary inputs kept apart. Give it to sam check or sam balance, "
            "or to sam multipliers without --exogenous.",
            sam.SamWarning,
            stacklevel=2,
        )


def _as_pair(file: Path, options: dict[str, Any]) -> str:
    if (pair := _attempt(file, lambda: sam.read_supply_use(file, file, **_marks(options)))) is None:
        return ""

    use, make = (source.sheet for source in pair.sources[:2])
    return (
        f"{file.name} holds a use table on sheet {use!r} and a make table on sheet {make!r}. Give it to sam "
        f"check, balance, multipliers or symmetric, with --make {quoted(make)}."
    )


def _as_sam(file: Path, sheet: str | None, options: dict[str, Any]) -> str:
    table = _attempt(file, lambda: sam.read_sam(file, sheet=sheet, **_marks(options)))
    if table is None:
        return ""
    if _input_output_misfit(file, table.source.sheet, options) < float("inf"):
        kind, remedy = "a symmetric input-output table", "It needs no --make."
    else:
        kind, remedy = "a SAM", "For its multipliers, run sam multipliers with --exogenous and no --make."
    return f"{table.source.where} looks like {kind}, not a make or a use table. {remedy}"


@contextmanager
def explained(
    file: Path, options: dict[str, Any], make: tuple[Path, str | None] | None = None
) -> Iterator[None]:
    """If no table is found, say first what the files do hold."""
    try:
        yield
    except sam.ReadError as error:
        if error.holds != "nothing" or options.get("cells"):
            raise
        if make is None:
            hint = _as_pair(file, options)
        else:
            hint = _as_sam(file, options.get("sheet"), options) or _as_sam(*make, options)
        if not hint:
            raise
        raise sam.ReadError(f"{hint}\n{error}") from None

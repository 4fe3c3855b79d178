"""Find the knowledge sheets in a file."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sam.balancing.knowledge import Knowledge
from sam.errors import ReadError, SamWarning
from sam.files.lists import knowledge_forms
from sam.files.lists.entry_sheet import EntrySheet, entry_sheets
from sam.files.lists.knowledge_lines import read_list, read_matrix
from sam.files.lists.side_sheets import RESULTS
from sam.type_aliases import DecimalMark, FilePath
from sam.wording import listing


def read_knowledge(
    path: FilePath,
    *,
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
) -> Knowledge:
    """Read fixed cells, totals, standard errors, bounds, constraints and groups, for `balance`.

    The sheets are those that `sam template` writes, and are known by their names. In a file with no such
    names, such as a CSV file, they are known by their headings.

    Parameters
    ----------
    path : str or path
        A workbook, or a CSV or TSV file.
    sheet : str, optional
        Read this sheet alone.
    decimal : {".", ","}, optional
        The decimal mark of numbers stored as text.
    encoding : str, optional
        A text file's encoding, such as `"cp1251"`.

    Returns
    -------
    Knowledge
        A value for `knowledge` in `balance`, or for `fixed` in `ras`. Add two together to use both.

    Examples
    --------
    >>> known = sam.read_knowledge("britain-1962-constraints.csv")
    >>> [constraint.name for constraint in known.constraints[:2]]
    ['Factor incomes by survey', 'Factor incomes by tax returns']
    """
    return sum(_in_file(Path(path), sheet, decimal, encoding), Knowledge())


def knowledge_from(
    named: Sequence[tuple[Path, str | None]],
    main: Path,
    table_sheet: str | None,
    decimal: DecimalMark | None,
    encoding: str | None,
) -> list[Knowledge]:
    """What each sheet states: those beside the SAM on `table_sheet`, if that is given, and those `named`.

    A sheet that is reached twice counts once, since a soft constraint stated twice would weigh double.
    """
    files = [(path, _in_file(path, sheet, decimal, encoding)) for path, sheet in named]
    if table_sheet is not None:
        taken = [sheet for path, sheet in named if path.samefile(main)]
        files.insert(0, (main, _beside(main, [table_sheet, *filter(None, taken)], decimal)))
    return list({(path.resolve(), part.sources): part for path, parts in files for part in parts}.values())


def _in_file(
    path: Path, sheet: str | None, decimal: DecimalMark | None, encoding: str | None
) -> list[Knowledge]:
    pages = entry_sheets(path, sheet, decimal, encoding)
    named = [page for page in pages if knowledge_forms.form_named(page.grid.sheet)]
    chosen = named or [page for page in pages if knowledge_forms.find_any_header(page) is not None]
    if not chosen:
        raise ReadError(
            f"{path.name} has no sheet named {listing(repr(form.name) for form in knowledge_forms.FORMS)}, "
            "and none with their headings. `sam template` writes them ready to fill in."
        )
    return _gather(pages, chosen)


def _beside(path: Path, other_uses: list[str], decimal: DecimalMark | None) -> list[Knowledge]:
    def choose(names: Sequence[str]) -> list[str]:
        return [
            name
            for name in names
            if name not in (*other_uses, *RESULTS)
            and (knowledge_forms.form_named(name) or knowledge_forms.nearly_named(name))
        ]

    pages = entry_sheets(path, choose, decimal, None)
    return _gather(pages, [page for page in pages if knowledge_forms.form_named(page.grid.sheet)])


def _gather(pages: list[EntrySheet], chosen: list[EntrySheet]) -> list[Knowledge]:
    parts = []
    for page in pages:
        grid, header = page.grid, knowledge_forms.find_any_header(page)
        form = knowledge_forms.form_named(grid.sheet) or (
            None if header is None else knowledge_forms.form_headed(page, header)
        )
        if not grid.kinds.size or grid.sheet in RESULTS:
            continue
        if form is None and header is None and len(grid.columns) > 2:
            form = knowledge_forms.form_hinted(grid.sheet or "")
        if form is None:
            continue
        if not any(page is other for other in chosen):
            warnings.warn(
                f"{grid.where} looks like {form.name.lower()}, but was not used. To use it, name "
                f"the sheet {form.name!r}.",
                SamWarning,
                stacklevel=4,
            )
            continue
        page.warn_of_encoding()
        found = read_matrix(page, form) if header is None else read_list(page, header, form)
        if any(vars(found).values()):
            parts.append(replace(found, sources=(grid.where,)))
    return parts

"""Write tidy sheets. Text is never a formula, and numbers keep every digit."""

import math
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.formatting.rule import Rule
from openpyxl.styles import Alignment, Font, NamedStyle, PatternFill
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.worksheet.datavalidation import DataValidation

from sam.addresses import address, column_letters
from sam.files.formats.numbers import UNKNOWN
from sam.labels import show
from sam.numerics.arrays import Floats
from sam.reports.formatting import heading
from sam.reports.report import PERCENT
from sam.reports.writers.progress import tracked
from sam.reports.writers.sheet_xml import Formula, copy_with_results, stored_text

_SHADE = PatternFill("solid", fgColor="E8EDF3")
ROSE, FELL, WORKED_OUT = "A9D0F0", "FBCF9A", "D9D9D9"
_FACT_WIDTH = 110
_LONGEST_TEXT = 32767


def number_format(decimals: int) -> str:
    """Thousands marks, and a dash for an exact zero."""
    digits = "#,##0" + ("." + "0" * decimals if decimals else "")
    return f'{digits};-{digits};"-"'


def _text_width(texts: Iterable[object], most: int = 50) -> int:
    return min(most, 2 + max((len(str(text)) for text in texts), default=0))


def _figure_width(values: Any, form: str) -> int:
    largest = np.abs(np.nan_to_num(values)).max(initial=0.0) * (100 if form == PERCENT else 1)
    return len(f"-{largest:,.0f}.{form.split(';')[0].partition('.')[2]}") + 3


class Book:
    def __init__(self) -> None:
        self._book = Workbook(write_only=True)
        self._book.properties.creator = "sam"
        self._results: dict[str, dict[str, float | str]] = {}
        self._rows: dict[str, Iterator[str]] = {}
        for name, bold, fill, horizontal, indent in (
            ("heading", True, _SHADE, "left", 0),
            ("figure heading", True, _SHADE, "right", 0),
            ("prose", False, PatternFill(), "left", 0),
            ("mark", False, PatternFill(), "right", 0),
            ("spaced heading", True, _SHADE, "left", 1),
            ("spaced", False, PatternFill(), "left", 1),
        ):
            alignment = Alignment(
                horizontal=horizontal, vertical="top", wrap_text=name != "spaced", indent=indent
            )
            font = Font(name="Calibri", size=11, bold=bold)
            self._book.add_named_style(NamedStyle(name, font=font, fill=fill, alignment=alignment))

    def add_matrix(
        self,
        name: str,
        table: pd.DataFrame,
        corner: str,
        form: str,
        forms: Mapping[tuple[int, str], str] | None = None,
        shades: Mapping[tuple[int, int], str] | None = None,
    ) -> None:
        """One row and one column of labels, and nothing else around the numbers.

        A table of measures has `forms`, by axis and label. `shades` are by position.
        """
        rows, columns = [show(x) for x in table.index], [show(x) for x in table.columns]
        values = table.to_numpy(dtype=float)
        width = max(_figure_width(values, form), _text_width(columns, 18))
        sheet = self._sheet(name, [_text_width([corner, *rows]), *[width] * len(columns)], "B2")
        if (longest := max(map(len, columns), default=0)) > width - 2:
            sheet.row_dimensions[1].height = 16 * min(4, math.ceil(longest / (width - 4)))
        sheet.append([_text(sheet, corner, "heading"), *(_text(sheet, x, "figure heading") for x in columns)])
        self._rows[self._part] = _matrix_rows(sheet, name, rows, columns, values, form, forms, shades or {})

    @property
    def _part(self) -> str:
        """The last sheet's name in the archive."""
        return f"xl/worksheets/sheet{len(self._book.sheetnames)}.xml"

    def add_formulas(
        self,
        name: str,
        verdict: Formula,
        note: str,
        headings: Sequence[str],
        lines: Sequence[tuple[str, Sequence[Formula | float]]],
        decimals: int,
        *,
        passes: str,
    ) -> None:
        """A verdict, a note, headings, and lines that turn orange unless their last cell says `passes`."""
        form = "#,##0." + "0" * decimals
        totals = [x.value for _, (x, *_) in lines if isinstance(x, Formula)]
        widths = [
            max(22, _text_width(label for label, _ in lines)),
            *[max(16, _figure_width(totals, form))] * 4,
        ]
        sheet = self._sheet(name, widths, "A4")
        results = self._results[self._part] = {}

        def live(entry: Formula | float, row: int, column: int) -> Any:
            cell = _styled(sheet, form)
            if not isinstance(entry, Formula):
                return _number(cell, entry)
            cell.value, results[address(row, column)] = f"={entry.text}", entry.value
            if isinstance(entry.value, str):
                cell.number_format = "General"
                cell.font = Font(name="Calibri", size=11 if row else 13, bold=not row)
                cell.alignment = Alignment(horizontal="right" if row else "left")
            return cell

        last = column_letters(len(headings) - 1)
        orange = DifferentialStyle(fill=PatternFill("solid", bgColor=FELL))
        failed = Rule("expression", formula=[f'${last}4<>"{passes}"'], dxf=orange)
        sheet.conditional_formatting.add(f"A4:{last}{len(lines) + 3}", failed)
        sheet.row_dimensions[1].height = sheet.row_dimensions[2].height = 22
        sheet.append([live(verdict, 0, 0)])
        sheet.append([_text(sheet, note)])
        sheet.append([_text(sheet, x, "figure heading" if k else "heading") for k, x in enumerate(headings)])
        for row, (label, entries) in enumerate(lines, start=3):
            sheet.append([_text(sheet, label), *(live(x, row, k) for k, x in enumerate(entries, start=1))])

    def add_list(
        self, name: str, table: pd.DataFrame, form: str, forms: Mapping[str, str] | None = None
    ) -> None:
        """One line for each row of the frame. Figures take `form`, unless `forms` names their column."""
        headings = list(map(heading, table.columns))
        formats = [(forms or {}).get(c, form) if table[c].dtype.kind == "f" else None for c in table.columns]
        widths = [
            max(len(text) + 4, _figure_width(table[c], f) if f else _text_width(table[c]))
            for text, c, f in zip(headings, table.columns, formats, strict=True)
        ]
        sheet = self._sheet(name, widths, "A2")
        self._fill(sheet, table, headings, formats)

    def add_form(
        self, name: str, table: pd.DataFrame, form: str, *, choices: Mapping[str, str], label_width: int
    ) -> None:
        """A list to fill in. `choices` gives the range that a column offers, without insisting on it."""
        formats = [form if table[c].dtype.kind == "f" and table[c].notna().any() else None for c in table]
        widths = [
            max(16, _figure_width(table[c], f) if f else _text_width(table[c]), label_width * (c in choices))
            for c, f in zip(table.columns, formats, strict=True)
        ]
        sheet = self._sheet(name, widths, "A2")
        for k, column in enumerate(table.columns):
            if column in choices:
                offer = DataValidation("list", choices[column], allow_blank=True, showErrorMessage=False)
                offer.add(f"{column_letters(k)}2:{column_letters(k)}5000")
                sheet.data_validations.append(offer)
                # Otherwise Excel takes the code 01 for a number, and the range 1:5 for a time.
                sheet.column_dimensions[column_letters(k)].number_format = "@"
        self._fill(sheet, table, list(table.columns), formats)

    @staticmethod
    def _fill(
        sheet: Any, table: pd.DataFrame, headings: Sequence[str], formats: Sequence[str | None]
    ) -> None:
        # Text would otherwise run into the figures on its left.
        spaced = ["spaced" if before else None for before in (None, *formats[:-1])]
        styles = [
            "figure heading" if f else "spaced heading" if s else "heading"
            for f, s in zip(formats, spaced, strict=True)
        ]
        sheet.append([_text(sheet, *cell) for cell in zip(headings, styles, strict=True)])
        carriers = [_styled(sheet, f) if f else None for f in formats]
        for line in table.itertuples(index=False):
            cells = zip(line, carriers, spaced, strict=True)
            sheet.append([_text(sheet, x, s) if cell is None else _number(cell, x) for x, cell, s in cells])

    def add_entries(
        self, name: str, headings: Sequence[str], lines: Sequence[Sequence[object]], rates: str
    ) -> None:
        """Lines of texts and single numbers. Those whose first text ends in `rates` show as percentages."""
        widths = [max(14, _text_width((line[k] or "" for line in lines), 100)) for k in range(len(headings))]
        sheet = self._sheet(name, widths, "A2")
        sheet.append([_text(sheet, x, "heading") for x in headings])
        for line in lines:
            form = PERCENT if str(line[0]).endswith(rates) else "General"
            sheet.append(
                [
                    _number(_styled(sheet, form), x)
                    if isinstance(x, float)
                    else _text(sheet, x, "spaced" if k else None)
                    for k, x in enumerate(line)
                ]
            )

    def add_facts(self, name: str, facts: Sequence[tuple[str, str | None]]) -> None:
        sheet = self._sheet(name, [_text_width(topic for topic, _ in facts), _FACT_WIDTH], None)
        for row, (topic, text) in enumerate([fact for fact in facts if fact[1]], start=1):
            # Not every spreadsheet program makes room for wrapped text by itself.
            sheet.row_dimensions[row].height = 16 * math.ceil(len(str(text)) / (0.95 * _FACT_WIDTH))
            sheet.append([_text(sheet, topic, "heading"), _text(sheet, text, "prose")])

    def save(self, path: Path) -> None:
        with tempfile.TemporaryFile() as draft:
            self._book.save(draft)
            copy_with_results(draft, path, self._results, self._rows)

    def _sheet(self, name: str, widths: Sequence[int], frozen: str | None) -> Any:
        sheet = self._book.create_sheet(name)
        sheet.freeze_panes = frozen
        for k, width in enumerate(widths):
            sheet.column_dimensions[column_letters(k)].width = width
        return sheet


def _text(sheet: Any, text: Any, style: str | None = None) -> Any:
    shown = "" if pd.isna(text) else stored_text(show(text))
    cell = WriteOnlyCell(sheet, shown or None)
    if shown:
        cell.data_type = "s"
    if style:
        cell.style = style
    return cell


def _styled(sheet: Any, form: str) -> Any:
    cell = WriteOnlyCell(sheet)
    cell.number_format = form
    return cell


def _number(cell: Any, value: float) -> Any:
    if math.isnan(value):
        return None
    # openpyxl would round a float to 16 digits, one short of what reads back unchanged.
    cell.value = repr(float(value))
    cell.data_type = "n"
    return cell


def _matrix_rows(
    sheet: Any,
    name: str,
    rows: Sequence[str],
    columns: Sequence[str],
    values: Floats,
    form: str,
    forms: Mapping[tuple[int, str], str] | None,
    shades: Mapping[tuple[int, int], str],
) -> Iterator[str]:
    """The XML of the rows under a sheet's headings. Styles are entered now, and rows made when they are
    saved.
    """

    @cache
    def style(number_form: str, colour: str | None = None) -> int:
        cell = _styled(sheet, number_form)
        if colour:
            cell.fill = PatternFill("solid", fgColor=colour)
        return int(cell.style_id)

    def text(at: str, own: int, content: str) -> str:
        shown = escape(stored_text(content[:_LONGEST_TEXT]), {"\r": "&#13;"})
        return f'<c r="{at}" s="{own}" t="inlineStr"><is><t xml:space="preserve">{shown}</t></is></c>'

    label_style, mark_style = (_text(sheet, "", x).style_id for x in ("heading", "mark"))
    stated, letters = forms or {}, [column_letters(j + 1) for j in range(len(columns))]
    across = [style(stated.get((0, label), form)) for label in rows]
    down = {j: style(stated[1, x]) for j, x in enumerate(columns) if (1, x) in stated}
    shaded: dict[int, dict[int, int]] = {}
    for (i, j), colour in shades.items():
        shaded.setdefault(i, {})[j] = style(form, colour)

    def row(i: int) -> str:
        others, n = down | shaded.get(i, {}), i + 2
        cells = [
            f'<c r="{letters[j]}{n}" s="{others.get(j, across[i])}"><v>{x!r}</v></c>'
            if math.isfinite(x)
            else text(f"{letters[j]}{n}", mark_style, UNKNOWN if forms is None else "n/a")
            for j, x in enumerate(values[i].tolist())
        ]
        return "".join([f'<row r="{n}">', text(f"A{n}", label_style, rows[i]), *cells, "</row>"])

    return map(row, tracked(range(len(rows)), len(rows), f"Writing {name}"))

"""Write tidy sheets. Text is never a formula, and numbers keep every digit."""

import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.formatting.rule import Rule
from openpyxl.styles import Alignment, Font, NamedStyle, PatternFill
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.worksheet.datavalidation import DataValidation

from sam.addresses import column_letters
from sam.files.formats.digits import row_blocks
from sam.files.formats.numbers import UNKNOWN
from sam.labels import show
from sam.reports.formatting import heading
from sam.reports.report import PERCENT
from sam.reports.writers import sheet_xml
from sam.reports.writers.progress import tracked
from sam.reports.writers.sheet_xml import Formula, Rows, number_body, row, text_body

_SHADE = PatternFill("solid", fgColor="E8EDF3")
ROSE, FELL, WORKED_OUT = "A9D0F0", "FBCF9A", "D9D9D9"
_FACT_WIDTH = 110
# Excel's limits on a column, in characters, and on a row, in points.
_WIDEST, _TALLEST = 255, 409


def number_format(decimals: int) -> str:
    """Thousands marks, and a dash for an exact zero."""
    digits = "#,##0" + ("." + "0" * decimals if decimals else "")
    return f'{digits};-{digits};"-"'


def _text_width(texts: Iterable[object], most: int = 50) -> int:
    return min(most, 2 + max(map(len, map(str, texts)), default=0))


def _figure_width(values: Any, form: str) -> int:
    finite = np.isfinite(values := np.asarray(values, dtype=float))
    largest = max(values.max(initial=0.0, where=finite), -values.min(initial=0.0, where=finite))
    shown = float(largest) * (100 if form == PERCENT else 1)
    return len(f"-{shown:,.0f}.{form.split(';')[0].partition('.')[2]}") + 3


def _column_width(column: "pd.Series[Any]", form: str | None) -> int:
    if form:
        return _figure_width(column, form)
    if isinstance(column.dtype, pd.StringDtype) and len(column):
        return _text_width([column.iloc[int(column.str.len().fillna(0).argmax())]])
    parts = (column.iloc[block].tolist() for block in row_blocks(len(column), 1))
    return _text_width(chain.from_iterable(parts))


def _as_text(entry: Any) -> str:
    return entry if type(entry) is str else "" if pd.isna(entry) else show(entry)


def _as_texts(column: Any) -> list[str]:
    if isinstance(column.dtype, pd.StringDtype):
        return list(column.to_numpy(dtype=object, na_value="").tolist())
    return list(map(_as_text, column.astype(object).tolist()))


class Book:
    """openpyxl writes all but the rows, which name its styles by number."""

    def __init__(self) -> None:
        self._book = Workbook(write_only=True)
        self._book.properties.creator = "sam"
        self._rows: list[Rows] = []
        self._styles: dict[tuple[object, ...], int] = {}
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
        self._sheet(name, [_text_width([corner, *rows]), *[width] * len(columns)], "B2")
        longest, stated = max(map(len, columns), default=0), forms or {}
        height = 16 * min(4, math.ceil(longest / (width - 4))) if longest > width - 2 else None
        top = row(
            1, [self._text(corner, "heading"), *(self._text(x, "figure heading") for x in columns)], height
        )
        shaded: dict[int, dict[int, int]] = {}
        for (i, j), colour in (shades or {}).items():
            shaded.setdefault(i, {})[j] = self._style(form=form, colour=colour)
        below = sheet_xml.matrix_rows(
            [self._text(label, "heading") for label in rows],
            values,
            [self._style(form=stated.get((0, label), form)) for label in rows],
            {j: self._style(form=stated[1, x]) for j, x in enumerate(columns) if (1, x) in stated},
            shaded,
            self._text(UNKNOWN if forms is None else "n/a", "mark"),
        )
        pieces = chain([top], tracked(below, len(rows), f"Writing {name}"))
        self._rows.append(Rows(len(rows) + 1, len(columns) + 1, pieces))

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
        figure = self._style(form=form)
        large = self._style(font=Font(name="Calibri", size=13, bold=True), side="left")
        word = self._style(font=Font(name="Calibri", size=11, bold=False), side="right")

        def live(entry: Formula | float) -> str:
            if not isinstance(entry, Formula):
                return number_body(entry, figure)
            return sheet_xml.formula_body(entry, word if isinstance(entry.value, str) else figure)

        last = column_letters(len(headings) - 1)
        orange = DifferentialStyle(fill=PatternFill("solid", bgColor=FELL))
        failed = Rule("expression", formula=[f'${last}4<>"{passes}"'], dxf=orange)
        sheet.conditional_formatting.add(f"A4:{last}{len(lines) + 3}", failed)
        rows = [
            row(1, [sheet_xml.formula_body(verdict, large)], 22),
            row(2, [self._text(note)], 22),
            row(3, [self._text(x, "figure heading" if k else "heading") for k, x in enumerate(headings)]),
            *(
                row(k, [self._text(label), *map(live, entries)])
                for k, (label, entries) in enumerate(lines, 4)
            ),
        ]
        self._rows.append(Rows(len(rows), len(headings), rows))

    def add_list(
        self, name: str, table: pd.DataFrame, form: str, forms: Mapping[str, str] | None = None
    ) -> None:
        """One line for each row of the frame. Figures take `form`, unless `forms` names their column."""
        headings = list(map(heading, table.columns))
        formats = [(forms or {}).get(c, form) if table[c].dtype.kind == "f" else None for c in table.columns]
        widths = [
            max(len(text) + 4, _column_width(table[c], f))
            for text, c, f in zip(headings, table.columns, formats, strict=True)
        ]
        self._sheet(name, widths, "A2")
        self._fill(name, table, headings, formats)

    def add_form(
        self, name: str, table: pd.DataFrame, form: str, *, choices: Mapping[str, str], label_width: int
    ) -> None:
        """A list to fill in. `choices` gives the range that a column offers, without insisting on it."""
        formats = [form if table[c].dtype.kind == "f" and table[c].notna().any() else None for c in table]
        widths = [
            max(16, _column_width(table[c], f), label_width * (c in choices))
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
        self._fill(name, table, list(table.columns), formats)

    def _fill(
        self, name: str, table: pd.DataFrame, headings: Sequence[str], formats: Sequence[str | None]
    ) -> None:
        # Text would otherwise run into the figures on its left.
        spaced = ["spaced" if before else None for before in (None, *formats)][:-1]
        top = [
            self._text(text, "figure heading" if f else "spaced heading" if s else "heading")
            for text, f, s in zip(headings, formats, spaced, strict=True)
        ]
        styles = [self._style(form=f) if f else self._style(s) for f, s in zip(formats, spaced, strict=True)]
        columns = [table.iloc[:, k].array for k in range(len(headings))]

        def bodies(column: Any, form: str | None, style: int) -> list[str]:
            if form:
                return sheet_xml.number_bodies(column.to_numpy(dtype=float, na_value=np.nan), style)
            return sheet_xml.text_bodies(_as_texts(column), style)

        def pieces() -> Iterator[str]:
            yield row(1, top)
            blocks = row_blocks(*table.shape) if columns else []
            for block in tracked(blocks, len(blocks), f"Writing {name}"):
                parts = [column[block] for column in columns]
                yield sheet_xml.rows_from_columns(block.start + 2, list(map(bodies, parts, formats, styles)))

        self._rows.append(Rows(len(table) + 1, len(headings), pieces()))

    def add_entries(
        self, name: str, headings: Sequence[str], lines: Sequence[Sequence[object]], rates: str
    ) -> None:
        """Lines of texts and single numbers. Those whose first text ends in `rates` show as percentages."""
        widths = [max(14, _text_width((line[k] or "" for line in lines), 100)) for k in range(len(headings))]
        self._sheet(name, widths, "A2")
        rows = [row(1, [self._text(x, "heading") for x in headings])]
        for number, line in enumerate(lines, start=2):
            style = self._style(form=PERCENT if str(line[0]).endswith(rates) else "General")
            bodies = [
                number_body(x, style) if isinstance(x, float) else self._text(x, "spaced" if k else None)
                for k, x in enumerate(line)
            ]
            rows.append(row(number, bodies))
        self._rows.append(Rows(len(rows), len(headings), rows))

    def add_facts(self, name: str, facts: Sequence[tuple[str, str | None]]) -> None:
        self._sheet(name, [_text_width(topic for topic, _ in facts), _FACT_WIDTH], None)
        rows = []
        for number, (topic, text) in enumerate([fact for fact in facts if fact[1]], start=1):
            # Not every spreadsheet program makes room for wrapped text by itself.
            height = min(16 * math.ceil(len(str(text)) / (0.95 * _FACT_WIDTH)), _TALLEST)
            rows.append(row(number, [self._text(topic, "heading"), self._text(text, "prose")], height))
        self._rows.append(Rows(len(rows), 2, rows))

    def save(self, path: Path) -> None:
        self._book.save(empty := io.BytesIO())
        sheet_xml.copy_with_rows(empty, path, self._rows)

    def _sheet(self, name: str, widths: Sequence[int], frozen: str | None) -> Any:
        sheet = self._book.create_sheet(name)
        sheet.freeze_panes = frozen
        for k, width in enumerate(widths):
            sheet.column_dimensions[column_letters(k)].width = min(width, _WIDEST)
        return sheet

    def _text(self, entry: Any, named: str | None = None) -> str:
        return text_body(_as_text(entry), self._style(named))

    def _style(
        self,
        named: str | None = None,
        *,
        form: str | None = None,
        colour: str | None = None,
        font: Font | None = None,
        side: Any = None,
    ) -> int:
        """The number of a style, which is entered in the workbook if it is new."""
        if (key := (named, form, colour, font, side)) not in self._styles:
            cell: Any = WriteOnlyCell(self._book.worksheets[-1])
            for part, value in (
                ("style", named),
                ("number_format", form),
                ("fill", colour and PatternFill("solid", fgColor=colour)),
                ("font", font),
                ("alignment", side and Alignment(horizontal=side)),
            ):
                if value:
                    setattr(cell, part, value)
            self._styles[key] = cell.style_id
        return self._styles[key]

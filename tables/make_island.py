"""Write island.xlsx: make and use tables of a small economy that does not exist."""

from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font

INDUSTRIES = ["farming", "factories", "builders", "offices"]
CATEGORIES = ["households", "government", "investment", "exports", "imports"]
MAKE = {
    "farming": [180, 20, 0, 0, 0],
    "factories": [0, 760, 10, 30, 0],
    "builders": [0, 0, 290, 10, 0],
    "offices": [5, 20, 0, 1175, 0],
}
USE = {
    "crops": [20, 100, 0, 10, 60, 0, 0, 25, -30],
    "goods": [30, 220, 90, 110, 330, 20, 140, 260, -400],
    "buildings": [4, 10, 30, 46, 10, 10, 190, 0, 0],
    "services": [26, 130, 45, 249, 480, 240, 20, 105, -80],
    "oil": [10, 50, 5, 25, 20, 0, 0, 0, -110],
}
PRIMARY = {
    "sales tax": [2, 8, 5, 15, 70, 0, 10, 0, 0],
    "wages": [40, 170, 85, 430, 0, 0, 0, 0, 0],
    "profits": [68, 112, 40, 315, 0, 0, 0, 0, 0],
}
JOBS = [9, 14, 8, 41]
ROLES = {
    "sales tax": "product-taxes",
    "wages": "labour",
    "profits": "surplus",
    "jobs": "employment",
    "households": "households",
    "exports": "exports",
    "imports": "imports",
}


def with_totals(title, columns, rows):
    lines = [[label, *cells, sum(cells)] for label, cells in rows.items()]
    totals = [sum(column) for column in zip(*(line[1:] for line in lines), strict=True)]
    return [[f"Illustrative {title} (millions)"], [], ["", *columns, "Total"], *lines, ["Total", *totals]]


def main():
    sheets = {
        "Use": [*with_totals("use table", INDUSTRIES + CATEGORIES, USE | PRIMARY), [], ["jobs", *JOBS]],
        "Make": with_totals("make table", list(USE), MAKE),
        "Roles": [["Label", "Role"], *map(list, ROLES.items())],
    }
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "sam"
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in sheet[1 if name == "Roles" else 3]:
            cell.font = Font(bold=True)
            cell.alignment = Alignment(horizontal="left" if name == "Roles" else "right")
            sheet.column_dimensions[cell.column_letter].width = 14
    book.save(Path(__file__).with_name("island.xlsx"))


if __name__ == "__main__":
    main()

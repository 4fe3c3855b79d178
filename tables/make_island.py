"""Write island.xlsx, island-years.xlsx and island-sam.csv: tables of a small economy that does not exist."""

import csv
from pathlib import Path

import numpy as np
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


def years():
    """Symmetric tables in which services gain on goods, with seeded noise. Every account balances."""
    random, sectors, sheets = np.random.default_rng(1962), list(USE)[:4], {}
    base = np.array([USE[name][:4] for name in sectors]) / [200, 800, 300, 1200]
    for k, year in enumerate(range(2000, 2025, 4)):
        drift = np.outer(np.array([0.95, 0.96, 1, 1.07]) ** k, np.array([1, 0.99, 1.01, 0.98]) ** k)
        output = np.round([2000, 8000, 3000, 12000] * np.array([1.02, 1.06, 1.08, 1.12]) ** k)
        flows = np.round(base * drift * random.lognormal(0, 0.02, base.shape) * output)
        demand, added = output - flows.sum(axis=1), output - flows.sum(axis=0)
        homes, wages = np.round(demand * [0.7, 0.5, 0.1, 0.6]), np.round(0.58 * added)
        rows = dict(zip(sectors, np.column_stack([flows, homes, demand - homes]).tolist(), strict=True))
        rows |= {"wages": [*wages.tolist(), 0, 0], "profits": [*(added - wages).tolist(), 0, 0]}
        sheets[str(year)] = with_totals(f"table for {year}", [*sectors, "households", "other demand"], rows)
    sheets["Assumptions"] = [
        ["Year", "What", "Row", "Column", "Value"],
        [2032, "coefficient", "crops", "goods", 0.08],
        [2028, "at most", "services", "services", 0.29],
        [2032, "value added share", None, "buildings", 0.4],
    ]
    return sheets


def accounts():
    """The make and use tables, closed by incomes, taxes, saving and remittances."""
    payers = [*INDUSTRIES, "households", "government", "saving", "rest of the world"]
    cells = {
        (row, payer): x
        for row, line in (USE | PRIMARY).items()
        for payer, x in zip(payers, line, strict=False)
    }
    cells |= {(row, good): x for row, line in MAKE.items() for good, x in zip(USE, line, strict=True)}
    cells |= {("rest of the world", good): -line[-1] for good, line in USE.items()}
    cells |= {
        ("households", "wages"): 725,
        ("households", "profits"): 535,
        ("households", "rest of the world"): 130,
        ("income tax", "households"): 200,
        ("government", "income tax"): 200,
        ("government", "sales tax"): 110,
        ("saving", "households"): 220,
        ("saving", "government"): 40,
        ("saving", "rest of the world"): 100,
    }
    names = [*INDUSTRIES, *USE, "wages", "profits", *payers[4:6], "sales tax", "income tax", *payers[6:]]
    rows = ([row, *(cells.get((row, payer)) or "" for payer in names)] for row in names)
    return [["Illustrative SAM for 2024 (millions)"], ["", *names], *rows]


def save(name, sheets):
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "sam"
    for title, rows in sheets.items():
        sheet, is_list = book.create_sheet(title), len(rows[0]) > 1
        for row in rows:
            sheet.append(row)
        for cell in sheet[1 if is_list else 3]:
            cell.font = Font(bold=True)
            cell.alignment = Alignment(horizontal="left" if is_list else "right")
            sheet.column_dimensions[cell.column_letter].width = 18 if is_list else 14
    book.save(Path(__file__).with_name(name))


if __name__ == "__main__":
    pair = {
        "Use": [*with_totals("use table", INDUSTRIES + CATEGORIES, USE | PRIMARY), [], ["jobs", *JOBS]],
        "Make": with_totals("make table", list(USE), MAKE),
        "Roles": [["Label", "Role"], *map(list, ROLES.items())],
    }
    save("island.xlsx", pair)
    save("island-years.xlsx", years())
    with Path(__file__).with_name("island-sam.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(accounts())

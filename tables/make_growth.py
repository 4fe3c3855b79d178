"""Write growth.xlsx: a made-up economy whose totals by class are those of Stone's table for Britain
in 1962.
"""

from pathlib import Path

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill

INDUSTRIES = [
    "farming",
    "energy",
    "food making",
    "engineering",
    "other making",
    "building",
    "distribution",
    "offices",
]
GOODS = [
    "produce",
    "fuel",
    "power",
    "food",
    "metals",
    "machines",
    "other goods",
    "buildings",
    "transport",
    "services",
]
PRIMARY = ["imported inputs", "taxes", "pay", "profits", "depreciation", "residual error"]
# Each commodity's makers, in proportion.
MAKERS = [
    {"farming": 97, "food making": 3},
    {"energy": 94, "other making": 6},
    {"energy": 96, "engineering": 4},
    {"food making": 94, "farming": 3, "distribution": 3},
    {"engineering": 97, "other making": 3},
    {"engineering": 96, "other making": 2, "distribution": 2},
    {"other making": 94, "engineering": 4, "food making": 2},
    {"building": 93, "energy": 3, "offices": 4},
    {"distribution": 95, "food making": 2, "engineering": 3},
    {"offices": 93, "distribution": 7},
]
# Inputs per thousand of output, before they are scaled to Stone's total.
INPUTS = [
    [90, 0, 270, 0, 12, 0, 2, 2],
    [25, 270, 14, 24, 28, 10, 26, 6],
    [12, 35, 10, 18, 18, 4, 10, 14],
    [200, 0, 170, 0, 4, 0, 4, 14],
    [6, 25, 18, 290, 14, 70, 6, 2],
    [30, 45, 12, 160, 24, 45, 42, 20],
    [85, 25, 70, 62, 345, 180, 52, 66],
    [22, 22, 4, 6, 6, 150, 18, 16],
    [62, 45, 92, 48, 58, 44, 66, 38],
    [24, 18, 46, 36, 48, 24, 54, 72],
]
# Final demand: proportions of the ten commodities, their total, then the rows of PRIMARY.
DEMAND = {
    "food and drink": ([76, 0, 0, 330, 0, 0, 0, 0, 150, 22], 5320, [430, 1330, 0, 0, 0, 0]),
    "clothes and goods": ([3, 0, 0, 0, 5, 14, 170, 0, 105, 6], 2830, [80, 280, 0, 0, 0, 0]),
    "housing and fuel": ([0, 42, 55, 0, 0, 2, 8, 36, 12, 16], 1620, [0, 330, 90, 640, 821, 0]),
    "travel and leisure": ([0, 20, 0, 0, 0, 14, 18, 0, 110, 200], 3479, [171, 220, 122, 0, 600, 0]),
    "defence": ([0, 5, 2, 3, 3, 62, 8, 9, 5, 5], 960, [140, 15, 760, 0, 10, 0]),
    "civil services": ([2, 5, 5, 4, 1, 6, 20, 12, 8, 18], 801, [15, 35, 1975, 0, 145, 0]),
    "plant": ([0, 0, 0, 0, 8, 84, 2, 0, 4, 2], 1585, [0, 15, 0, 0, 0, 0]),
    "vehicles": ([0, 0, 0, 0, 0, 92, 0, 0, 8, 0], 449, [0, 37, 0, 0, 0, 0]),
    "works": ([0, 0, 0, 0, 4, 0, 0, 90, 0, 6], 1103, [0, 25, 0, 0, 0, 0]),
    "dwellings": ([0, 0, 0, 0, 0, 0, 0, 95, 0, 5], 880, [0, 11, 0, 0, 0, 0]),
    "durables": ([0, 0, 0, 0, 0, 50, 20, 0, 30, 0], 1197, [0, 209, 0, 0, 0, 0]),
    "public works": ([0, 0, 0, 0, 0, 12, 0, 84, 0, 4], 488, [0, 0, 0, 0, 0, 0]),
    "stocks": ([6, 5, 0, 10, 15, 24, 21, 0, 0, 0], 81, [5, 0, 0, 0, 0, 0]),
    "exports": ([4, 14, 0, 22, 56, 175, 105, 0, 105, 32], 5128, [0, 0, 0, 0, 0, 0]),
}
IMPORTS = ([42, 18, 0, 62, 28, 34, 52, 0, 18, 5], 2458 + 134)
BY_INDUSTRY = {
    "imported inputs": ([4, 34, 38, 30, 66, 4, 40, 3], 2186),
    "taxes": ([-300, 60, 50, 80, 90, 40, 468, 150], 638),
    "depreciation": ([10, 36, 8, 32, 30, 6, 42, 15], 1786),
    "residual error": ([2, 3, 5, 11, 8, 4, 8, 4], -136),
}
PAY_SHARES = np.array([0.42, 0.82, 0.62, 0.8, 0.74, 0.8, 0.72, 0.62])
WAGES = np.array([0.4, 0.86, 0.66, 0.8, 0.68, 0.76, 0.64, 0.6])
GROWTH = 0.03
HOLDERS = {
    "plant": [5, 26, 5, 24, 24, 2, 9, 5],
    "vehicles": [6, 2, 5, 4, 6, 6, 60, 11],
    "works": [7, 24, 4, 13, 12, 2, 24, 14],
}
ROLES = {
    "imports": ["imports", "imported inputs"],
    "taxes": ["taxes"],
    "labour": ["pay"],
    "surplus": ["profits"],
    "depreciation": ["depreciation"],
    "other": ["residual error"],
    "households": list(DEMAND)[:4],
    "government": ["defence", "civil services"],
    "investment": list(HOLDERS),
    "consumer-capital": ["dwellings", "durables"],
    "government-capital": ["public works"],
    "stocks": ["stocks"],
    "exports": ["exports"],
}


def whole(weights, total):
    """Whole numbers in these proportions, with exactly this total."""
    exact = np.array(weights, dtype=float) * abs(total) / np.sum(weights)
    cells = np.floor(exact).astype(int)
    cells.flat[np.argsort(cells - exact, axis=None, kind="stable")[: abs(total) - cells.sum()]] += 1
    return cells * np.sign(total)


def accounts():
    """Outputs follow from the demands, and profits are what they leave."""
    final = np.column_stack([whole(mix, total) for mix, total, _ in DEMAND.values()])
    imports, output = whole(*IMPORTS), np.ones(len(INDUSTRIES))
    for _ in range(30):
        use = whole(np.array(INPUTS) * output, 20943)
        made = use.sum(axis=1) + final.sum(axis=1) - imports
        shares = ([makers.get(name, 0) for name in INDUSTRIES] for makers in MAKERS)
        make = np.column_stack(list(map(whole, shares, made)))
        output = make.sum(axis=1)
    rows = {name: whole(*given) for name, given in BY_INDUSTRY.items()}
    income = output - use.sum(axis=0) - sum(rows.values())
    rows["pay"] = np.round(PAY_SHARES * income).astype(int)
    rows["profits"] = income - rows["pay"]
    direct = np.column_stack([cells for *_, cells in DEMAND.values()])
    below = np.column_stack([[rows[name] for name in PRIMARY], direct, np.zeros(len(PRIMARY), int)])
    return make, np.vstack([np.column_stack([use, final, -imports]), below]), rows["pay"]


def replaced(names, total, taxes, fixed=()):
    """The amounts of these columns that have Stone's total and taxes."""
    rates = np.array([DEMAND[x][2][1] / (DEMAND[x][1] + DEMAND[x][2][1]) for x in names])
    free = np.linalg.solve([[1, 1], rates[-2:]], [total - sum(fixed), taxes - rates[: len(fixed)] @ fixed])
    return np.array([*fixed, *free]), np.array([DEMAND[x][1] + DEMAND[x][2][1] for x in names])


def table(title, rows, columns, cells, totals=True):
    lines = [[label, *line, *[sum(line)] * totals] for label, line in zip(rows, cells.tolist(), strict=True)]
    sums = [["Total", *cells.sum(axis=0).tolist(), cells.sum().item()]] * totals
    return [[f"Illustrative {title}"], [], ["", *columns, *["Total"] * totals], *lines, *sums]


def assumptions(social):
    return [
        ["What", "For", "In", "Value", "Note"],
        ["The base year"],
        ["base year", None, None, 1962, "The year of the tables"],
        ["base growth", None, None, GROWTH, "How fast capital grew; the rest of investment was replacement"],
        ["base duties", None, None, 134 / 2458, "The duty that the column of imports includes"],
        ["visitors", None, None, 214 / 18363, "The share of consumption that foreigners bought"],
        ["income from abroad", None, None, 325, None],
        ["income paid abroad", None, None, 108, None],
        *(["replacement shares", name, None, share, None] for name, share in social.items()),
        ["Demand"],
        ["year", None, None, 1970, "The target year"],
        ["growth", None, None, 0.03, "Of every demand that has no rate of its own"],
        ["consumption", None, None, 23000, "In the target year, at base-year prices"],
        ["population growth", None, None, 0.006, None],
        *(
            ["elasticities", name, None, x, None]
            for name, x in zip(DEMAND, (0.5, 1.1, 0.9, 1.7), strict=False)
        ),
        ["government growth", "defence", None, 0.01, None],
        ["export growth", "machines", None, 0.05, "A label, a list, or a pattern with *; empty for all"],
        ["Technique"],
        [
            "coefficients",
            "fuel",
            "engineering",
            0.02,
            "Or paste what sam project gives on a sheet Coefficients",
        ],
        ["gestation", "works", None, 2, "Years to build"],
        ["Trade"],
        ["trade balance", None, None, 0, "Leave empty for fixed import shares"],
        ["foreign prices", None, None, 1, None],
        ["Labour and prices"],
        ["labour rule", None, None, "productivity", "Or returns, or ces"],
        [
            "labour supply",
            None,
            None,
            27000,
            "Thousands. 1962 had 24,079, with the staff of government and households",
        ],
        ["productivity growth", None, None, 0.02, "All are scaled together to employ the supply"],
        ["productivity growth", "farming, energy", None, 0.04, None],
        ["productivity growth", "engineering, other making", None, 0.03, None],
        ["wage", None, None, None, "An index. If empty, it rises with productivity"],
    ]


def sheets():
    make, use, pay = accounts()
    renewed, invested = replaced(list(HOLDERS), 1200, 32, [740])
    # What works under construction add makes their stock a little smaller.
    stocks = (invested - renewed) / GROWTH / [1, 1, 1 + GROWTH / 2]
    capital = np.array(
        [whole(mix, round(total)) for mix, total in zip(HOLDERS.values(), stocks, strict=True)]
    )
    renewed, invested = replaced(["dwellings", "durables"], 763, 102)
    social = dict(
        zip(
            ("dwellings", "durables", "public works"), [*(renewed / invested).tolist(), 81 / 488], strict=True
        )
    )
    jobs = np.round(pay / WAGES).astype(int)
    mixes = [[3, 5, 6, 9, 8, 5, 7, 24], [22, 55, 35, 56, 44, 60, 38, 46], [75, 40, 59, 35, 48, 35, 55, 30]]
    skills = np.column_stack(list(map(whole, np.transpose(mixes), jobs)))
    money = " (£ million)"
    return {
        "About": [
            ["An illustrative growth model"],
            ["The industries, commodities and assumptions are made up. They are not historical data."],
            ["Only the totals by class are real: those of Richard Stone's table for Britain in 1962."],
            ["Change the sheets Assumptions and Scenarios, then run: sam grow growth.xlsx -o result.xlsx"],
            ["The sheet Controls is for the year-by-year model: sam simulate growth.xlsx -o years.xlsx"],
            ["For a first answer, Use, Make, Roles, Capital and one growth rate are enough."],
        ],
        "Assumptions": assumptions(social),
        "Scenarios": [
            ["Scenario", "What", "For", "In", "Change", "Value"],
            ["faster", "growth", None, None, "add", 0.01],
            ["faster", "consumption", None, None, "multiply", 1.05],
            ["dear imports", "foreign prices", None, None, "multiply", 1.1],
            ["more capital", "capital coefficients", "plant", None, "multiply", 1.2],
            ["more capital", "labour rule", None, None, "replace", "ces"],
        ],
        "Controls": [
            ["Scenario", "What", "For", "In", "From", "To", "Change", "Value"],
            ["tax cut", "income tax", None, None, 1964, None, "add", -0.02],
            ["public works", "social capital", "public works", None, 1964, 1966, "add", 300],
        ],
        "Use": table("use table" + money, GOODS + PRIMARY, [*INDUSTRIES, *DEMAND, "imports"], use),
        "Make": table("make table" + money, INDUSTRIES, GOODS, make),
        "Roles": [["Label", "Role"], *([label, role] for role, labels in ROLES.items() for label in labels)],
        "Capital": table("capital stocks" + money, HOLDERS, INDUSTRIES, capital),
        "Working stocks": table(
            "working stocks" + money, GOODS[:7], INDUSTRIES, use[:7, :8] // 7, totals=False
        ),
        "Employment": [["Industry", "Thousands"], *map(list, zip(INDUSTRIES, jobs.tolist(), strict=True))],
        "Skills": table(
            "employment by skill (thousands)", ["professional", "skilled", "other"], INDUSTRIES, skills
        ),
    }


def dress(sheet, rows):
    is_list = len(rows[0]) > 1
    sheet["A1"].font = Font(bold=True)
    sheet.column_dimensions["A"].width = 24
    if sheet.title == "About":
        return
    sheet.freeze_panes = "A2" if is_list else "B4"
    for cell in sheet[1 if is_list else 3]:
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E8EDF3")
        right = cell.value in ("Value", "Thousands") or not is_list
        cell.alignment = Alignment(
            horizontal="right" if right else "left", wrap_text=True, indent=cell.value == "Note"
        )
        widths = {"Note": 64, "For": 26, "What": 22, "Role": 22}
        sheet.column_dimensions[cell.column_letter].width = widths.get(
            cell.value, 24 if cell.column == 1 else 13
        )
    for line, row in zip(sheet.iter_rows(), rows, strict=True):
        line[0].font = Font(bold=len(row) == 1 or line[0].font.bold)
        for cell in line[1:] if is_list and line[0].row > 1 else ():
            heading, what = rows[0][cell.column - 1], str(row[rows[0][0] == "Scenario"])
            cell.alignment = Alignment(
                horizontal="right" if heading in ("Value", "Thousands") else "left", indent=heading == "Note"
            )
            if heading == "Value" and what.endswith(("growth", "shares", "duties", "visitors")):
                cell.number_format = "0.0%"


if __name__ == "__main__":
    book = Workbook()
    book.remove(book.active)
    book.properties.creator = "sam"
    for title, rows in sheets().items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        dress(sheet, rows)
    book.save(Path(__file__).with_name("growth.xlsx"))

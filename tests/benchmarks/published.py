"""The largest differences between our results and those that publishers print.

python -m tests.benchmarks.published FOLDER, where FOLDER holds the test data's io/ and sam/.
"""

import sys
from functools import cache
from pathlib import Path

import numpy as np
from python_calamine import CalamineWorkbook

import sam
from sam.addresses import parse_range

ONS_ROLES = {
    "imports": "Use of imported*",
    "product-taxes": "Taxes less subsidies on products",
    "labour": "Compensation of employees",
    "surplus": "Gross operating*",
    "taxes": "Taxes less subsidies on production",
}
SCOTTISH_ROLES = {
    "imports": ["RUKImp", "RoWImp"],
    "product-taxes": "TlSPrds",
    "taxes": "TlSPrdn",
    "labour": "CoE",
    "surplus": "GOS",
    "households": "Households",
}
# Not in the workbook: it was backed out of the published type II inverse.
SCOTTISH_HOUSEHOLD_INCOME = 156_241


def printed(path, sheet, cells):
    """A block of numbers, read without our own reader."""
    rows = CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    top, left, bottom, right = parse_range(cells)
    return np.array([row[left : right + 1] for row in rows[top : bottom + 1]], dtype=float).squeeze()


def miss(ours, theirs):
    return float(np.abs(np.asarray(ours) - theirs).max())


@cache
def bea_tables(folder, year):
    return sam.read_supply_use(
        *(folder / "io" / f"bea_{name}_after_sum.xlsx" for name in ("make", "use")), sheet=year
    )


def bea(folder, year):
    files, tables = folder / "io", bea_tables(folder, year)
    return max(
        miss(sam.total_requirements(tables, by), printed(files / f"bea_{name}_tr_sum.xlsx", year, cells))
        for by, name, cells in (
            ("industry-by-commodity", "ixc", "C8:BW78"),
            ("commodity-by-commodity", "cxc", "C8:BW80"),
        )
    )


def ons(folder):
    file = folder / "io" / "ons_ioat_2019_ixi.xlsx"
    model = sam.multipliers(sam.read_input_output(file, roles=ONS_ROLES))
    return max(
        miss(model.matrix, printed(file, "Leontief", "C8:DC112")),
        miss(model.multipliers["output"], printed(file, "Multipliers", "J8:J112")),
        miss(model.multipliers["value_added"], printed(file, "Multipliers", "I8:I112")),
        miss(model.effects["value_added"], printed(file, "Effects", "J8:J112")),
        miss(model.effects["income"], printed(file, "Effects", "G8:G112")),
        miss(model.effects["imports"], printed(file, "Effects", "D8:D112")),
    )


def scotland(folder):
    file = folder / "io" / "scotland_io_2019.xlsx"
    table = sam.read_input_output(file, sheet="IxI", roles=SCOTTISH_ROLES)
    models = {
        "I": sam.multipliers(table),
        "II": sam.multipliers(table, induced=True, household_income=SCOTTISH_HOUSEHOLD_INCOME),
    }
    misses = [
        miss(models[kind].matrix, printed(file, f"Leontief type {kind}", cells) / 1000)
        for kind, cells in (("I", "D8:CW105"), ("II", "D8:CX106"))
    ]
    for kind, model in models.items():
        for measure, column in (("output", "D"), ("income", "F"), ("value_added", "J")):
            theirs = printed(file, f"Type {kind} multipliers", f"{column}8:{column}105")
            misses.append(miss(model.effects[measure], theirs))
    return max(misses)


def chile(folder):
    file = folder / "io" / "chile_mip_2013_12.xlsx"
    return miss(sam.Leontief(sam.read_input_output(file)).inverse(), printed(file, "3", "C10:N21"))


def training(folder):
    file = folder / "sam" / "training_multipliers.xlsx"
    model = sam.multipliers(sam.read_sam(file), exogenous=["gov", "s-i", "row"])
    impacts = [model.impact({name: 1}) for name in ("cagr", "cind", "csrv")]
    return max(
        miss(np.vstack([model.matrix, model.leakages]), printed(file, "Ex4_Answer", "B93:M107")),
        miss(
            np.array([[*x.totals, *x.leakages] for x in impacts]).T, printed(file, "Ex4_Answer", "B136:D150")
        ),
    )


if __name__ == "__main__":
    data = Path(sys.argv[1])
    print(f"BEA {max(bea(data, str(year)) for year in range(1997, 2021)):.1e}")
    for source in (ons, scotland, chile, training):
        print(f"{source.__name__} {source(data):.1e}")

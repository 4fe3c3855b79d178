"""Restore the six doubtful cells of Stone's table; then reconcile a draft with two sources that disagree."""

import warnings
from pathlib import Path

import sam

tables = Path(__file__).parents[1] / "tables"

with warnings.catch_warnings(action="ignore", category=sam.SamWarning):  # we know of the six question marks
    gaps = sam.read_sam(tables / "britain-1962-gaps.csv")
print(sam.balance(gaps).changes[["row", "column", "after"]], end="\n\n")

incomes = ("income", ["industries", "consumption", "government"])
result = sam.balance(
    sam.read_sam(tables / "britain-1962-draft.xlsx"),
    method="least-squares",
    std="3%",
    fixed={("commodities", "world"): 5128},
    constraints=[
        sam.Constraint("Incomes by survey", incomes, 22300, std="1%"),
        sam.Constraint("Incomes by tax returns", incomes, 22500, std=100),
    ],
)
print(result.constraints[["name", "target", "after", "gave_way_in_std"]], result.verdict, sep="\n")
cell = ("saving", "income")
print(f"Saving from income: {result.table.flows.loc[cell]:,.0f} ± {result.std.loc[cell]:,.0f}")
print("Rounded for publication, the gaps are all", sam.round_table(result.table).gaps.abs().max())

"""The income tax that holds unemployment near a target, in the ready model."""

from pathlib import Path

import sam

model = sam.multisector_model(sam.read_model(Path(__file__).parents[1] / "tables" / "growth.xlsx"))
steered = sam.optimal_policy(
    model,
    {"unemployment": 100},
    ["income_tax"],
    years=range(1964, 1969),
    change_weights={"income_tax": 1e6},
    bounds={"income_tax": (0, 0.3)},
)
print(steered)

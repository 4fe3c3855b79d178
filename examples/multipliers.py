"""What an export boom and a wage rise do to a small economy, from its make and use tables."""

from pathlib import Path

import sam

file = Path(__file__).parents[1] / "tables" / "island.xlsx"
tables = sam.read_supply_use(file, file)
print(tables)

model = sam.multipliers(tables)
print(model.effects.round(3))
print(model.linkages().round(2))

for name, each in (("Type I", model), ("Type II", sam.multipliers(tables, induced=True))):
    print(f"\n{name}: 100 more of exports\n{each.impact({'exports': 100}).totals.round(1).to_string()}")

print("\nDeflators if wages rise by 10%")
print(model.cost_push({"labour": 0.1}).deflators.round(4).to_string())

"""Project a small economy's coefficients eight years on, and see how well that would have worked before."""

from pathlib import Path

import sam

file = Path(__file__).parents[1] / "tables" / "island-years.xlsx"
history = {year: sam.read_input_output(file, sheet=str(year)) for year in range(2000, 2025, 4)}

print(sam.backtest(history, horizons=8))
print(sam.rank_coefficients(history[2024]).head(3).round(3).to_string(index=False))

# An expert expects services to use 30% of their own output by 2032.
result = sam.project_coefficients(history, 2032, known={2032: {("services", "services"): 0.3}})
print(result)
print(result.coefficients.round(3))

"""Theil's saving ratio, and Kwon's fiscal policy for Canada."""

import pandas as pd

import sam

# Theil (1963): y = -b x + (b + 1/rho) x(-1) - (v + d), where x is the saving ratio.
b, rho, saved, years = 1.25, 3, 0.15, range(1, 301)
baseline = {"y": {t: (b + 1 / rho) * saved * (t == 1) - 0.08 for t in years}}
theil = sam.optimal_policy(
    ([[[-b]], [[b + 1 / rho]]], baseline),
    {"y": 0},
    {"saving": 0},
    years=years,
    change_weights={"saving": 0.02},
    previous={"saving": saved},
)
path = theil.instruments["saving"]
print(f"Theil: save {path[1]:.6f} in the first year, and {path[150]:.2f} in the long run.\n")

# Kwon (1972): the effects of three instruments in the same year, and one and two years later.
aims, tools = ["prices", "unemployed"], ["spending", "personal tax", "company tax"]
lags = [
    [[0.0019, -0.2799, -0.0110], [-0.1251, 18.6165, 0.7337]],
    [[0.0019, -0.3412, -0.1040], [0.0913, -9.6342, 2.5351]],
    [[0.0001, -0.0882, -0.1060], [0.0490, -9.3458, -1.7861]],
]
baseline = {"prices": [3.6478, 2.7485, 2.1865], "unemployed": [115.9464, 60.9812, 81.2486]}
kwon = sam.optimal_policy(
    ([pd.DataFrame(table, aims, tools) for table in lags], baseline),
    {"prices": [4.2, 3.4, 2.4], "unemployed": [-30, -40, -35]},
    {"spending": [1267, 1393, 1532], "personal tax": 0, "company tax": 0},
    years=range(1967, 1970),
    weights=dict(zip(aims + tools, [1, 0.00042, 1.31103 / 200**2, 1.31103, 0.32776], strict=True)),
)
print("Kwon:", kwon)

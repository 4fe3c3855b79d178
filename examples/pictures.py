"""Draw a draft's gaps beside the changes that balance it, and save them as balancing.png."""

from pathlib import Path

from matplotlib.figure import Figure

import sam

result = sam.balance(sam.read_sam(Path(__file__).parents[1] / "tables" / "britain-1962-draft.xlsx"))

figure = Figure(figsize=(11, 4.3), layout="constrained")
left, right = figure.subfigures(1, 2, width_ratios=(4, 5))
for part, kind, title in (
    (left, "gaps", "The draft's gaps"),
    (right, "changes", "What balancing changed, in %"),
):
    part.suptitle(title, weight="bold")
    sam.plot(result, kind, ax=part.subplots())
figure.savefig("balancing.png", dpi=110)
print(result.summary)

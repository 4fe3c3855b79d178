"""The best way from a stock of 300 to one of 340 in two years; then the same question for a whole economy."""

from pathlib import Path

import sam


def path(**choices):
    result = sam.transition_path([[0.5]], [[1.5]], [1], stock=300, target=340, years=2, **choices)
    return ", ".join(f"{x:.4f}" for x in result.dataset["total_consumption"].values)


print("Most consumption:", path(objective="consumption"))
print("Log utility:", path())
print("Log utility, with a floor of 80:", path(floor=80))
try:
    path(floor=90)
except sam.InfeasibleError as error:
    print(f"A floor of 90 is infeasible; the highest feasible one is {error.highest_floor:.4f}.\n{error}\n")

model = sam.read_model(Path(__file__).parents[1] / "tables" / "growth.xlsx")
print(sam.transition(model, join=True))

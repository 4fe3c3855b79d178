"""How long the US model's transition takes, by horizon.

python -m tests.benchmarks.transition FOLDER, where FOLDER holds the test data's io/ and us/.
"""

import sys
import time
from pathlib import Path

import sam
from tests.models import us


def seconds(model, **choices):
    start = time.perf_counter()
    sam.transition(model, never_falls=True, **choices)
    return time.perf_counter() - start


if __name__ == "__main__":
    base, first = us(Path(sys.argv[1])), {}
    seconds(base.replace(year=2014))
    print("years  consumption (s, ratio to ten years)  utility")
    for years in (10, 20, 40, 80):
        model = base.replace(
            year=2012 + years, growth=0.022, population_growth=0.007, labour_supply=250_786 * 1.008**years
        )
        times = {objective: seconds(model, objective=objective) for objective in ("consumption", "utility")}
        first = first or times
        print(f"{years:5}", *(f"{x:10.2f} {x / first[name]:6.1f}" for name, x in times.items()))
    print(
        "Joining the two models over ten years: "
        f"{seconds(model.replace(year=2022, labour_supply=272_000), join=True):.1f} s"
    )

"""How long `sam grow` keeps its user waiting, for a SAM of about 200 accounts.

python -m tests.benchmarks.plan FOLDER, where FOLDER holds the test data's sam/.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path


def seconds(*arguments):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)


if __name__ == "__main__":
    table = [Path(sys.argv[1]) / "sam" / "sasam_zaf_2015.xlsx", "--sheet", "Micro SAM 2015"]
    with tempfile.TemporaryDirectory() as folder:
        plan = [
            "-m",
            "sam",
            "grow",
            *table,
            "--year",
            "2025",
            "--gdp-growth",
            "6%",
            "-o",
            f"{folder}/plan.xlsx",
        ]
        times = {
            "importing the libraries alone": seconds(
                "-c", "import openpyxl, pandas, scipy.optimize, typer, xarray"
            ),
            "sam grow, with the workbook": seconds(*plan),
            "and with the page": seconds(*plan, "--report", f"{folder}/plan.html"),
        }
    for name, x in times.items():
        print(f"{name:32}{x:6.2f} s{x / min(times.values()):6.1f}")

import gc
import json
import os
from pathlib import Path

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from sam.cli import app

# The tests already run on every core. Nothing above loads numpy, which reads this.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "Agg"
# The libraries and the collected tests are a million objects, which each full collection would search.
gc.set_threshold(100_000)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("SAM_TEST_DATA", ROOT.parent / "shared" / "data"))


@pytest.fixture
def data():
    if not (DATA / "sam" / "manifest.json").is_file():
        pytest.skip("other people's tables are not in the repository; set SAM_TEST_DATA to their folder")
    return DATA


@pytest.fixture
def worked(data):
    return {case["id"]: case for case in json.loads((data / "worked_examples.json").read_text())}


@pytest.fixture
def text_file(tmp_path):
    def make(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return make


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the command in an empty folder. The result has `exit_code`, `stdout`, `stderr` and maybe `json`."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments):
        result = CliRunner().invoke(app, [str(x) for x in arguments], catch_exceptions=False)
        if "--json" in arguments:
            result.json = json.loads(result.stdout)
        return result

    return invoke

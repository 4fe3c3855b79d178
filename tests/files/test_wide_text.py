"""A wide text file is split in bulk, and gives exactly the grid that splitting it field by field does."""

import random
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import sam
from sam.files.formats import wide_text
from sam.files.formats.delimited import grid_by_fields, grid_in_bulk
from sam.files.formats.grid import IN_FILE

ODD = [
    *("", "", " ", "-", "..", "x", "?", "#N/A", "é", "Total output", "1 234", "1.234.567", "(5)", "5-", "+5"),
    *("5.", ".5", "-.5", "--5", "1e", "1e+", "e5", "1e5e5", "1e1234", "1e999", "1e-400", "5 ", "- 5", "1-2"),
    *("-0", "-0.000", "007", "01.234", "0.123", "1.234e2", "1.5x", "\t5", "٣", "9" * 19, "9" * 20, "9" * 400),
]


def numeral(rng):
    def digits(*lengths):
        return "".join(rng.choices("0123456789", k=rng.choice(lengths)))

    whole = rng.choice(["0", digits(1, 2, 3, 4, 8, 9, 16, 17, 19)])
    part = rng.choice(".,") + "0" * rng.choice([0, 0, 0, 4]) + digits(1, 2, 3, 3, 8, 15, 16, 18, 19, 20)
    power = rng.choice("eE") + rng.choice(["", "-", "+"]) + digits(1, 1, 2)
    return "-" * (rng.random() < 0.2) + whole + part * (rng.random() < 0.7) + power * (rng.random() < 0.2)


def short_numeral(rng):
    return f"{rng.gauss(0, 10 ** rng.randint(0, 5)):.{rng.randint(0, 3)}f}".replace(".", rng.choice("..,"))


def random_text(rng, separator):
    short = rng.choice([0, 0.9])
    quoting, padding, ending = rng.choice([0, 0.3, 1]), rng.choice([0, 0, 2]), rng.choice(["\n", "\r\n"])

    def field():
        text = (short_numeral if rng.random() < short else numeral)(rng)
        text = text if rng.random() < 0.8 else rng.choice(ODD)
        if quoting and rng.random() < 0.02:
            text = rng.choice(['a ""b""', "two\r\nlines", f"a{separator} b", '5""'])
        elif separator not in text and rng.random() >= quoting:
            return " " * rng.randint(0, padding) + text
        return " " * rng.randint(0, padding) + f'"{text}"'

    lines = [[field() for _ in range(130)] for _ in range(5)]
    shape = rng.choice(["even", "ragged", "no corner"])
    if shape == "ragged":
        lines[1:1] = [[], [""] * 140, [" ", '" "'], [field()], [field() for _ in range(135)]]
    if shape == "no corner":
        lines[0] = [rng.choice([lines[1][0], "other"]), *lines[0][2:]]
    return ending.join(map(separator.join, lines)) + ending * rng.randrange(3)


def assert_same(text, separator=","):
    fast, general = (read(text.encode(), separator, "t.csv") for read in (grid_in_bulk, grid_by_fields))
    for name in ("rows", "columns", "widths", "kinds", "point", "comma", "values"):
        np.testing.assert_array_equal(getattr(fast, name), getattr(general, name), name, strict=True)
    np.testing.assert_array_equal(
        np.signbit(np.nan_to_num(fast.values)), np.signbit(np.nan_to_num(general.values))
    )
    np.testing.assert_array_equal(fast.text_ids < 0, general.text_ids < 0)
    assert (fast.point is fast.comma) == (general.point is general.comma)
    assert all(fast.label(*at) == general.label(*at) for at in np.ndindex(fast.kinds.shape))
    return fast


@pytest.mark.parametrize("seed", range(40))
def test_bulk_gives_the_general_grid(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(wide_text, "_BLOCK", rng.choice([50, 4000, 10**6]))
    monkeypatch.setattr(wide_text, "_SAMPLE", rng.choice([0, 1000]))
    separator = rng.choice(",;\t|")
    assert (assert_same(random_text(rng, separator), separator).text_ids >= IN_FILE).mean() > 0.1


def test_numbers_halfway_between_two_floats_are_rounded_as_python_does():
    rng = np.random.default_rng(0)
    floats = np.append(10 ** rng.uniform(-4, 18.9, 1500), 2.0 ** np.arange(-10, 63))
    halves = [(Decimal(x) + Decimal(np.nextafter(x, to))) / 2 for x in floats for to in (0, np.inf)]
    lines = [[f"{x:.{digits}g}" for x in halves] for digits in (17, 18, 19)]
    grid = assert_same("\n".join(map(",".join, lines)))
    assert grid.point.tolist() == [[float(x) for x in line] for line in lines]


@pytest.mark.parametrize(
    "field", ['5"', '"5', '"5"6', 'a"b"', '"5" ', "5\r6", '"1,2\n3,4"', "x" * 200_000], ids=len
)
def test_irregular_text_is_left_to_the_general_reader(field):
    line = ",".join(map(str, range(130)))
    assert grid_in_bulk(f"{line}\n{field},{line}\n{line}\n".encode(), ",", "t.csv") is None


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}, {"quoting": 1, "encoding": "utf-16"}])
def test_a_wide_sam_keeps_its_digits_its_codes_and_its_marks(tmp_path, style):
    codes = [f"{k:04}" for k in range(1, 126)]
    flows = np.random.default_rng(0).lognormal(0, 3, (125, 125))
    flows += flows.T
    flows[3, 4] = flows[4, 3] = np.nan
    table = pd.DataFrame(flows, codes, codes)
    table.assign(Total=table.sum(axis=1)).to_csv(tmp_path / "t.csv", na_rep=".", **style)
    read = sam.read_sam(tmp_path / "t.csv")
    assert list(read.accounts) == codes
    np.testing.assert_array_equal(read.flows, np.nan_to_num(flows))


@pytest.mark.parametrize("common", ["0", "", "-"])
def test_a_field_that_fills_most_cells(common):
    rng = random.Random(0)
    lines = [
        [f"{rng.uniform(1, 900):.2f}" if rng.random() < 0.15 else common for _ in range(200)]
        for _ in range(40)
    ]
    assert_same("\n".join(",".join([f"a{k}", *line]) for k, line in enumerate(lines)))

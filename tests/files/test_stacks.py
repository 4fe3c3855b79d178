"""Matrices stacked under a key, and marks that stand for zero."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sam
from sam.accounts.source import stated_years
from sam.files.read import opening
from tests.files.long_forms import SECTORS, TABLE
from tests.tables import FLOWS, LABELS, frame, write

YEARS = (2018, 2019, 2020)


def stacked(table, layout, keys=YEARS, name="Year"):
    """Under the key in place k stands the table times k + 1."""
    parts = [
        [[label, *(None if np.isnan(x) else x * k for x in line)] for label, line in table.iterrows()]
        for k in (1, 2, 3)
    ]
    header, lines = (
        [name, "Code", *table.columns],
        [[[key, *x] for x in part] for key, part in zip(keys, parts, strict=False)],
    )
    if layout == "across":
        top = [name, *(key if k == 0 else None for key in keys for k in range(table.shape[1]))]
        body = [
            [own[0][0], *(x for line in own for x in line[1:])]
            for own in zip(*parts[: len(keys)], strict=True)
        ]
        return [top, ["Code", *list(table.columns) * len(keys)], *body]
    if layout == "interleaved":
        return [[x[1], x[0], *x[2:]] for x in (header, *(x for own in zip(*lines, strict=True) for x in own))]
    if layout == "headed":
        return [x for part in lines for x in (header, *part, [])]
    if layout == "once":
        lines = [[[None if k else x[0], *x[1:]] for k, x in enumerate(part)] for part in lines]
    return [
        ["Tables in million euro"],
        [],
        header,
        *(x for part in lines for x in part),
        [],
        ["Source: ours"],
    ]


LAYOUTS = ["plain", "once", "interleaved", "headed", "across"]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("name", "keys"), [("Year", YEARS), ("Case", ("low", "mid", "high"))])
def test_a_stack_is_listed_and_one_is_chosen(tmp_path, layout, name, keys):
    sectors = write(tmp_path / "io.xlsx", stacked(TABLE, layout, keys, name))
    accounts = write(tmp_path / "sam.xlsx", stacked(frame().astype(float), layout, keys, name))
    for read, path in ((sam.read_input_output, sectors), (sam.read_sam, accounts)):
        with pytest.raises(sam.ReadError, match=f"3 tables(.|\n)*--where {name}={keys[2]}"):
            read(path)
    for k, key in enumerate(keys, start=1):
        found = sam.read_input_output(sectors, where={name.lower(): key})
        assert_allclose(found.use, k * TABLE.loc[SECTORS, SECTORS])
        assert_allclose(found.output, k * TABLE.loc["P1", SECTORS])
        table = sam.read_sam(accounts, where={name: key})
        assert_allclose(table.flows.loc[LABELS, LABELS], k * FLOWS)
        assert stated_years(table.source) == stated_years(found.sources[0]) == (key,) * (name == "Year")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_keys_and_labels_may_both_be_numbers(tmp_path, layout):
    table = pd.DataFrame(FLOWS, [1, 2, 3, 4], [1, 2, 3, 4], dtype=float)
    path = write(tmp_path / "t.xlsx", stacked(table, layout, (1, 2, 3), "Scenario"))
    assert_allclose(sam.read_sam(path, where={"scenario": 3}).flows, 3 * FLOWS)


def test_two_keys_of_which_one_has_names(tmp_path):
    keys = [("DE", "Germany", 2019), ("DE", "Germany", 2020), ("FR", "France", 2019)]
    tables = pd.concat(
        {key: k * TABLE for k, key in enumerate(keys, 1)}, names=["Land", "Name", "Year", "Code"]
    )
    tables.insert(0, "Text", "Item " + tables.index.get_level_values("Code"))
    tables.to_csv(path := tmp_path / "t.csv")
    assert_allclose(sam.read_input_output(path, where={"Land": "france"}).output, [300, 900, 450])
    with pytest.raises(sam.ReadError, match="2 tables for Land DE"):
        sam.read_input_output(path, where={"Name": "Germany"})


def test_a_range_chooses_too_and_addresses_are_the_sheets(tmp_path):
    path = write(tmp_path / "t.xlsx", stacked(TABLE, "plain"))
    for options in ({"cells": "C10:E12"}, {"where": {"time": 2019}}):
        found = sam.read_input_output(path, **options)
        assert_allclose(found.output, [200, 600, 300])
        assert (found.sources[0].cells, found.unit) == ("C10:E12", "million euro")
    with pytest.raises(sam.ReadError, match="C10:E12 is not in the table of Year 2020"):
        sam.read_input_output(path, cells="C10:E12", where={"Year": 2020})


def test_totals_without_a_label_stay_with_their_table(tmp_path):
    table = pd.concat([frame(), frame().sum().to_frame("").T]).astype(float)
    path = write(tmp_path / "t.csv", stacked(table, "plain"))
    assert_allclose(sam.read_sam(path, where={"Year": 2019}).printed_outlays, 2 * FLOWS.sum(axis=0))


def test_a_table_of_dots_is_no_choice(tmp_path):
    lines = stacked(TABLE, "plain", ("Current", "Previous"), "Prices")
    lines = [[*x[:2], *"....."] if x[:1] == ["Previous"] else x for x in lines]
    assert_allclose(sam.read_input_output(write(tmp_path / "t.xlsx", lines)).output, [100, 300, 150])


def test_regions_on_both_axes_and_imports_below_are_no_stack(tmp_path):
    labels = pd.MultiIndex.from_product([["north", "south"], LABELS])
    pd.DataFrame(np.kron([[2, 1], [1, 3]], FLOWS), labels, labels).to_csv(tmp_path / "regions.csv")
    assert len(sam.read_sam(tmp_path / "regions.csv").accounts) == 2 * len(LABELS)
    parts = {"Domestic": TABLE[:3], "Imports": TABLE[:3] / 10, "TOT": TABLE[3:].copy()}
    parts["TOT"].loc["B2A3G"] -= parts["Imports"].sum()
    pd.concat(parts, names=["Origin", "Code"]).swaplevel().to_csv(tmp_path / "imports.csv")
    assert_allclose(sam.read_input_output(tmp_path / "imports.csv").use, TABLE.loc[SECTORS, SECTORS])


def test_a_stack_is_a_history_and_is_opened_once(run, tmp_path, monkeypatch):
    path, opened, sheets = write(tmp_path / "t.xlsx", stacked(TABLE, "once")), [], opening._sheets
    monkeypatch.setattr(opening, "_sheets", lambda *given: opened.append(given) or sheets(*given))
    assert [x.output.sum() for x in sam.read_series(path).values()] == [550, 1100, 1650]
    assert run("project", path, "--year", 2025, "--history", "2019:2020").exit_code == 0
    assert len(opened) == 2


def test_a_macro_sam_need_not_have_the_key(run, tmp_path):
    path = write(tmp_path / "t.csv", stacked(frame().astype(float), "plain"))
    sam.write_table(2 * frame(), tmp_path / "macro.csv")
    write(tmp_path / "groups.csv", [["account", "group"], *([x, x] for x in LABELS)])
    for macro in ("macro.csv", path):
        flags = ["--where", "Year=2019", "--macro", macro, "--concordance", "groups.csv", "-o", "out.csv"]
        assert run("balance", path, *flags).exit_code == 0
        assert_allclose(sam.read_sam("out.csv").flows, 2 * FLOWS)


MARKED = ",a,b,c,Total\na,{0},70,30,100\nb,60,{0},25,85\nc,40,15,{0},55\nTotal,100,85,55,240\n"


@pytest.mark.parametrize("mark", [".", ":", "n/a"])
def test_totals_prove_a_mark_nil(text_file, mark):
    path = text_file(MARKED.format(mark))
    table = sam.read_sam(path)
    assert table.flows.to_numpy().sum() == sam.read_table(path).to_numpy().sum() == 240
    assert any(f"nothing for the cells marked {mark!r}" in note for note in table.source.notes)


@pytest.mark.parametrize(
    "content",
    [
        MARKED.format("?"),
        MARKED.format(".").replace("100", "108").replace("240", "248"),
        ",a,b,c\na,.,70,30\nb,60,.,25\nc,40,15,.\n",
        # The totals are a spreadsheet's sums, which pass over the mark.
        ",a,b,c,Total\na,0,.,30,30\nb,60,0,25,85\nc,40,15,0,55\nTotal,100,15,55,170\n",
    ],
)
def test_other_marks_stay_unknown_unless_declared_zero(text_file, content):
    with pytest.warns(sam.SamWarning, match="unknown, not as zero"):
        assert sam.read_sam(path := text_file(content)).flows.isna().any(axis=None)
    assert sam.read_sam(path, zero=[".", "?"]).flows.notna().all(axis=None)

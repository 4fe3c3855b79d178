"""Lists of cells in every format, and the choice among their tables."""

import gzip
import json
import re
import shlex
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sam
from sam.accounts.source import stated_years
from sam.files.formats import archive, long_text
from tests.files import long_forms as forms
from tests.files.long_forms import FORMS, SECTORS, TABLE, eurostat, melt

FLOWS = TABLE.loc[SECTORS, SECTORS].to_numpy()


@pytest.fixture
def saved(tmp_path):
    def save(lines, write=forms.tidy, name="table.dat"):
        write(lines, tmp_path / name)
        return tmp_path / name

    return save


def assert_is_the_table(found, scale=1):
    assert_allclose(found.use, scale * FLOWS)
    assert_allclose(found.output, [100 * scale, 300 * scale, 150 * scale])
    assert found.final_demand.to_numpy().sum() == pytest.approx(342.5 * scale)


@pytest.mark.parametrize("write", FORMS)
def test_one_table_is_chosen_in_every_form(saved, write):
    path = saved(eurostat(), write)
    found = sam.read_input_output(path, where={"GEO": "be", "Year": 2020})
    assert_is_the_table(found, 4)
    source = found.sources[0]
    assert (source.form, source.cells, stated_years(source)) == ("long", None, (2020,))
    assert found.unit in ("MIO EUR", "Million euro")
    with pytest.raises(sam.ReadError, match=r"(?i)holds 2 tables for geo NL.*\n  --where time\w*=2019"):
        sam.read_input_output(path, where={"country": "NL"})
    with pytest.raises(sam.ReadError, match=r"(?i)no geo 'FR'.*NL.*BE"):
        sam.read_input_output(path, where={"geo": "FR"})
    history = sam.read_series(path, where={"geo": "NL"})
    assert list(history) == [2019, 2020]
    assert_is_the_table(history[2020], 2)


@pytest.mark.parametrize("write", [forms.bulk, forms.sdmx, forms.sdmx_pairs, forms.tidy])
def test_a_long_file_is_filtered_before_a_grid_is_made(saved, monkeypatch, write):
    monkeypatch.setattr(long_text, "_LONG_BYTES", 0)
    monkeypatch.setattr(long_text.Text, "grid", None)
    assert_is_the_table(sam.read_input_output(saved(eurostat(), write), where={"geo": "BE", "time": 2019}), 3)


@pytest.mark.parametrize("write", [forms.sdmx_both, forms.sdmx_pairs, forms.json_stat])
def test_labels_choose_and_describe(saved, write):
    found = sam.read_input_output(saved(eurostat(), write), where={"geo": "netherlands", "time": "2019"})
    assert_is_the_table(found)
    assert found.descriptions["CPA_C"] == "Item CPA_C"


def test_the_flags_on_offer_work_when_pasted(run, saved):
    lines = eurostat().replace({"NL": "The $ zone"})
    path = saved(lines.rename(columns={"geo": "Reporting area"}), name="t.csv")
    offers = re.findall(r"--where .*", run("multipliers", path).stderr)
    assert len(offers) == 4
    assert all(run("multipliers", path, *shlex.split(flags)).exit_code == 0 for flags in offers[1:3])
    assert (
        "NAME" not in (error := run("multipliers", path, "--where", "2019").stderr) and "Year=2014" in error
    )


def test_names_and_values_that_choose_nothing(saved):
    path = saved(eurostat(), forms.bulk)
    with pytest.raises(sam.ReadError, match=r"Nothing named 'sector'.*geo \(NL, BE\)"):
        sam.read_input_output(path, where={"geo": "NL", "time": 2019, "sector": "x"})
    with pytest.raises(sam.ReadError, match=r"no figures for .*2021.*figures for TIME_PERIOD 2019, 2020"):
        sam.read_input_output(path, where={"geo": "NL", "time": 2021})


@pytest.mark.parametrize("write", FORMS)
def test_a_plain_table_beside_its_year(saved, write):
    found = sam.read_table(saved(eurostat().query("geo == 'NL' and time == 2019 and prd_ava != 'P1'"), write))
    assert_allclose(found.loc[TABLE.index[:-1], TABLE.columns], TABLE[:-1].fillna(0))


def test_a_value_with_no_figures_is_no_choice(saved):
    assert_is_the_table(
        sam.read_input_output(saved(eurostat().query("geo == 'NL' and time == 2019"), forms.bulk))
    )


@pytest.mark.parametrize("names", [("from", "to"), ("Supplier", "User"), ("to", "from"), ("a", "b")])
@pytest.mark.parametrize("order", [[0, 1, 2], [1, 0, 2]])
def test_names_and_labels_tell_the_rows(saved, names, order):
    assert_is_the_table(sam.read_input_output(saved(melt(TABLE, *names).iloc[:, order])))


def test_where_nothing_tells_the_rows_it_is_said(saved):
    table = TABLE.set_axis([*"pqr", "u", "v", "Total"]).set_axis([*"pqr", "y", "z"], axis=1)
    with pytest.warns(sam.SamWarning, match="Nothing says whether 'a' or 'b' holds the rows"):
        assert_is_the_table(sam.read_input_output(saved(melt(table, "a", "b").iloc[:, [1, 0, 2]])))


def test_a_cell_given_twice_names_both_lines(saved):
    lines = melt(TABLE)
    with pytest.raises(
        sam.ReadError, match=r"rows 3 and 25: the cell in row 'CPA_C', column 'CPA_A' is given"
    ):
        sam.read_input_output(saved(pd.concat([lines, lines.iloc[[1]]])))


def test_regions_on_both_sides_are_levels_and_no_choice(saved):
    rng, sectors = np.random.default_rng(1), [(r, s) for r in ("AT", "BE", "CZ") for s in ("farm", "mill")]
    Z, lines = rng.integers(5, 50, (6, 6)), []
    for i, own in enumerate(sectors):
        lines += [(*other, *own, Z[i, j]) for j, other in enumerate(sectors)]
        lines += [(own[0], "P3_S14", *own, 500 - Z[i].sum()), (*own, "DOM", "D1", 500 - Z[:, i].sum())]
    frame = pd.DataFrame(lines, columns=["c_dest", "ind_use", "c_orig", "ind_ava", "value"])
    found = sam.read_input_output(saved(frame, forms.sdmx))
    assert list(found.sectors) == [".".join(x) for x in sectors]
    assert_allclose(found.use, Z)


def test_transactions_stand_for_final_uses_and_value_added(saved):
    def line(row, column, value):
        kind = "P2" if {row, column} <= set(SECTORS) else column if row in SECTORS else row
        return kind, column[4:] if column in SECTORS else "_Z", row if row in SECTORS else "_Z", value

    lines = [line(r, c, x) for c, r, x in melt(TABLE).to_numpy()]
    path = saved(pd.DataFrame(lines, columns=["TRANSACTION", "ACTIVITY", "PRODUCT", "value"]), forms.sdmx)
    found = sam.read_table(path)
    assert_allclose(found.loc[TABLE.index, [*"ACF", "P3_S14", "P6"]], TABLE.fillna(0))


def test_a_name_need_only_be_in_one_of_the_files(saved):
    use = TABLE.rename(columns=lambda x: x.replace("CPA_", "I"))
    uses = pd.concat([melt(use * k, "prd_ava", "ind_use").assign(time=2018 + k) for k in (1, 2)])
    make = pd.DataFrame(np.diag([200.0, 600, 300]), SECTORS, use.columns[:3]).replace(0, np.nan)
    supply = saved(melt(make, "prd_amo", "ind_impv"), name="supply.csv")
    found = sam.read_supply_use(supply, saved(uses, forms.json_stat), where={"year": 2020})
    assert_allclose(found.use, 2 * FLOWS)
    assert_allclose(found.industry_output, [200, 600, 300])


def test_one_list_gives_both_the_use_and_the_supply_table(saved):
    use = TABLE.rename(columns=lambda x: x.replace("CPA_", "I"))
    make = pd.DataFrame(np.diag([100.0, 300, 150]), SECTORS, use.columns[:3])
    parts = (melt(x, "Product", "Industry").assign(Table=k) for k, x in {"Supply": make, "Use": use}.items())
    path = saved(pd.concat(parts))
    found = sam.read_supply_use(path, path)
    assert_allclose(found.use, FLOWS)
    assert_allclose(found.industry_output, [100, 300, 150])


def test_imports_are_taken_from_the_same_list(saved):
    total, imported = TABLE.copy(), TABLE.iloc[:3] / 10
    total["P7"] = -imported.sum(axis=1)
    total["P6"] = total["P6"].fillna(0).sub(total["P7"]).iloc[:3]
    path = saved(pd.concat([melt(total).assign(stk_flow="TOTAL"), melt(imported).assign(stk_flow="IMP")]))
    found = sam.read_input_output(path, imports=path, roles="auto", where={"stk_flow": "TOTAL"})
    assert_allclose(found.import_matrix[found.sectors], FLOWS / 10)


def test_a_withheld_figure_is_unknown_and_a_null_is_zero(text_file):
    category = {"category": {"index": ["a", "b"]}}
    dataset = {"id": ["row", "col"], "size": [2, 2], "dimension": {"row": category, "col": category}}
    path = text_file(json.dumps(dataset | {"value": [None, 5, None, 7], "status": {"2": "c"}}))
    with pytest.warns(sam.SamWarning, match=r"cell \(b, a\) holds ':'"):
        assert_allclose(sam.read_sam(path).flows, [[0, 5], [np.nan, 7]])


AWKWARD = [
    "01",
    "1.10",
    "NA",
    "null",
    "x",
    "a b",
    "Côte",
    "=1+1",
    "a:b",
    "a_x0041_",
    "10-12",
    "2019",
    "é,è",
]


@pytest.mark.parametrize("seed", range(4))
def test_one_sam_gives_one_answer_in_every_format(saved, tmp_path, seed):
    rng = np.random.default_rng(seed)
    labels = [str(x) for x in rng.choice(AWKWARD, 5, replace=False)]
    cells = rng.integers(1, 9000, (5, 5)) / 8 * (rng.random((5, 5)) < 0.8)
    table = pd.DataFrame(cells, labels, labels)
    lines = melt(table, *[("to", "from"), ("row", "column")][seed % 2]).assign(time=2019)
    lines = lines[[*lines.columns[:2], "time", "value"]]
    # What a format can't write in a code.
    barred = {"bulk": ",", "bulk_gz": ",", "sdmx_both": " :", "sheet": "=_"}
    writers = [x for x in FORMS if set("".join(labels)).isdisjoint(barred.get(x.__name__, ""))]
    paths = [saved(lines, x, x.__name__) for x in writers]
    paths.append(saved(lines.drop(columns="time"), forms.netcdf, "flat"))
    for suffix in (".csv", ".xlsx", ".parquet", ".nc"):
        sam.write_table(table, path := tmp_path / f"matrix{suffix}")
        paths.append(path)
    paths.append(tmp_path / "matrix.csv.gz")
    paths[-1].write_bytes(gzip.compress((tmp_path / "matrix.csv").read_bytes()))
    for path in paths:
        flows = sam.read_sam(path).flows
        assert sorted(flows.index) == sorted(labels), path.name
        assert_allclose(flows.loc[labels, labels], cells, rtol=1e-5, err_msg=path.name)


def test_codes_that_parquet_keeps_as_numbers_in_the_rows(tmp_path):
    table = pd.DataFrame([[0.0, 7.0], [6, 1]], [1, 20], ["01", "20"])
    table.to_parquet(tmp_path / "a.parquet")
    table.rename_axis("code").reset_index().to_parquet(tmp_path / "b.parquet", index=False)
    for name in ("a.parquet", "b.parquet"):
        assert sam.read_sam(tmp_path / name).flows.equals(table.set_axis(["01", "20"]))


def test_a_whole_table_as_one_matrix(tmp_path):
    TABLE.to_parquet(tmp_path / "t.parquet")
    xr.DataArray(TABLE.T, dims=["to", "from"]).to_netcdf(tmp_path / "t.nc", engine="h5netcdf")
    pd.concat({2019: TABLE, 2020: 2 * TABLE}, names=["year", "code"]).to_parquet(tmp_path / "two.parquet")
    for name in ("t.parquet", "t.nc"):
        assert_is_the_table(sam.read_input_output(tmp_path / name))
    assert_is_the_table(sam.read_input_output(tmp_path / "two.parquet", where={"year": 2020}), 2)


@pytest.mark.parametrize("suffix", [".txt", ".parquet"])
@pytest.mark.parametrize("blocks", ["Z Y x", "Z Y", "A Y"])
def test_the_folder_that_pymrio_saves(tmp_path, suffix, blocks):
    def two(labels, name):
        return pd.MultiIndex.from_product([["north"], labels], names=["region", name])

    def save(folder, frames):
        folder.mkdir()
        for name, frame in frames.items():
            path = folder / f"{name}{suffix}"
            frame.to_csv(path, sep="\t") if suffix == ".txt" else frame.to_parquet(path)
        files = {
            k: {"nr_index_col": x.index.nlevels, "nr_header": x.columns.nlevels} for k, x in frames.items()
        }
        if "x" in blocks:
            (folder / "file_parameters.json").write_text(json.dumps({"files": files}))

    sectors, cells = two(SECTORS, "sector"), TABLE.fillna(0).to_numpy()
    frames = {
        "Z": pd.DataFrame(FLOWS, sectors, sectors),
        "A": pd.DataFrame(FLOWS / cells[5, :3], sectors, sectors),
        "Y": pd.DataFrame(cells[:3, 3:], sectors, two(["Households", "Exports"], "category")),
        "x": pd.DataFrame({"indout": cells[5, :3]}, sectors).iloc[::-1],
    }
    save(folder := tmp_path / "mrio", {name: frames[name] for name in blocks.split()})
    inputs = pd.DataFrame(cells[3:5, :3], pd.Index(["Wages", "Surplus"], name="inputtype"), sectors)
    save(folder / "factor_inputs", {"F": inputs})
    for path in (folder, shutil.make_archive(tmp_path / "packed", "zip", tmp_path, "mrio")):
        assert_is_the_table(found := sam.read_input_output(path))
        assert found.primary_inputs.loc["Wages", "north.CPA_C"] == 120


def _json_stat(sizes, value):
    dimension = {f"d{k}": {"category": {"index": ["a", "b"]}} for k in range(len(sizes))}
    return json.dumps({"id": list(dimension), "size": sizes, "dimension": dimension, "value": value})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"a":' * 100_000, "nested far more deeply"),
        ("[" * 100_000, "nested far more deeply"),
        ('{"error": {"status": 400}}', "not JSON-stat"),
        ('{"value": [1, ', "incomplete JSON"),
        (_json_stat([10**9, 10**9], {"0": 1}), "declares 1,000,000,000 categories"),
        (_json_stat([2] * 80, {"0": 1}), "more than can be counted"),
        (_json_stat([2, 2], [1, 2, 3]), "make 4 cells, and it has 3"),
        (_json_stat([2, 2], {"4": 1}), "outside its 4 cells"),
        (gzip.compress(b"0," * 10**6), "would inflate past"),
        (gzip.compress(b"a,b\n1,2\n")[:-9], "damaged or incomplete"),
    ],
    ids=range(10),
)
def test_unsound_files_are_refused(text_file, monkeypatch, content, message):
    monkeypatch.setattr(archive, "SMALL_BYTES", 1000)
    with pytest.raises(sam.ReadError, match=message):
        sam.read_input_output(text_file(content))


def test_an_account_named_as_a_heading_leaves_the_headings_their_say(saved):
    table = pd.DataFrame([[0.0, 9, 2], [4, 0, 7], [7, 2, 0]], *[["firms", "homes", "row"]] * 2)
    lines = pd.concat([melt(table * k, "row", "col").assign(land=k) for k in (1, 2)])
    found = sam.read_sam(saved(lines[["land", "col", "row", "value"]]), where={"land": 2})
    assert_allclose(found.flows, 2 * table)

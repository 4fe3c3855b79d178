"""Parquet and netCDF; writing; and long work on a terminal."""

import os
import sys
import time

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sam
from sam.files.formats import limits
from sam.reports.writers import book, progress

LEVELS = pd.MultiIndex.from_product([["DE", "NA", "Côte"], [1, 20]], names=["region", "sector"])
CELLS = np.random.default_rng(0).lognormal(size=(6, 6))


@pytest.mark.parametrize("suffix", [".parquet", ".nc"])
@pytest.mark.parametrize(
    "labels", [LEVELS, pd.RangeIndex(6), pd.Index(["01", "1", "Total", "=1+1", "NA", "row"], name="row")]
)
def test_a_sam_comes_back_whole(tmp_path, suffix, labels):
    table = sam.SAM(
        pd.DataFrame(CELLS, labels, labels), unit="£m", groups=list("aabbcc"), descriptions=list("uvwxyz")
    )
    sam.write_table(table, path := tmp_path / f"table{suffix}")
    back = sam.read_sam(path)
    pd.testing.assert_frame_equal(back.flows, table.flows, check_exact=True)
    assert (back.unit, list(back.groups), list(back.descriptions)) == ("£m", list("aabbcc"), list("uvwxyz"))


@pytest.mark.parametrize("suffix", [".parquet", ".nc", ".xlsx", ".csv"])
def test_a_rectangle_keeps_every_digit_and_its_unknowns(tmp_path, suffix):
    table = pd.DataFrame(CELLS[:, :3].copy(), list("abcdef"), list("xyz"))
    table.iloc[1, 1] = np.nan
    sam.write_table(table, path := tmp_path / f"table{suffix}")
    with pytest.warns(sam.SamWarning, match="unknown, not as zero"):
        assert sam.read_table(path).equals(table)


def test_other_programs_files_are_read_and_ours_suit_them(tmp_path):
    table, names = pd.DataFrame(CELLS, list("abcdef"), list("abcdef")), list("abcdef")
    totalled = table.assign(Total=table.sum(axis=1))[["Total", *names[::-1]]]
    totalled.reset_index().to_parquet(tmp_path / "r.parquet", index=False)
    found = sam.read_sam(tmp_path / "r.parquet")
    assert_allclose(found.flows, table)
    assert_allclose(found.printed_receipts, found.receipts)
    both = xr.Dataset({"Z": (("i", "j"), CELLS), "A": (("i", "j"), CELLS / 9)}, {"i": names, "j": names})
    for engine in ("scipy", "h5netcdf"):
        both.to_netcdf(tmp_path / "both.nc", engine=engine)
        assert_allclose(sam.read_sam(tmp_path / "both.nc", sheet="Z").flows, table)
    with pytest.raises(sam.ReadError, match=r"2 tables.*Z, A"):
        sam.read_sam(tmp_path / "both.nc")
    levels = pd.MultiIndex.from_product([["x", "y"], ["a", "b", "c"]], names=["region", "sector"])
    sam.write_table(pd.DataFrame(CELLS, levels, levels), tmp_path / "ours.parquet")
    assert pd.read_parquet(tmp_path / "ours.parquet").equals(pd.DataFrame(CELLS, levels, levels))


@pytest.mark.parametrize("suffix", [".parquet", ".nc"])
def test_commands_take_and_give_them(run, tmp_path, suffix):
    sam.write_table(pd.DataFrame(CELLS, LEVELS, LEVELS), draft := f"draft{suffix}")
    assert run("check", draft, "--json").json["source"]["cells"] is None
    assert run("balance", draft, "-o", f"out{suffix}", "--json").exit_code == 0
    assert run("balance", draft, "-o", "out.xlsx").exit_code == 0
    assert sam.read_sam(f"out{suffix}").accounts.equals(LEVELS)
    assert run("check", f"out{suffix}", "--strict").exit_code == 0
    assert run("multipliers", f"out{suffix}", "--exogenous", "DE.1,NA.20").exit_code == 0
    (tmp_path / "rows.csv").write_text("row,total\nDE.1,50\nNA.20,7\n")
    assert sum(
        run("ras", draft, "--row-totals", "rows.csv", "--json").json["table"]["values"][0]
    ) == pytest.approx(50)
    assert "no use for cells" in run("check", draft, "--cells", "B2:C3").stderr
    (tmp_path / draft).write_bytes((tmp_path / draft).read_bytes()[:300])
    assert "is damaged" in run("check", draft).stderr


def test_a_sheet_too_large_is_refused_by_naming_the_other_formats(tmp_path):
    with pytest.raises(sam.SamError, match=r"16,401 columns is too large.*Parquet.*netCDF"):
        sam.write_table(np.ones((2, 16_400)), tmp_path / "wide.xlsx")
    with pytest.raises(sam.ReadError, match="Parquet or netCDF"):
        limits.require_cells(6000, 6000, "world.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_missing_library_is_named_before_any_work(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "pip install pyarrow" in run("balance", "absent.csv", "-o", "out.parquet").stderr


def test_an_interrupt_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def interrupted(self, path):
        path.write_text("half")
        save(self, path)
        raise KeyboardInterrupt

    (path := tmp_path / "out.xlsx").write_text("old")
    save = book.Book.save
    monkeypatch.setattr(book.Book, "save", interrupted)
    with pytest.raises(KeyboardInterrupt):
        sam.write_table(CELLS, path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


@pytest.mark.skipif(sys.platform == "win32", reason="it has no pseudo-terminals")
@pytest.mark.parametrize("slow", [False, True])
def test_only_slow_work_shows_progress(monkeypatch, slow):
    screen, terminal = os.openpty()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "_PATIENCE", 0.0 if slow else 60.0)
    with os.fdopen(terminal, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        with progress.showing():
            while slow and not progress._shown.get().live.is_started:
                time.sleep(0.01)
        print("done", file=stream, flush=True)
        seen = b""
        while b"done" not in seen:
            seen += os.read(screen, 10_000)
    os.close(screen)
    assert (b"Working" in seen) == slow


def test_a_file_that_another_program_has_rearranged_keeps_its_meaning(tmp_path):
    import xarray
    from pyarrow import parquet

    labels = pd.CategoricalIndex(["b", "a"])
    table = sam.SAM(pd.DataFrame([[1.0, 2], [3, 4]], labels, labels), groups={"b": "firms", "a": "homes"})
    for name in ("t.parquet", "t.nc"):
        sam.write_table(table, tmp_path / name)
    data = parquet.read_table(tmp_path / "t.parquet")
    parquet.write_table(data.select(sorted(data.column_names)).take([1, 0]), tmp_path / "new.parquet")
    cube = xarray.load_dataset(tmp_path / "t.nc", engine="h5netcdf")
    cube.sortby("row").transpose("column", "row").to_netcdf(tmp_path / "new.nc", engine="h5netcdf")
    for name in ("new.parquet", "new.nc"):
        found = sam.read_sam(tmp_path / name)
        assert found.flows.loc[["b", "a"], ["b", "a"]].to_numpy().tolist() == [[1, 2], [3, 4]]
        assert found.groups.to_dict() == {"a": "homes", "b": "firms"}


@pytest.mark.parametrize("name", ["out.parquet", "out.nc"])
@pytest.mark.parametrize("command", ["balance", "round"])
def test_an_account_named_differently_as_row_and_as_column_reads_back(run, text_file, command, name):
    path = text_file(",b,a,c,inv\na,5,0,1,4\nb,0,6,4,0\nc,2,1,0,2\nsav,3,3,0,0\n")
    assert run(command, path, "-o", name).exit_code == 0
    pd.testing.assert_frame_equal(sam.read_sam(name).flows, sam.read_sam(path).flows)

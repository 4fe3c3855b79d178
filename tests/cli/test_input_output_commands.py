"""Checking and balancing input-output tables, and what is said of a reading."""

import base64
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sam
from tests.conftest import ROOT

TABLE = """,farms,mills,shops,Total intermediate,Households,Investment,Exports,Total use
farms,120,340,50,510,310,20,160,1000
mills,210,450,260,920,560,290,230,2000
shops,90,310,170,570,840,30,60,1500
Imports,70,240,80,390,,,,
Wages,330,410,610,1350,,,,
Operating surplus,180,250,330,760,,,,
Value added,510,660,940,2110,,,,
Output,1000,2000,1500,4500,,,,
"""
DRAFT = TABLE.replace("210,450,260,920", "210,530,260,920")
SQUARE = """,grain,bread,growers,bakers,Households,Investment,Exports
grain,0,0,150,420,330,0,100
bread,0,0,40,260,1050,350,0
growers,880,60,0,0,0,0,0
bakers,20,1440,0,0,0,0,0
Imports,100,200,0,0,,,
Wages,0,0,450,480,,,
Operating surplus,0,0,300,300,,,
"""


def statuses(result):
    return {x["identity"]: x["status"] for x in result.json["identities"]}


def test_every_identity_of_a_sound_table_holds(run, text_file):
    result = run("check", text_file(TABLE), "--json")
    assert result.exit_code == 0 and not result.json["warnings"]
    assert statuses(result) == dict.fromkeys(("rows", "columns", "totals", "gdp"), "holds")
    assert "2,110" in result.json["identities"][-1]["message"]


def test_a_wrong_cell_is_placed_by_its_row_its_column_and_its_total(run, text_file):
    result = run("check", text_file(DRAFT), "--json")
    found = {x["identity"]: x for x in result.json["identities"]}
    assert result.exit_code == 1 and statuses(result)["gdp"] == "holds"
    for name, where in (("rows", "row mills"), ("columns", "column mills")):
        assert (found[name]["status"], found[name]["gap"], found[name]["where"]) == ("fails", 80, where)
        assert found[name]["share"] == pytest.approx(80 / 4500)
    assert (found["totals"]["status"], found["totals"]["where"]) == ("fails", "E3")


def test_an_identity_that_holds_by_construction_is_no_proof(run, text_file):
    path = text_file(TABLE[: TABLE.index("Value added")])
    assert statuses(run("check", path, "--json"))["rows"] == "untested"
    said = run("multipliers", path).stdout
    assert "Holds: columns add up" in said and "Not tested: rows add up" in said
    alone = sam.check(sam.InputOutput([[10, 60], [20, 40]], [30, 140]))
    assert (alone.identities["status"] == "untested").all() and alone.summary.startswith("Nothing shows")


def test_make_is_set_against_the_outputs_that_the_use_table_prints(run, text_file):
    use = text_file(
        ",growers,bakers,Households\ngrain,150,420,330\nbread,40,260,1200\nWages,750,780,\nOutput,940,1460,\n"
    )
    for made, status in ((880, "holds"), (850, "fails")):
        make = text_file(f",grain,bread\ngrowers,{made},60\nbakers,20,1440\n", "make.csv")
        found = statuses(run("check", use, "--make", make, "--json"))
        assert (found["make-use"], found["totals"]) == (status, "holds")


def test_a_draft_sam_is_still_a_sam(run, text_file):
    draft = ",firms,labour,homes,Target\nfirms,0,0,95,100\nlabour,130,0,0,100\nhomes,0,104,0,100\n"
    draft += "Target,100,100,100,\n"
    result = run("check", text_file(draft), "--json")
    assert result.exit_code == 1 and "identities" not in result.json and len(result.json["accounts"]) == 3


def test_value_added_and_final_demand_are_not_one_account(run, text_file):
    table = ",a,b,Final demand\na,10,60,30\nb,20,40,140\nValue added,70,100,\n"
    assert statuses(run("check", text_file(table), "--json"))["columns"] == "holds"


def test_the_page_maps_each_block(run, text_file):
    run("check", text_file(TABLE), "--report", "page.html")
    picture = re.search(r"base64,([^\"]+)", Path("page.html").read_text(encoding="utf-8"))[1]
    drawn = base64.b64decode(picture).decode()
    for text in ("Flows: B2:D4", "Final demand: F2:H4", "Primary inputs: B5:D7", "B8:D8", "#d6d6d6"):
        assert text in drawn


def test_one_line_among_thousands_is_wide_enough_to_name():
    from sam.reports.charts.sheet_map import _Scale

    scale = _Scale.of([tuple(range(5, 1800, 2)), (1800,), tuple(range(1801, 3000))], 4.2)
    assert scale.span(1800, 1800)[1] >= 0.2 and scale.inches[-1] == pytest.approx(4.2)


def test_what_comes_before_a_result_is_short_and_names_what_fails(run, text_file):
    before = run("multipliers", text_file(DRAFT)).stdout.partition("Type I")[0]
    assert len(before.strip().splitlines()) <= 4 and "Set aside" not in before
    assert "Does not hold: rows add up to output (in 1 of 3, by 80 in all, or 1.78% of output)" in before
    assert "Set aside" in run("check", text_file(DRAFT)).stdout


@pytest.mark.parametrize(
    "flags",
    [
        "-o out.xlsx --report page.html",
        "-o out.csv --totals mean",
        "-o out.xlsx --totals file",
        "-o out.xlsx --method least-squares --std 5%",
        "-o out.xlsx --method coefficients",
    ],
)
def test_a_balanced_table_reads_back(run, text_file, flags):
    draft = DRAFT.replace("Wages,330", "Wages,345").replace("added,510", "added,525")
    assert run("balance", text_file(draft), *flags.split()).exit_code == 0
    back = sam.read_input_output(flags.split()[1], roles="auto" if "csv" in flags else None)
    assert sam.check(back).balanced and back.roles["labour"] == ("Wages",)
    assert np.allclose(back.output, [1000, 2000, 1500]) == ("file" in flags)


def test_lines_that_share_a_number_do_not_read_back_as_a_sector(tmp_path):
    flows = pd.DataFrame([[120, 340], [210, 450]], ["1", "2"], ["1", "2"])
    table = sam.InputOutput(
        flows,
        pd.DataFrame({"3": [300, 900], "4": [240, 440]}, flows.index),
        primary_inputs=pd.DataFrame([[170, 410], [500, 800]], ["3", "4"], flows.index),
        roles={"surplus": "3", "labour": "4"},
        descriptions={"3": "Profits", "4": "Wages"},
    )
    sam.save(sam.balance(table), tmp_path / "out.xlsx")
    back = sam.read_input_output(tmp_path / "out.xlsx")
    assert len(back.sectors) == 2 and back.roles["labour"] == ("Wages (4)",)


def test_a_publishers_slight_gaps_do_not_stop_a_plan(run, text_file):
    flags = ["--base-year", 2020, "--year", 2025, "--gdp-growth", "3%"]
    slight = run("grow", text_file(TABLE.replace("210,450,260,920", "210,460,260,930")), *flags)
    assert slight.exit_code == 0 and "often the publisher's own" in slight.stderr
    assert run("grow", text_file(DRAFT), *flags).exit_code == 1


def test_knowledge_binds_the_balance_of_a_table(run, text_file):
    known = text_file("Row,Column,Value\nmills,mills,450\n", "known.csv")
    result = run("balance", text_file(DRAFT), "--knowledge", known, "--json")
    assert [(x["address"], x["after"]) for x in result.json["changes"] if abs(x["change"]) > 1e-6] == [
        ("C3", 450)
    ]


def test_a_balanced_pair_reads_back_as_a_pair(run, tmp_path):
    shutil.copy(ROOT / "tables" / "island.xlsx", tmp_path)
    Path("known.csv").write_text("Row,Column,Value\ncom.crops,ind.factories,120\n")
    assert run("balance", "island.xlsx", "--knowledge", "known.csv", "-o", "out.xlsx").exit_code == 0
    back = sam.read_supply_use("out.xlsx", "out.xlsx", make_sheet="Make")
    assert back.use.loc["crops", "factories"] == pytest.approx(120)
    assert back.roles == sam.read_supply_use("island.xlsx", "island.xlsx", roles="auto").roles
    assert statuses(run("check", "out.xlsx", "--strict", "--json"))["make-use"] == "holds"
    assert "End its name in .xlsx" in run("balance", "island.xlsx", "-o", "out.csv").stderr
    assert "is for a SAM" in run("balance", "island.xlsx", "--macro", "known.csv").stderr


def test_make_and_use_in_one_square_from_a_file(run, text_file):
    path = text_file(SQUARE)
    B, D = np.array([[150, 420], [40, 260]]) / [940, 1460], np.array([[880, 60], [20, 1440]]) / [900, 1500]
    result = run("multipliers", path, "--total", "--json")
    expected = np.linalg.inv(np.eye(2) - B @ D).sum(axis=0)
    assert [row[0] for row in result.json["table"]["values"]] == pytest.approx(expected)
    assert "output counts once" in result.json["notes"][0]
    assert statuses(run("check", path, "--json"))["make-use"] == "holds"
    assert run("symmetric", path, "--json").json["sectors"] == ["grain", "bread"]
    plan = run("grow", path, "--base-year", 2020, "--year", 2025, "--gdp-growth", "3%", "--json")
    assert plan.json["industries"]["rows"] == ["growers", "bakers"]
    assert any("output counts once" in note for note in plan.json["notes"])
    assert "symmetric table already" in run("symmetric", text_file(TABLE)).stderr

"""Every kind of list under headings is read by the same rules."""

import openpyxl
import pytest

import sam
from sam.growth.cambridge.growth_model import state_of
from tests.conftest import ROOT

TABLES = ROOT / "tables"
KNOWLEDGE = {
    "Fixed cells": [["Row", "Column", "Value"], ["a", "b", 5]],
    "Account totals": [["Account", "Total"], ["a", 5]],
    "Standard errors": [["Account", "Standard error"], ["a", 5]],
    "Bounds": [["Row", "Column", "At most"], ["a", "b", 5]],
    "Constraints": [["Name", "Row", "Column", "Equals"], ["c", "a", "b", 5]],
    "Account groups": [["Account", "Group"], ["a", "g"]],
}
MODEL = {
    "Assumptions": [["What", "Value"], ["base growth", 0.03], ["growth", 0.02]],
    "Scenarios": [["Scenario", "What", "Change", "Value"], ["fast", "growth", "replace", 0.04]],
    "Controls": [["What", "Change", "Value"], ["wage", "multiply", 1.1]],
    "History": [["What", 2001], ["gdp", 100]],
}
LENIENT = {
    "Roles": [["Label", "Role"], ["wages", "labour"]],
    "Projection": [["Year", "What", "Row", "Column", "Value"], [2030, "coefficient", "crops", "goods", 0.1]],
}
STRICT = KNOWLEDGE | MODEL
LISTS = STRICT | LENIENT


@pytest.fixture
def read(tmp_path):
    """What the list says, as text."""

    def call(kind, rows):
        book = openpyxl.load_workbook(TABLES / ("growth.xlsx" if kind in MODEL else "island-years.xlsx"))
        name, path = "Assumptions" if kind == "Projection" else kind, tmp_path / "book.xlsx"
        for old in {name, "Scenarios", "Controls", "History"} & set(book.sheetnames):
            del book[old]
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        book.save(path)
        if kind in KNOWLEDGE:
            return repr(vars(sam.read_knowledge(path, sheet=name)))
        if kind in MODEL:
            state = state_of(sam.read_model(path))
            return repr((state.assumed.statements, state.scenarios, state.dynamics))
        table = sam.read_input_output(path, sheet="2024")
        return repr(table.roles if kind == "Roles" else sam.read_assumptions(path, table))

    return call


def beside(kind, heading, cell):
    header, line, *rest = LISTS[kind]
    return [[*header, heading], [*line, cell], *rest]


@pytest.mark.parametrize("kind", LISTS)
def test_a_repeated_heading_is_refused(read, kind):
    heading, cell = (row[-1] for row in LISTS[kind][:2])
    with pytest.raises(sam.ReadError, match=f"1: the heading {heading} stands twice"):
        read(kind, beside(kind, heading, cell))


@pytest.mark.parametrize("kind", LISTS)
def test_remarks_and_the_case_of_headings_change_nothing(read, kind):
    header, line, *rest = LISTS[kind]
    rows = [
        [*(str(x).upper() for x in header), "Notes", "Meaning", "# mine"],
        [*line, "why", "what", 7],
        *rest,
    ]
    assert read(kind, rows) == read(kind, LISTS[kind])


@pytest.mark.parametrize("kind", STRICT)
@pytest.mark.parametrize(
    ("heading", "message"),
    [
        (None, "2: '7' stands under none"),
        ("Mine", "1: 'Mine' is not a heading"),
        ("#REF!", "1: it holds #REF!"),
    ],
)
def test_a_stray_cell_is_refused(read, kind, heading, message):
    with pytest.raises(sam.ReadError, match=message):
        read(kind, beside(kind, heading, 7))


@pytest.mark.parametrize("kind", LENIENT)
def test_roles_and_projections_may_have_other_columns(read, kind):
    plain = read(kind, LISTS[kind])
    assert read(kind, beside(kind, "Mine", 7)) == read(kind, beside(kind, None, "a remark")) == plain
    with pytest.warns(sam.SamWarning, match="2: '7' stands under none of the headings .* was not read"):
        assert read(kind, beside(kind, None, 7)) == plain


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ("Roles", [["Label", "Label", "Role"], ["wages", "Pay", "labour"]]),
        ("Projection", [["Row", *LISTS["Projection"][0]], ["A01", *LISTS["Projection"][1]]]),
    ],
)
def test_a_code_and_a_name_may_share_a_heading(read, kind, rows):
    with pytest.warns(sam.SamWarning, match="stands twice. Only column [AD] was read"):
        found = read(kind, rows)
    assert found == read(kind, LISTS[kind])


@pytest.mark.parametrize(
    "layout",
    ["{header}\n,,$m\n{lines}", "{header}\n{lines}Total,,12.5\n", "```csv\n{header}\n{lines}```\n"],
)
def test_units_a_total_or_a_code_fence_change_nothing(text_file, layout):
    path = text_file(layout.format(header="Row,Column,Value", lines="a,b,5\nb,a,7.5\n"))
    assert [x.value for x in sam.read_knowledge(path).fixed] == [5, 7.5]


def test_a_last_line_that_is_not_the_sum_is_not_passed_over(text_file):
    with pytest.raises(sam.ReadError, match="B4: Column is empty"):
        sam.read_knowledge(text_file("Row,Column,Value\na,b,5\nb,a,7.5\nTotal,,9\n"))


def test_a_keyword_may_end_in_a_full_stop(read):
    for kind in ("Roles", "Controls"):
        header, line = LISTS[kind]
        assert read(kind, [header, [line[0], f"{line[1]}.", *line[2:]]]) == read(kind, LISTS[kind])


def test_the_command_refuses_two_columns_of_values(run, text_file):
    listed = text_file("Year,What,Row,Column,Value,Value\n2030,coefficient,crops,goods,0.1,0.2\n")
    result = run("project", TABLES / "island-years.xlsx", "--year", 2030, "--assumptions", listed)
    assert result.exit_code == 2 and "F1: the heading Value stands twice" in result.stderr

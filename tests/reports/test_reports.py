import base64
import html
import re
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import sam
from sam.reports.charts.chart import shortened
from tests.conftest import ROOT
from tests.tables import balanced_flows

TABLES = ROOT / "tables"
DRAFT, GROWTH = TABLES / "britain-1962-draft.xlsx", TABLES / "growth.xlsx"
HOSTILE = ["<script>alert(1)</script>", r"$\nosuch{$", "a&b \"c\" 'd'", "_家計", "{{ 7 * 7 }}"]


class Page:
    def __init__(self, path):
        self.text = path.read_text(encoding="utf-8")
        self.headings = [html.unescape(x) for x in re.findall("<h2>(.*?)</h2>", self.text)]
        self.conclusion = html.unescape(re.search('id="conclusion">(.*?)</section>', self.text, re.DOTALL)[1])
        pictures = (
            ElementTree.fromstring(base64.b64decode(x)) for x in re.findall('base64,(.*?)"', self.text)
        )
        self.pictures = [[x.text for x in svg.iterfind(".//{*}text")] for svg in pictures]


@pytest.fixture
def report(run, tmp_path):
    def make(*arguments, status=0):
        result = run(*arguments, "--report", "page.html", "--json")
        assert (result.exit_code, result.json["report"]) == (status, "page.html")
        page = Page(tmp_path / "page.html")
        assert result.json["summary"] in page.conclusion
        assert all(text in html.unescape(page.text) for text in result.json["warnings"])
        assert not re.search(r"\b(nan|inf|None)\b", re.sub('base64,.*?"', "", page.text))
        assert all(link.startswith("data:") for link in re.findall('(?:src|href)="(.*?)"', page.text))
        return page

    return make


@pytest.mark.parametrize(
    ("command", "headings"),
    [
        (
            ("balance", DRAFT, "--method", "least-squares", "--std", "3%"),
            ["Gaps by account before balancing", "Where the cells changed", "The cells that moved most"],
        ),
        (("balance", TABLES / "britain-1962.csv"), ["The size of each account"]),
        (
            ("balance", TABLES / "britain-1962-gaps.csv"),
            ["Where the cells changed", "The cells that moved most"],
        ),
        (
            (
                "multipliers",
                TABLES / "britain-1962.csv",
                "--exogenous",
                "saving,world",
                "--shock",
                "income=9",
            ),
            ["The effects of the shock", "Multipliers by account", "Linkages"],
        ),
        (
            ("multipliers", TABLES / "island.xlsx", "--make", "Make", "--induced", "--cost", "wages=5%"),
            ["Output multipliers, type I", "Linkages", "Output multipliers, type II", "Prices"],
        ),
        (
            ("project", TABLES / "island-years.xlsx", "--year", "2032", "--backtest", "--horizon", "4"),
            [
                "Where the coefficients changed",
                "The largest coefficients",
                "Back-test errors by method",
                "Back-test errors by starting year",
            ],
        ),
        (("grow", GROWTH), ["Growth by industry", "Investment by industry"]),
        (
            ("transition", GROWTH),
            ["The path", "Capital on the way to its target", "Growth by industry", "Investment by industry"],
        ),
        (
            ("simulate", GROWTH, "--year", "1964", "--scenario", "faster"),
            ["GDP", "Total employment", "Consumer price index", "Trade balance"],
        ),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_a_page_has_its_conclusion_and_then_its_pictures(report, command, headings):
    page = report(*command)
    assert [x for x in page.headings if x != "Warnings"][: len(page.pictures)] == headings


def test_a_failed_check_still_has_its_page_and_opens_with_the_cause(report):
    flows = sam.read_sam(TABLES / "britain-1962.csv").flows.copy()
    flows.loc["taxes", "consumption"] *= 10
    flows.to_csv("slip.csv")
    page = report("check", "slip.csv", status=1)
    assert "slipped decimal point" in page.conclusion and "Mend" in page.conclusion
    assert {"taxes", "consumption", "+19,440", "-19,440"} <= set(page.pictures[0])


def test_a_short_history_makes_no_claim_of_precision(report):
    page = report("project", TABLES / "island-years.xlsx", "--history", "2020:2024", "--year", "2028")
    assert "too short" in page.conclusion and "±" not in page.conclusion


YEAR = (TABLES / "island-years.xlsx", "--sheet", "2024")
BRITAIN = (TABLES / "britain-1962.csv", "--exogenous", "saving,world")


@pytest.mark.parametrize(
    ("command", "said", "unsaid"),
    [
        (("balance", DRAFT, "--method", "least-squares", "--std", "0.1%"), "test fails", "confidence"),
        (("multipliers", *YEAR, "--constrained", "goods"), "supply of goods is held fixed", "Above average"),
        (
            ("multipliers", TABLES / "island.xlsx", "--make", "Make", "--induced", "--shock", "goods=100"),
            "The shock (type II) changes output",
            "(shock",
        ),
        (("multipliers", *BRITAIN, "--shock", "income=0"), "changes nothing", "most in"),
        (("multipliers", *BRITAIN, "--cost", "saving=10%", "--cost", "world=10%"), "Every price", "largest"),
        (("grow", GROWTH), "faster +8.3%", "base year +"),
        (("transition", GROWTH, "--join"), "The highest consumption", "faster"),
    ],
)
def test_the_conclusion_claims_no_more_and_no_less_than_was_found(report, command, said, unsaid):
    conclusion = report(*command).conclusion
    assert said in conclusion and unsaid not in conclusion


def test_long_labels_keep_what_tells_them_apart():
    labels = [f"Manufacture of goods in group {k} (for the domestic market)" for k in (65, 165, 191)]
    short = shortened(labels, 22)
    assert [re.search(r"\d+", x)[0] for x in short] == ["65", "165", "191"] and max(map(len, short)) <= 22


def test_files_are_written_though_the_reader_of_the_text_has_gone(tmp_path):
    command = [sys.executable, "-m", "sam", "balance", DRAFT, "-o", tmp_path / "out.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT) as process:
        process.stdout.close()
    assert process.returncode == 0 and sam.check(sam.read_sam(tmp_path / "out.csv")).balanced


def hostile_table(path):
    rng = np.random.default_rng(1)
    flows = balanced_flows(rng, len(HOSTILE), 0) * rng.lognormal(0, 0.1, (5, 5))
    sam.write_table(pd.DataFrame(flows, HOSTILE, HOSTILE), path)
    return path


def test_labels_are_never_markup_or_mathematics(report):
    page = report("balance", hostile_table("table.csv"))
    assert "<script" not in page.text and "{{ 7 * 7 }}" in page.text
    assert set(HOSTILE) <= {x.strip() for x in page.pictures[0]}


def test_two_hundred_accounts_are_cut_down_aloud(report):
    rng, names = np.random.default_rng(2), [f"a{k}" for k in range(200)]
    flows = rng.lognormal(size=(200, 200)) * (rng.random((200, 200)) < 0.2)
    pd.DataFrame(flows, names, names).to_csv("large.csv")
    page = report("balance", "large.csv")
    assert [sum(x in names for x in picture) for picture in page.pictures[:3]] == [30, 80, 80]
    assert "largest 30 of 200" in page.text and "The whole table" in page.headings
    assert all(f">{name}</td>" in page.text for name in names)


@pytest.mark.parametrize(
    ("name", "message"), [("page.pdf", ".html"), ("none/page.html", "no folder"), ("table.html", "an input")]
)
def test_an_unusable_page_is_refused_before_the_work(run, tmp_path, name, message):
    shutil.copy(TABLES / "britain-1962.csv", "table.html")
    result = run("balance", "table.html", "-o", "out.xlsx", "--report", name)
    assert result.exit_code == 2 and message in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["table.html"]


def test_the_libraries_are_loaded_only_for_a_page():
    code = (
        "import sys, sam.cli; sam.plot; sam.cli.app(['balance', sys.argv[1]], standalone_mode=False); "
        "sys.exit('matplotlib' in sys.modules or 'jinja2' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code, DRAFT], capture_output=True).returncode == 0


BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@pytest.mark.skipif(not BROWSER, reason="no Chromium or Chrome is installed")
def test_in_a_browser(report, tmp_path):
    api = pytest.importorskip("playwright.sync_api")
    report("balance", hostile_table("table.csv"), "--method", "least-squares", "--std", "10%")
    with api.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=BROWSER)
        page, seen = browser.new_page(offline=True), []
        for event in ("request", "dialog", "console", "pageerror"):
            page.on(event, lambda what: seen.append(what))
        page.goto((tmp_path / "page.html").as_uri())
        assert [x.url for x in seen] == [page.url]
        assert page.evaluate("[...document.images].map(x => x.naturalWidth > 0)") == [True] * 3
        assert page.locator("#conclusion").bounding_box()["y"] < 200
        assert HOSTILE[0] in page.inner_text("main")
        for media, width in (("screen", 400), ("print", 672)):
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width

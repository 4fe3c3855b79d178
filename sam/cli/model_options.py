"""The options that say what to grow and how fast, and the model that they make."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

import sam
from sam.cli.delivery import deliver, require_output
from sam.cli.inputs import locate
from sam.cli.table_options import Tables, parse_roles

if TYPE_CHECKING:
    from sam.reports.report import Report

T = TypeVar("T")


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, readable=False)


Model = Annotated[
    Path,
    typer.Argument(
        metavar="TABLE",
        readable=False,
        help="A SAM, an input-output table, a use table, or a model's workbook.",
    ),
]
Scenario = Annotated[
    str | None, _option("--scenario", "NAME", "Take this scenario as the central case, and run no other.")
]
Year = Annotated[int | None, _option("--year", "YEAR", "The target year.")]
BaseYear = Annotated[
    int | None, _option("--base-year", "YEAR", "The table's year, if the file does not state it.")
]
Growth = Annotated[str | None, _option("--growth", "RATE", "The growth of final demand a year, such as 4%.")]
GdpGrowth = Annotated[
    str | None, _option("--gdp-growth", "RATE", "Or a target for the growth of GDP a year.")
]
BaseGrowth = Annotated[
    str | None, _option("--base-growth", "RATE", "The growth a year up to the base year. By default, 3%.")
]
Capital = Annotated[
    str | None, _option("--capital", "SOURCE", "Capital stocks by industry. By default they are estimated.")
]
SaveModel = Annotated[
    Path | None,
    _option("--save-model", "MODEL.xlsx", "Write the model as a workbook, to edit and run again."),
]


def parse_rate(text: str, flag: str) -> float:
    number = text.strip().removesuffix("%").replace(",", ".")
    try:
        return float(number) / (100 if text.strip().endswith("%") else 1)
    except ValueError:
        raise sam.SamError(f"{flag} {text}: give a rate a year, such as 3% or 0.03.") from None


@dataclass(frozen=True)
class Planning:
    """`options` are those of `read_sam`."""

    file: Path
    options: dict[str, Any]
    tables: Tables
    year: int | None
    base_year: int | None
    growth: str | None
    gdp_growth: str | None
    base_growth: str | None
    capital: str | None
    save_model: Path | None

    def require_outputs(self, output: Path | None, report: Path | None) -> None:
        from sam.files.formats.writing import check_output

        others = [self.tables.make, self.capital]
        require_output(output, self.file, others, report=report)
        if self.save_model:
            sources = [self.file, *(locate(text, self.file)[0] for text in others if text)]
            check_output(self.save_model, suffixes=(".xlsx",), sources=sources)
            if output and output.resolve() == self.save_model.resolve():
                raise sam.SamError(f"-o and --save-model both name {output}. Give each a file of its own.")

    def _flags(self) -> dict[str, tuple[float, str]]:
        if self.growth and self.gdp_growth:
            raise sam.SamError("--growth and --gdp-growth each settle how fast demand grows. Give one.")
        flags = {}
        for name in ("base_year", "year", "base_growth", "growth", "gdp_growth"):
            if (given := getattr(self, name)) is not None:
                flag = f"--{name.replace('_', '-')}"
                flags[name] = (parse_rate(given, flag) if isinstance(given, str) else given, flag)
        return flags

    def read(self, *, keep_year: bool = False) -> "sam.GrowthModel":
        """With `keep_year`, --year leaves a workbook's own target year as it is."""
        from sam.files.read.model.from_table import model_of
        from sam.files.read.model.model_workbook import is_model, read_workbook

        flags, roles, decimal = self._flags(), parse_roles(self.tables.roles), self.options["decimal"]
        placed = self.tables.placed or self.options["sheet"] or self.options["cells"]
        if not placed and is_model(self.file):
            if self.capital or self.save_model:
                raise sam.SamError(
                    f"{self.file.name} is a model's workbook already, so it takes no --capital or "
                    "--save-model. Edit its sheets, or a copy of it."
                )
            flags = {name: x for name, x in flags.items() if not (keep_year and name == "year")}
            return read_workbook(self.file, roles, self.tables.balance, decimal, flags)
        table = self.tables.read_any(self.file, self.options, True, expect_sam=True)
        if not flags.keys() & {"growth", "gdp_growth"}:
            raise sam.SamError(
                f"Say how fast {self.file.name} is to grow, and until when, as in --gdp-growth 5% --year "
                "2035; or give --growth, the rate of final demand. For a model's workbook, run: sam "
                "example growth"
            )
        if "gdp_growth" in flags and "year" not in flags:
            raise sam.SamError("--gdp-growth needs a target year. Add it, as in --year 2035.")
        capital = locate(self.capital, self.file) if self.capital else None
        return model_of(
            table, flags, roles=roles, balance=self.tables.balance, capital=capital, decimal=decimal
        )

    def deliver(
        self,
        model: "sam.GrowthModel",
        answer: "Report",
        scenario: str | None,
        as_json: bool,
        messages: list[str],
        **files: Path | None,
    ) -> None:
        if scenario:
            answer.title += f": {scenario}"
            answer.notes.insert(0, f"The central case here is the scenario {scenario!r}.")
        if self.save_model:
            sam.save(model, self.save_model)
        deliver(answer, as_json, messages, **files, model=self.save_model)


def choose(model: T, scenarios: dict[str, T], wanted: str | None, file: Path) -> tuple[T, dict[str, T]]:
    """The central case, and the scenarios to set beside it."""
    from sam.labels import loose_key, suggest
    from sam.wording import listing

    if wanted is None or loose_key(wanted) == "central":
        return model, scenarios if wanted is None else {}
    for name, case in scenarios.items():
        if loose_key(name) == loose_key(wanted):
            return case, {}
    raise sam.SamError(
        f"{file.name} has no scenario {wanted!r}{suggest(wanted, scenarios)}. Choose from: "
        f"{listing(['central', *scenarios], 20)}."
    )

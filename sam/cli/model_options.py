"""The flags that say what to grow and how fast, and the model that they make."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypeVar

import sam
from sam.cli.delivery import OutputAndPage
from sam.cli.inputs import file_argument
from sam.cli.options import option
from sam.cli.streams import tell
from sam.cli.table_options import TablesInput, parse_roles, taken_apart

if TYPE_CHECKING:
    from sam.reports.report import Report

T = TypeVar("T")


def parse_rate(text: str, flag: str) -> float:
    number = text.strip().removesuffix("%").replace(",", ".")
    try:
        return float(number) / (100 if text.strip().endswith("%") else 1)
    except ValueError:
        raise sam.SamError(f"{flag} {text}: give a rate a year, such as 3% or 0.03.") from None


@dataclass(frozen=True, kw_only=True)
class ModelInput(TablesInput):
    file: Annotated[
        Path, file_argument("TABLE", "A SAM, an input-output table, a use table, or a model's workbook.")
    ]
    year: Annotated[int | None, option("YEAR", "The target year.", "--year")] = None
    base_year: Annotated[int | None, option("YEAR", "The table's year, if the file does not state it.")] = (
        None
    )
    growth: Annotated[str | None, option("RATE", "The growth of final demand a year, such as 4%.")] = None
    gdp_growth: Annotated[str | None, option("RATE", "Or a target for the growth of GDP a year.")] = None
    base_growth: Annotated[
        str | None, option("RATE", "The growth a year up to the base year. By default, 3%.")
    ] = None
    capital: Annotated[
        str | None, option("SOURCE", "Capital stocks by industry. By default they are estimated.")
    ] = None
    save_model: Annotated[
        Path | None, option("MODEL.xlsx", "Write the model as a workbook, to edit and run again.")
    ] = None
    scenario: Annotated[
        str | None, option("NAME", "Take this scenario as the central case, and run no other.")
    ] = None

    @contextmanager
    def planning(
        self, out: OutputAndPage, *, keep_year: bool = False
    ) -> Iterator[tuple["sam.GrowthModel", "Report"]]:
        """Yields the model, and a report to fill in. Warnings wait until the answer has been given."""
        from sam.files.formats.writing import check_output

        with out.reporting(inputs := self.files(self.capital), hold=True, model=self.save_model) as report:
            if self.save_model:
                check_output(self.save_model, suffixes=(".xlsx",), sources=inputs)
                if out.output and out.output.resolve() == self.save_model.resolve():
                    raise sam.SamError(
                        f"-o and --save-model both name {out.output}. Give each a file of its own."
                    )
            yield (model := self._read_model(keep_year, out)), report
            if self.scenario:
                report.title += f": {self.scenario}"
                report.notes.insert(0, f"The central case here is the scenario {self.scenario!r}.")
            if self.save_model:
                sam.save(model, self.save_model)

    def _flags(self) -> dict[str, tuple[float, str]]:
        if self.growth and self.gdp_growth:
            raise sam.SamError("--growth and --gdp-growth each settle how fast demand grows. Give one.")
        flags = {}
        for name in ("base_year", "year", "base_growth", "growth", "gdp_growth"):
            if (given := getattr(self, name)) is not None:
                flag = f"--{name.replace('_', '-')}"
                flags[name] = (parse_rate(given, flag) if isinstance(given, str) else given, flag)
        return flags

    def _read_model(self, keep_year: bool, out: OutputAndPage) -> "sam.GrowthModel":
        """With `keep_year`, --year leaves a workbook's own target year as it is."""
        from sam.files.read.model.from_table import model_of
        from sam.files.read.model.model_workbook import is_model, read_workbook
        from sam.reports.writers.reading import as_text

        flags, roles, decimal = self._flags(), parse_roles(self.roles), self.mark
        placed = self.placed or self.sheet or self.cells or self.where
        if not placed and is_model(self.file):
            if self.capital or self.save_model:
                raise sam.SamError(
                    f"{self.file.name} is a model's workbook already, so it takes no --capital or "
                    "--save-model. Edit its sheets, or a copy of it."
                )
            flags = {name: x for name, x in flags.items() if not (keep_year and name == "year")}
            return read_workbook(self.file, roles, self.balance, decimal, flags)
        table = self.read_any(True, expect_sam=True)
        if not flags.keys() & {"growth", "gdp_growth"}:
            raise sam.SamError(
                f"Say how fast {self.file.name} is to grow, and until when, as in --gdp-growth 5% --year "
                "2035; or give --growth, the rate of final demand. For a model's workbook, run: sam "
                "example growth"
            )
        if "gdp_growth" in flags and "year" not in flags:
            raise sam.SamError("--gdp-growth needs a target year. Add it, as in --year 2035.")
        if not out.as_json:
            # A plan's first line is its answer, so this goes with the messages.
            tell(as_text(taken_apart(table)))
        capital = self.locate(self.capital) if self.capital else None
        return model_of(table, flags, roles=roles, balance=self.balance, capital=capital, decimal=decimal)

    def choose(self, model: T, scenarios: dict[str, T]) -> tuple[T, dict[str, T]]:
        """The central case, and the scenarios to set beside it."""
        from sam.labels import loose_key, suggest
        from sam.wording import listing

        if (wanted := self.scenario) is None or loose_key(wanted) == "central":
            return model, scenarios if wanted is None else {}
        for name, case in scenarios.items():
            if loose_key(name) == loose_key(wanted):
                return case, {}
        raise sam.SamError(
            f"{self.file.name} has no scenario {wanted!r}{suggest(wanted, scenarios)}. Choose from: "
            f"{listing(['central', *scenarios], 20)}."
        )

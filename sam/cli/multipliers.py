"""`sam multipliers`."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import sam
from sam.cli.delivery import deliver, require_output
from sam.cli.inputs import has_groups, locate, read_accounts, read_groups
from sam.cli.options import Cells, Concordance, Encoding, File, Json, Mark, Output, Page, Sheet, reading
from sam.cli.running import running
from sam.cli.shock_options import is_source, rises, scenarios
from sam.cli.table_options import (
    Balance,
    FinalDemand,
    Imports,
    Make,
    MakeCells,
    PrimaryInputs,
    Roles,
    Tables,
    parse_roles,
)

if TYPE_CHECKING:
    from sam.accounts.economy import Economy
    from sam.accounts.selection import Picker
    from sam.reports.report import Report


def _repeated(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{text} May be repeated.")


def multipliers(
    file: File,
    output: Output = None,
    report: Page = None,
    exogenous: Annotated[
        list[str] | None,
        _repeated(
            "--exogenous",
            "A,B,C",
            "For a SAM: the exogenous accounts or groups. By default government, taxes, saving and the "
            "world.",
        ),
    ] = None,
    make: Make = None,
    roles: Roles = None,
    shocks: Annotated[
        list[str] | None,
        _repeated(
            "--shock",
            "NAME=AMOUNT|SOURCE",
            "Extra demand for a sector, an account or a category of final demand; or a list of labels with a "
            "column of amounts for each scenario.",
        ),
    ] = None,
    constrained: Annotated[
        list[str] | None,
        _repeated(
            "--constrained", "A,B", "Those whose supply can't respond. A shock to one changes its supply."
        ),
    ] = None,
    costs: Annotated[
        list[str] | None,
        _repeated(
            "--cost", "NAME=RISE%", "A rise in an input's price, or in a sector's costs, to be passed on."
        ),
    ] = None,
    prices: Annotated[
        list[str] | None, _repeated("--price", "NAME=RISE%", "A price that is set outside the model.")
    ] = None,
    induced: Annotated[
        bool,
        typer.Option("--induced", help="Add type II multipliers, in which households spend their pay."),
    ] = False,
    household_income: Annotated[
        float | None,
        typer.Option(metavar="AMOUNT", help="For type II: the households' income from all sources."),
    ] = None,
    employment: Annotated[
        str | None, typer.Option(metavar="SOURCE", help="A list of the industries and their jobs.")
    ] = None,
    imports: Imports = None,
    domestic: Annotated[
        bool | None,
        typer.Option(
            "--domestic/--total",
            help="Take imports out of the flows, or leave them in. By default, take out declared ones.",
        ),
    ] = None,
    marginal: Annotated[
        str | None,
        typer.Option(
            metavar="SOURCE", help="For a SAM: marginal propensities, with a column for each spender."
        ),
    ] = None,
    decompose: Annotated[
        bool, typer.Option("--decompose", help="For a SAM: split the multipliers by its groups of accounts.")
    ] = False,
    paths: Annotated[
        tuple[str, str] | None, typer.Option(metavar="FROM TO", help="For a SAM: the main structural paths.")
    ] = None,
    concordance: Concordance = None,
    balance: Balance = False,
    sheet: Sheet = None,
    cells: Cells = None,
    make_cells: MakeCells = None,
    final_demand: FinalDemand = None,
    primary_inputs: PrimaryInputs = None,
    decimal: Mark = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Work out multipliers, and the effects of a shock to demand or to costs.

    FILE is a SAM or a symmetric input-output table; with --make, it is a use table. Roles are recognised. A
    SOURCE is a file, a sheet of FILE, or OTHERFILE!SHEET.
    """
    from sam.reports.report import Report
    from sam.reports.results import of_multipliers
    from sam.reports.writers import terminal

    with running(as_json) as messages:
        sources = [make, imports, employment, marginal, concordance, *filter(is_source, shocks or ())]
        require_output(output, file, sources, report=report)
        tables = Tables(make, make_cells, final_demand, primary_inputs, imports, roles, balance)
        for_tables = {
            "--make": make,
            "--imports": imports,
            "--domestic" if domestic else "--total": domestic is not None,
            "--induced": induced,
            "--household-income": household_income is not None,
            "--employment": employment,
            "--make-cells": make_cells,
            "--final-demand": final_demand,
            "--primary-inputs": primary_inputs,
        }
        for_sams = {
            "--marginal": marginal,
            "--decompose": decompose,
            "--paths": paths,
            "--concordance": concordance,
        }
        options = reading(sheet, cells, decimal, encoding)
        marked = [flag for flag, given in ({"--exogenous": exogenous} | for_sams).items() if given]
        others = [flag for flag, given in for_tables.items() if given]
        if marked and others:
            raise sam.SamError(
                f"{others[0]} is for input-output tables, and {marked[0]} is for a SAM. Leave out one."
            )
        if exogenous and roles:
            raise sam.SamError(
                "In a SAM, --role serves only to find the exogenous accounts. Leave out it or --exogenous."
            )
        table: Any
        if marked:
            table = read_accounts(file, **options)
        else:
            table = tables.read_any(file, options, "domestic" if domestic else "total", expect_sam=False)
        call = _Call(file, options, shocks or [], _names(constrained, "--constrained"), answer := Report())
        answer.describe(table)
        if not as_json:
            terminal.show_reading(table)
        if not isinstance(table, sam.SAM):
            model = call.on_tables(table, tables, domestic, induced, household_income, employment)
        elif others:
            raise sam.SamError(
                f"{others[0]} is for input-output tables, and {file.name} holds a SAM. Leave it out: in a "
                "SAM, --exogenous decides what leaks and what is spent again."
            )
        else:
            chosen = _names(exogenous, "--exogenous")
            model = call.on_sam(table, tables, chosen, concordance, marginal, decompose, paths)
        if costs or prices:
            dearer, fixed = rises(costs, "--cost"), rises(prices, "--price")
            of_multipliers.add_prices(
                answer, model.cost_push(dearer, fixed=fixed), [*dearer.items(), *fixed.items()]
            )
        deliver(answer, as_json, messages, output=output, report=report)


def _names(texts: list[str] | None, flag: str) -> list[Any]:
    from sam.accounts.selection import Written

    return [Written(text, flag) for text in texts or ()]


@dataclass(frozen=True)
class _Call:
    file: Path
    options: dict[str, Any]
    shocks: list[str]
    constrained: list[Any]
    answer: "Report"

    def on_sam(
        self,
        read: "sam.SAM",
        tables: Tables,
        exogenous: list[Any],
        concordance: str | None,
        marginal: str | None,
        decompose: bool,
        paths: tuple[str, str] | None,
    ) -> Any:
        from sam.accounts.sam_table import picker
        from sam.analysis.account_multipliers import usual_exogenous
        from sam.files.lists.figure_lists import read_propensities
        from sam.files.lists.role_sheet import written
        from sam.reports.results import of_multipliers

        table, found = read, None
        if concordance or decompose or has_groups(self.file):
            groups, _ = read_groups(concordance, self.file, table, self.options["encoding"])
            table = table if groups is None else sam.SAM(**vars(table) | {"groups": groups})
        balanced = sam.balance(table) if tables.balance else None
        table, names = balanced.table if balanced else table, picker(table)
        shares = read_propensities(*locate(marginal, self.file), names, *self._marks) if marginal else None
        if not exogenous:
            exogenous, found = usual_exogenous(table, written(parse_roles(tables.roles)))
        model = sam.multipliers(table, exogenous=exogenous, constrained=self.constrained, marginal=shares)
        self.answer.notes += [balanced.summary] if balanced else []
        of_multipliers.add_sam_multipliers(self.answer, model, found)
        self._add_shocks({"": model}, names)
        if decompose:
            of_multipliers.add_decomposition(self.answer, model.decompose())
        if paths:
            of_multipliers.add_paths(self.answer, model.paths(*_names(list(paths), "--paths")), *paths)
        return model

    def on_tables(
        self,
        given: "Economy",
        tables: Tables,
        domestic: bool | None,
        induced: bool,
        income: float | None,
        employment: str | None,
    ) -> Any:
        from sam.accounts.economy import buyers, imports_only_recognised, producers
        from sam.files.lists.figure_lists import read_employment
        from sam.reports.results import of_multipliers

        if domestic is None:
            domestic = not imports_only_recognised(given)
            if not domestic:
                warnings.warn(
                    "The flows include imports, which count as home-made here, and so overstate the "
                    "effects on the home economy. To take them out, add --domestic; to keep them without "
                    "this warning, --total.",
                    sam.SamWarning,
                    stacklevel=1,
                )
        table, done = tables.prepare(given)
        jobs = (
            read_employment(*locate(employment, self.file), producers(table), *self._marks)
            if employment
            else None
        )
        common: dict[str, Any] = {"domestic": domestic, "employment": jobs, "constrained": self.constrained}
        models = [sam.multipliers(table, **common)]
        if induced or income is not None:
            models.append(sam.multipliers(table, induced=induced, household_income=income, **common))
        self.answer.notes += done
        self.answer.explain(given)
        of_multipliers.add_sector_multipliers(self.answer, *models)
        self._add_shocks(dict(zip(("", ", type II"), models, strict=False)), buyers(table))
        return models[0]

    def _add_shocks(self, models: dict[str, Any], names: "Picker") -> None:
        """Each model's key ends the names of its scenarios."""
        from sam.reports.results import of_multipliers

        shocks = scenarios(self.shocks, names, self.file, self.options)
        of_multipliers.add_shocks(self.answer, shocks)
        impacts = {name + end: x.impact(shock) for name, shock in shocks.items() for end, x in models.items()}
        of_multipliers.add_impacts(self.answer, impacts)

    @property
    def _marks(self) -> tuple[Any, str | None]:
        return self.options["decimal"], self.options["encoding"]

"""`sam multipliers`."""

import warnings
from typing import TYPE_CHECKING, Annotated, Any

import sam
from sam.cli.delivery import OutputAndPage
from sam.cli.options import Concordance, option, switch
from sam.cli.shock_options import is_source, rises, scenarios
from sam.cli.table_options import TablesInput, TablesWithImports, parse_roles, taken_apart

if TYPE_CHECKING:
    from sam.accounts.economy import Economy
    from sam.reports.report import Report


def _repeated(flag: str, metavar: str, text: str) -> Any:
    return option(metavar, f"{text} May be repeated.", flag)


def multipliers(
    source: TablesWithImports,
    out: OutputAndPage,
    exogenous: Annotated[
        list[str] | None,
        _repeated(
            "--exogenous",
            "A,B,C",
            "For a SAM: the exogenous accounts or groups. By default government, taxes, saving and the "
            "world.",
        ),
    ] = None,
    shocks: Annotated[
        list[str] | None,
        _repeated(
            "--shock",
            "NAME=AMOUNT|SOURCE",
            "Extra demand for a sector, an account or a category of final demand; or a list of labels with "
            "a column of amounts for each scenario.",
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
        bool, switch("--induced", "Add type II multipliers, in which households spend their pay.")
    ] = False,
    household_income: Annotated[
        float | None, option("AMOUNT", "For type II: the households' income from all sources.")
    ] = None,
    employment: Annotated[str | None, option("SOURCE", "A list of the industries and their jobs.")] = None,
    domestic: Annotated[
        bool | None,
        switch(
            "--domestic/--total",
            "Take imports out of the flows, or leave them in. By default, take out declared ones, and those "
            "of a table at purchasers' prices.",
        ),
    ] = None,
    marginal: Annotated[
        str | None, option("SOURCE", "For a SAM: marginal propensities, with a column for each spender.")
    ] = None,
    decompose: Annotated[
        bool, switch("--decompose", "For a SAM: split the multipliers by its groups of accounts.")
    ] = False,
    paths: Annotated[
        tuple[str, str] | None, option("FROM TO", "For a SAM: the main structural paths.")
    ] = None,
    concordance: Concordance = None,
) -> None:
    """Work out multipliers, and the effects of a shock to demand or to costs.

    FILE is a SAM or a symmetric input-output table; with --make, it is a use table. Roles are recognised. A
    SOURCE is a file, a sheet of FILE, or OTHERFILE!SHEET.
    """
    from sam.accounts.economy import buyers
    from sam.accounts.sam_table import picker
    from sam.reports.results import of_multipliers

    named = (employment, marginal, concordance, *filter(is_source, shocks or ()))
    with out.reporting(source.files(*named)) as report:
        for_tables = {
            "--make": source.make,
            "--imports": source.imports,
            "--domestic" if domestic else "--total": domestic is not None,
            "--induced": induced,
            "--household-income": household_income is not None,
            "--employment": employment,
            "--make-cells": source.make_cells,
            "--final-demand": source.final_demand,
            "--primary-inputs": source.primary_inputs,
        }
        for_sams = {
            "--marginal": marginal,
            "--decompose": decompose,
            "--paths": paths,
            "--concordance": concordance,
        }
        marked = [flag for flag, given in ({"--exogenous": exogenous} | for_sams).items() if given]
        others = [flag for flag, given in for_tables.items() if given]
        if marked and others:
            raise sam.SamError(
                f"{others[0]} is for input-output tables, and {marked[0]} is for a SAM. Leave out one."
            )
        if exogenous and source.roles:
            raise sam.SamError(
                "In a SAM, --role serves only to find the exogenous accounts. Leave out it or --exogenous."
            )
        table = (
            source.read_sam()
            if marked
            else source.read_any("domestic" if domestic else "total", expect_sam=False)
        )
        out.show(table := taken_apart(table))
        report.describe(table)
        held = _names(constrained, "--constrained")
        models: list[Any]
        if not isinstance(table, sam.SAM):
            models, names = (
                _of_sectors(source, table, report, held, domestic, induced, household_income, employment),
                buyers(table),
            )
        elif others:
            raise sam.SamError(
                f"{others[0]} is for input-output tables, and {source.file.name} holds a SAM. Leave it out: "
                "in a SAM, --exogenous decides what leaks and what is spent again."
            )
        else:
            if concordance or decompose or source.groups_sheet():
                groups, _ = source.read_groups(concordance, table)
                table = table if groups is None else sam.SAM(**vars(table) | {"groups": groups})
            models, names = (
                [_of_sam(source, table, report, held, _names(exogenous, "--exogenous"), marginal)],
                picker(table),
            )
        cases, model = scenarios(shocks or [], names, source), models[0]
        of_multipliers.add_shocks(report, cases)
        ends = dict(zip(("", ", type II"), models, strict=False))
        of_multipliers.add_impacts(
            report, {name + end: x.impact(shock) for name, shock in cases.items() for end, x in ends.items()}
        )
        if decompose:
            of_multipliers.add_decomposition(report, model.decompose())
        if paths:
            of_multipliers.add_paths(report, model.paths(*_names(list(paths), "--paths")), *paths)
        if costs or prices:
            dearer, fixed = rises(costs, "--cost"), rises(prices, "--price")
            of_multipliers.add_prices(
                report, model.cost_push(dearer, fixed=fixed), [*dearer.items(), *fixed.items()]
            )


def _names(texts: list[str] | None, flag: str) -> list[Any]:
    from sam.accounts.selection import Written

    return [Written(text, flag) for text in texts or ()]


def _of_sam(
    source: TablesInput,
    given: "sam.SAM",
    report: "Report",
    held: list[Any],
    exogenous: list[Any],
    marginal: str | None,
) -> Any:
    from sam.accounts.sam_table import picker
    from sam.analysis.account_multipliers import usual_exogenous
    from sam.files.lists.figure_lists import read_propensities
    from sam.files.lists.role_sheet import written
    from sam.reports.results.of_multipliers import add_sam_multipliers

    (table, report.notes), found = source.balanced(given), None
    shares = (
        read_propensities(*source.locate(marginal), picker(given), source.mark, source.encoding)
        if marginal
        else None
    )
    if not exogenous:
        exogenous, found = usual_exogenous(table, written(parse_roles(source.roles)))
    model = sam.multipliers(table, exogenous=exogenous, constrained=held, marginal=shares)
    add_sam_multipliers(report, model, found)
    return model


def _of_sectors(
    source: TablesInput,
    given: "Economy",
    report: "Report",
    held: list[Any],
    domestic: bool | None,
    induced: bool,
    income: float | None,
    employment: str | None,
) -> list[Any]:
    """The type I model, and any type II."""
    from sam.accounts.economy import at_purchasers_prices, imports_only_recognised, producers
    from sam.files.lists.figure_lists import read_employment
    from sam.reports.results.of_multipliers import add_sector_multipliers

    if domestic is None and not (
        domestic := at_purchasers_prices(given) or not imports_only_recognised(given)
    ):
        message = (
            "The flows include imports, which count as home-made here, and so overstate the effects on the "
            "home economy. To take them out, add --domestic; to keep them without this warning, --total."
        )
        warnings.warn(message, sam.SamWarning, stacklevel=1)
    table, report.notes = source.balanced(given)
    jobs = (
        read_employment(*source.locate(employment), producers(table), source.mark, source.encoding)
        if employment
        else None
    )
    common: dict[str, Any] = {"domestic": domestic, "employment": jobs, "constrained": held}
    models = [sam.multipliers(table, **common)]
    if induced or income is not None:
        models.append(sam.multipliers(table, induced=induced, household_income=income, **common))
    report.explain(given)
    add_sector_multipliers(report, *models)
    return models

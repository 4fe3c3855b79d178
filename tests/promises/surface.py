"""The public names as they are now. `python -m tests.promises.surface` adds new ones to the record."""

import dataclasses
import inspect
import json
import shlex
import warnings
from contextlib import chdir
from pathlib import Path

import pandas as pd
import typer
from typer.testing import CliRunner

import sam
from sam.cli import app
from sam.dynamics.multisector.model_variables import VARIABLES
from sam.growth.cambridge.assumption_catalogue import ITEMS
from sam.reports.charts.plot import _KINDS

HERE = Path(__file__).parent
FILES, NAMES, RESULTS = HERE / "files", HERE / "names.json", HERE / "results.json"


def _arguments(call):
    """With its default, and its place if it may be given by position."""
    found = []
    for k, x in enumerate(x for x in inspect.signature(call).parameters.values() if x.name != "self"):
        name = f"{k}:" * (x.kind is x.POSITIONAL_OR_KEYWORD) + x.name
        found.append(
            "**" if x.kind is x.VAR_KEYWORD else name + f"={x.default!r}" * (x.default is not x.empty)
        )
    return found


def _samples():
    """An object of each kind that a user is given, by the way to get it."""
    table, model = sam.read_sam(FILES / "britain.csv"), sam.read_model(FILES / "growth.xlsx")
    pair = sam.read_supply_use(
        FILES / "make-use.xlsx", FILES / "make-use.xlsx", sheet="Use", make_sheet="Make"
    )
    years = {x: sam.read_input_output(FILES / "years.xlsx", sheet=str(x)) for x in (2016, 2020, 2024)}
    accounts, sectors, last = (
        sam.multipliers(table, exogenous=["saving", "world"]),
        sam.multipliers(pair),
        years[2024],
    )
    prices = pd.DataFrame({"a": [1, 1.2, 1.1, 1.5, 1.4], "b": [1, 0.9, 1.3, 1.1, 1.6]})
    system = sam.DemandSystem({"a": 0.4, "b": 0.6}, {"a": 2, "b": 1})
    spending = pd.DataFrame(
        [system.spending(10 + 3 * k, line) for k, line in prices.iterrows()], prices.index
    )
    return {
        "SAM": table,
        "SAM.source": table.source,
        "SupplyUse": pair,
        "InputOutput": last,
        "Constraint": sam.Constraint("name", ("a", "b"), 1),
        "Converter": sectors.converter,
        "Leontief": sam.Leontief(last.coefficients),
        "GrowthModel": model,
        "DynamicModel": sam.multisector_model(model),
        "DemandSystem": system,
        "Labour": sam.Labour.from_productivity([1], [1], [2], years=1, growth=0.1),
        "Trade": sam.Trade([1], 0.1, shares=[0.1]),
        "check()": sam.check(table),
        "check().findings[]": sam.check(table).findings[0],
        "balance()": sam.balance(table),
        "ras()": sam.ras([[1.0]], [2], [2]),
        "multipliers(SAM)": accounts,
        "multipliers(SAM).impact()": accounts.impact({"income": 1}),
        "multipliers(SAM).decompose()": accounts.decompose(),
        "multipliers(tables)": sectors,
        "multipliers(tables).impact()": sectors.impact({"crops": 1}),
        "multipliers(tables).cost_push()": sectors.cost_push({"wages": 0.1}),
        "decompose_change()": sam.decompose_change(years[2020], last),
        "update_coefficients()": sam.update_coefficients(last, last.output, last.flows.sum(axis=1)),
        "project_coefficients()": sam.project_coefficients(years, 2028),
        "backtest()": sam.backtest(years),
        "steady_state()": sam.steady_state([[0.5]], [[1.5]], [1], 0.03),
        "capital_stock()": sam.capital_stock(pd.DataFrame({2000: [1.0], 2001: [1.0]}), lives=1),
        "fit_demand()": sam.fit_demand(spending, prices),
        "grow()": sam.grow(model),
        "transition()": sam.transition(model),
        "optimal_policy()": sam.optimal_policy(([[[1.0]]], {"y": [0]}), {"y": 1}, {"x": 0}, years=[1]),
    }


def names():
    """Lists of what is promised, by what it belongs to."""
    found = {
        "sam": list(sam.__all__),
        "assumptions": list(ITEMS),
        "variables of the ready model": list(VARIABLES),
    }
    for name in sam.__all__:
        if not (inspect.isclass(item := getattr(sam, name)) and issubclass(item, Exception)):
            found[f"sam.{name}(...)"] = _arguments(item)
    with warnings.catch_warnings(action="ignore", category=sam.SamWarning):
        samples = _samples()
    for way, sample in samples.items():
        fields = [x.name for x in dataclasses.fields(sample)] if dataclasses.is_dataclass(sample) else []
        found[way] = sorted(x for x in {*dir(sample), *fields} if not x.startswith("_"))
        for name in found[way]:
            if inspect.isroutine(inspect.getattr_static(sample, name)) and callable(getattr(sample, name)):
                found[f"{way}.{name}(...)"] = _arguments(getattr(sample, name))
        if "dataset" in found[way]:
            found[f"{way}.dataset"] = list(sample.dataset)
        if type(sample) in _KINDS:
            found[f"plot({way})"] = list(_KINDS[type(sample)])
    for name, command in typer.main.get_command(app).commands.items():
        found[f"$ sam {name}"] = [flag for x in command.params for flag in (*x.opts, *x.secondary_opts)]
    return found


def _keys(data, path=""):
    if isinstance(data, list):
        return {key for item in data for key in _keys(item, f"{path}[]")}
    if not isinstance(data, dict) or (path != "table" and "values" in data) or path == "roles":
        return {path}
    return {key for name, item in data.items() for key in _keys(item, f"{path}.{name}".lstrip("."))} | {
        path
    } - {""}


def result_of(line):
    """A command's JSON keys, and its main table, on the stored files."""
    with chdir(FILES):
        data = json.loads(
            CliRunner().invoke(app, [*shlex.split(line), "--json"], catch_exceptions=False).stdout
        )
    empty = {key: {key} for key, value in data.items() if value == []}
    keys = sorted(_keys(data).union(*empty.values()))
    return {"keys": [key.removesuffix("[]") for key in keys], "table": data.get("table")}


def _write(path, entries):
    lines = (
        f"{json.dumps(name)}: {json.dumps(entry, ensure_ascii=False)}" for name, entry in entries.items()
    )
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


if __name__ == "__main__":
    # Nothing is ever taken out. To record a new command line, enter it in results.json with the value null.
    record = read(NAMES)
    _write(NAMES, record | {k: list(dict.fromkeys([*record.get(k, ()), *now])) for k, now in names().items()})
    results = {line: (old, result_of(line)) for line, old in read(RESULTS).items()}
    _write(
        RESULTS,
        {
            line: (old or new) | {"keys": sorted({*new["keys"], *(old["keys"] if old else ())})}
            for line, (old, new) in results.items()
        },
    )

"""Results as plain data, ready for JSON. An unknown figure is None."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sam.accounts.sam_table import SAM
from sam.accounts.source import Source
from sam.balancing.balanced import Balanced, changes_between
from sam.balancing.check import Check
from sam.balancing.findings import Finding
from sam.balancing.scaled import Scaled
from sam.reports.results import frames


def _rows(frame: pd.DataFrame) -> list[Any]:
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def of_source(source: Source | None, unit: str | None) -> dict[str, Any]:
    assert source is not None
    return {
        "file": source.file,
        "sheet": source.sheet,
        "cells": source.cells,
        "form": source.form,
        "title": source.title,
        "unit": unit,
        "set_aside": source.set_aside,
        "notes": source.notes,
    }


def _finding(finding: Finding) -> dict[str, Any]:
    cells = zip(finding.cells, finding.addresses, strict=True)
    return {
        "kind": finding.kind,
        "message": finding.message,
        "accounts": finding.accounts,
        "cells": [{"row": row, "column": column, "address": address} for (row, column), address in cells],
    }


def of_check(table: SAM, result: Check) -> dict[str, Any]:
    return {
        "source": of_source(table.source, table.unit),
        "summary": result.summary,
        "balanced": result.balanced,
        "within_rounding": result.within_rounding,
        "grand_total": _total(table.flows),
        "accounts": _rows(result.accounts.rename_axis("account").reset_index()),
        "findings": [_finding(finding) for finding in result.findings],
    }


def _total(table: pd.DataFrame) -> float | None:
    total = float(table.to_numpy().sum())
    return None if np.isnan(total) else total


def of_matrix(table: pd.DataFrame) -> dict[str, Any]:
    values = table.to_numpy()
    cells = np.where(pd.isna(values), np.array(None), values)
    return {"rows": list(table.index), "columns": list(table.columns), "values": cells.tolist()}


def of_table(
    table: pd.DataFrame, source: Source | None, unit: str | None, summary: str, output: Path | None
) -> dict[str, Any]:
    return {
        "source": of_source(source, unit),
        "summary": summary,
        "output": None if output is None else str(output),
        "grand_total": _total(table),
        "table": of_matrix(table),
    }


def of_balance(result: Balanced, output: Path | None, used: Sequence[str]) -> dict[str, Any]:
    source, suspects = result.prior.source, result.suspects
    return of_table(result.table.flows, source, result.prior.unit, result.summary, output) | {
        "method": result.method,
        "totals": result.totals,
        "used": used,
        "notes": result.notes,
        "iterations": result.iterations,
        "residual": result.residual,
        "grand_total_before": _total(result.prior.flows),
        "accounts": _rows(frames.accounts_before_and_after(result)),
        "changes": _rows(frames.with_addresses(result.changes, source)),
        "constraints": _rows(result.constraints),
        "std": None if result.std is None else of_matrix(result.std),
        "chi_square": result.chi_square,
        "degrees_of_freedom": result.degrees_of_freedom,
        "p_value": result.p_value,
        "suspects": None if suspects is None else _rows(frames.with_addresses(suspects, source)),
    }


def of_ras(result: Scaled, prior: pd.DataFrame, output: Path | None, used: Sequence[str]) -> dict[str, Any]:
    source = prior.attrs["source"]
    return of_table(result.table, source, prior.attrs["unit"], result.summary, output) | {
        "method": result.method,
        "used": used,
        "iterations": result.iterations,
        "residual": result.residual,
        "grand_total_before": _total(prior),
        "factors": _rows(frames.factors(result, prior)),
        "changes": _rows(frames.with_addresses(changes_between(prior, result.table), source)),
    }

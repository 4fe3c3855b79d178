"""Results as plain data, ready for JSON. An unknown figure is None."""

from pathlib import Path
from typing import Any

import pandas as pd

from sam.accounts.matrix import SAM
from sam.balancing.balance import Balanced
from sam.balancing.check import Check
from sam.balancing.findings import Finding
from sam.reports.frames import accounts_before_and_after, changes_with_addresses


def _rows(frame: pd.DataFrame) -> list[Any]:
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def _source(table: SAM) -> dict[str, Any]:
    source = table.source
    assert source is not None
    return {
        "file": source.file,
        "sheet": source.sheet,
        "cells": source.cells,
        "form": source.form,
        "title": source.title,
        "unit": table.unit,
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
    total = float(table.flows.to_numpy().sum())
    return {
        "source": _source(table),
        "summary": result.summary,
        "balanced": result.balanced,
        "within_rounding": result.within_rounding,
        "grand_total": None if pd.isna(total) else total,
        "accounts": _rows(result.accounts.rename_axis("account").reset_index()),
        "findings": [_finding(finding) for finding in result.findings],
    }


def of_balance(result: Balanced, output: Path | None) -> dict[str, Any]:
    flows = result.table.flows
    return {
        "source": _source(result.prior),
        "summary": result.summary,
        "output": None if output is None else str(output),
        "method": result.method,
        "totals": result.totals,
        "iterations": result.iterations,
        "residual": result.residual,
        "grand_total_before": float(result.prior.flows.to_numpy().sum()),
        "grand_total": float(flows.to_numpy().sum()),
        "table": {
            "rows": list(flows.index),
            "columns": list(flows.columns),
            "values": flows.to_numpy().tolist(),
        },
        "accounts": _rows(accounts_before_and_after(result)),
        "changes": _rows(changes_with_addresses(result)),
    }

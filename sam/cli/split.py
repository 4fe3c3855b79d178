"""`sam split`."""

from fractions import Fraction
from typing import Annotated

import typer

import sam
from sam.cli.delivery import deliver, require_output
from sam.cli.inputs import read_accounts
from sam.cli.options import Cells, Encoding, File, Json, Mark, Output, Sheet, reading
from sam.cli.running import running
from sam.wording import listing, percent


def split(
    file: File,
    account: Annotated[str, typer.Argument(metavar="ACCOUNT", help="The account to split.")],
    parts: Annotated[
        list[str],
        typer.Argument(metavar="NAME=SHARE...", help="The new accounts, such as rural=0.4 urban=60%."),
    ],
    output: Output = None,
    sheet: Sheet = None,
    cells: Cells = None,
    decimal: Mark = None,
    encoding: Encoding = None,
    as_json: Json = False,
) -> None:
    """Split one of a SAM's accounts by shares."""
    from sam.accounts.sam_table import picker
    from sam.reports.report import Report
    from sam.reports.results.of_tables import add_sam
    from sam.reports.writers import terminal

    with running(as_json) as messages:
        require_output(output, file)
        shares = _shares(parts)
        table = read_accounts(file, **reading(sheet, cells, decimal, encoding))
        if not as_json:
            terminal.show_reading(table)
        found = picker(table).find(account)
        account = account if found is None else table.accounts[found]
        named = listing(f"{name} ({percent(share)})" for name, share in shares.items())
        result = sam.split(table, account, shares)
        add_sam(answer := Report(), result, "Split", f"Split {account} into {named}.", table)
        deliver(answer, as_json, messages, output=output)


def _shares(parts: list[str]) -> dict[str, float]:
    shares: dict[str, float] = {}
    for part in parts:
        name, _, share = (text.strip() for text in part.rpartition("="))
        try:
            value = float(Fraction(share.removesuffix("%").replace(",", "."))) / (
                100 if share.endswith("%") else 1
            )
        except (ValueError, ZeroDivisionError):
            name = ""
        if not name:
            raise sam.SamError(
                f"{part!r} is not a name and a share. Write rural=0.4, rural=40% or rural=2/5."
            )
        if name in shares:
            raise sam.SamError(f"{name!r} is given twice. Give each new account its own name.")
        shares[name] = value
    return shares

"""`sam split`."""

from fractions import Fraction
from typing import Annotated

import typer

import sam
from sam.cli.delivery import Output
from sam.cli.inputs import Input
from sam.wording import listing, percent


def split(
    source: Input,
    out: Output,
    account: Annotated[str, typer.Argument(metavar="ACCOUNT", help="The account to split.")],
    parts: Annotated[
        list[str],
        typer.Argument(metavar="NAME=SHARE...", help="The new accounts, such as rural=0.4 urban=60%."),
    ],
) -> None:
    """Split one of a SAM's accounts by shares."""
    from sam.accounts.sam_table import picker
    from sam.reports.results.of_tables import add_sam

    with out.reporting(source.files()) as report:
        shares = _shares(parts)
        out.show(table := source.read_sam())
        found = picker(table).find(account)
        account = account if found is None else table.accounts[found]
        named = listing(f"{name} ({percent(share)})" for name, share in shares.items())
        result = sam.split(table, account, shares)
        add_sam(report, result, "Split", f"Split {account} into {named}.", table)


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

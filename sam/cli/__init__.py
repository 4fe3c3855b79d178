"""The `sam` command. Each command imports the library only when it runs, so that `--help` is quick."""

import gc
import io
import sys
from typing import Annotated

import typer

from sam.cli.aggregate import aggregate
from sam.cli.balance import balance
from sam.cli.check import check
from sam.cli.example import example
from sam.cli.failures import guarded
from sam.cli.grow import grow
from sam.cli.multipliers import multipliers
from sam.cli.options import with_groups
from sam.cli.project import project
from sam.cli.ras import ras
from sam.cli.round import round_table
from sam.cli.simulate import simulate
from sam.cli.split import split
from sam.cli.symmetric import symmetric
from sam.cli.template import template
from sam.cli.transition import transition
from sam.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    check,
    balance,
    template,
    ras,
    round_table,
    aggregate,
    split,
    multipliers,
    symmetric,
    project,
    grow,
    transition,
    simulate,
    example,
):
    # Given outright, the first sentence is wrapped in the list of commands instead of being cut short.
    summary = " ".join((command.__doc__ or "").partition("\n\n")[0].split())
    app.command("round" if command is round_table else command.__name__, short_help=summary)(
        guarded(with_groups(command))
    )


def _print_version(asked: bool) -> None:
    if asked:
        print(f"sam {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Check, balance and analyse social accounting matrices (SAMs) and input-output tables.

    Exit status: 0 done; 1 the data fails; 2 the call or the file can't be understood.
    """


def main() -> None:
    # A label may hold characters that the terminal's code page lacks.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Imports make objects by the hundred thousand, and none is garbage. Searching them again and again, and
    # once more at exit, takes about a tenth of a short command.
    gc.set_threshold(200_000)
    # Typer prepares every flag of every command that it knows, so it is told of just the one asked for.
    every = app.registered_commands
    app.registered_commands = [x for x in every if [x.name] == sys.argv[1:2]] or every
    try:
        app(prog_name="sam")
    finally:
        app.registered_commands = every
        gc.freeze()

"""Turn the library's warnings and errors into messages and exit statuses."""

import json
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import typer

from sam.errors import ConvergenceError, InfeasibleError, NotProductiveError, SamError, SamWarning
from sam.reports.writers.progress import showing, tracked

T = TypeVar("T")


@contextmanager
def running(as_json: bool, *, hold: bool = False) -> Iterator[list[str]]:
    """Yields the list of warnings so far. Each is also printed as it comes; with `hold`, after the answer."""
    messages: list[str] = []
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any) -> None:
        if not issubclass(category, SamWarning):
            show_others(message, category, *where)
        elif str(message) not in messages:
            messages.append(str(message))
            if not hold:
                tell(f"Warning: {message}")

    with warnings.catch_warnings(), showing():
        warnings.simplefilter("always", SamWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            try:
                yield messages
            finally:
                for message in messages * hold:
                    tell(f"Warning: {message}")
        except SamError as error:
            tell(f"Error: {error}")
            if as_json:
                print(
                    json.dumps(
                        {"error": {"kind": type(error).__name__, "message": str(error)}, "warnings": messages}
                    )
                )
            data_fails = isinstance(error, InfeasibleError | NotProductiveError | ConvergenceError)
            raise typer.Exit(1 if data_fails else 2) from None


def tell(message: str) -> None:
    """A message or a word on progress, which is no part of the result."""
    sys.stdout.flush()
    print(message, file=sys.stderr)


def progress(items: Sequence[T], work: str) -> Iterable[T]:
    """A bar on a terminal; elsewhere one line, so that logs stay short."""
    if not sys.stderr.isatty():
        tell(f"{work} ({len(items):,})...")
    return tracked(items, len(items), work)

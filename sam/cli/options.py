"""Flags, and groups of flags that several commands share."""

import dataclasses
import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer


def option(metavar: str, text: str, *flags: str) -> Any:
    """A flag that takes a value. By default it is named after its parameter."""
    return typer.Option(*flags, metavar=metavar, help=text, readable=False)


def switch(flag: str, text: str) -> Any:
    return typer.Option(flag, help=text)


AllowZeroing = Annotated[
    bool, switch("--allow-zeroing", "Set to zero, however large, cells that no solution can keep.")
]
Concordance = Annotated[
    str | None,
    option(
        "SOURCE",
        "A list of accounts and their groups. By default, the sheet Account groups or the table's own.",
    ),
]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer needs it: each parameter that is a dataclass becomes a flag for each field."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: x.annotation for name, x in own.items() if dataclasses.is_dataclass(x.annotation)
    }
    fields = {name: inspect.signature(kind).parameters for name, kind in groups.items()}
    # The file comes first; then the command's own flags, and those that fewer commands share.
    names = (x for kind in groups.values() for base in kind.__mro__ for x in inspect.get_annotations(base))
    every = {name: x for group in (own, *fields.values()) for name, x in group.items() if name not in groups}
    flat = [every[name] for name in dict.fromkeys(["file", *own, *names]) if name in every]

    @wraps(command)
    def run(**given: Any) -> None:
        made = {name: kind(**{x: given.pop(x) for x in fields[name]}) for name, kind in groups.items()}
        command(**made, **given)

    vars(run)["__signature__"] = inspect.Signature([x.replace(kind=x.KEYWORD_ONLY) for x in flat])
    run.__annotations__ = {x.name: x.annotation for x in flat}
    return run

"""End a command that fails with one message and an exit status, and never with a traceback unasked."""

import errno
import inspect
import json
import traceback
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Annotated, Any

import typer

from sam.cli.options import switch
from sam.cli.streams import answer, tell
from sam.errors import ConvergenceError, InfeasibleError, NotProductiveError, SamError

# The warnings that the running command has given.
warned: ContextVar[list[str]] = ContextVar("warned")
_Debug = Annotated[bool, switch("--debug", "Print a traceback if sam itself fails.")]
_ENDINGS = (typer.Exit, typer.Abort, typer.BadParameter, BrokenPipeError)


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    """The command, whose parameters must be flags by now, with --debug as one more."""

    @wraps(command)
    def run(*, debug: bool, **given: Any) -> None:
        warned.set([])
        try:
            command(**given)
        except _ENDINGS:
            raise
        except Exception as error:
            if debug:
                tell(traceback.format_exc())
            kind, message = _describe(error, debug)
            tell(f"Error: {message}")
            if given.get("as_json"):
                answer(json.dumps({"error": {"kind": kind, "message": message}, "warnings": warned.get()}))
            data_fails = isinstance(error, InfeasibleError | NotProductiveError | ConvergenceError)
            raise typer.Exit(1 if data_fails else 2) from None

    flag = inspect.Parameter("debug", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=_Debug)
    vars(run)["__signature__"] = inspect.Signature([*inspect.signature(command).parameters.values(), flag])
    run.__annotations__ = command.__annotations__ | {"debug": _Debug}
    return run


def _describe(error: Exception, debug: bool) -> tuple[str, str]:
    if isinstance(error, SamError):
        return type(error).__name__, str(error)
    if isinstance(error, MemoryError):
        return "MemoryError", "There is not enough memory. Close other programs, or use a smaller table."
    if isinstance(error, OSError) and error.errno == errno.ENOSPC:
        return "OSError", "The disk is full. Make room, and run the command again."
    what = ": ".join(filter(None, [type(error).__name__, " ".join(str(error).split())[:200]]))
    details = "the details above" if debug else "the details: run the command again with --debug"
    return (
        "InternalError",
        f"sam failed unexpectedly ({what}). This is our fault, not yours. Please report it, with {details}.",
    )

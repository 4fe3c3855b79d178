"""Print to the command's two streams. If a reader has gone, as after `| head`, the command still finishes."""

import os
import sys
from typing import TextIO

from sam.wording import printable


def answer(text: str) -> None:
    """Part of the result."""
    _write(sys.stdout, f"{text}\n")


def tell(message: str) -> None:
    """A message or a word on progress, which is no part of the result."""
    _write(sys.stdout, "")
    _write(sys.stderr, f"{message}\n")


def _write(stream: TextIO, text: str) -> None:
    try:
        stream.write(printable(text))
        stream.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())

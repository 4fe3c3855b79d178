"""Show on a terminal that work is going on, once it has taken a second."""

import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from sam.wording import printable

T = TypeVar("T")
_PATIENCE = 1.0
_shown: ContextVar[Any] = ContextVar("progress", default=None)


@contextmanager
def showing() -> Iterator[None]:
    """Whatever is printed meanwhile goes above the line of progress, which is wiped at the end."""
    if not sys.stderr.isatty():
        yield
        return
    from rich import progress
    from rich.console import Console

    display = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    )
    display.add_task("Working", total=None)
    token, timer = _shown.set(display), threading.Timer(_PATIENCE, display.start)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        if display.live.is_started:
            display.stop()
        _shown.reset(token)


def tracked(items: Iterable[T], total: int, work: str) -> Iterator[T]:
    """With a bar of its own, if progress is being shown."""
    if (display := _shown.get()) is None:
        yield from items
        return
    task = display.add_task(printable(work), total=total)
    for item in items:
        yield item
        display.advance(task)
    display.remove_task(task)

"""Jobs away from the caller's thread: one for each of many cases, or one that Ctrl-C can't break into."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from pickle import PicklingError
from threading import Thread
from typing import TypeVar

from sam.errors import SamError

T = TypeVar("T")
R = TypeVar("R")


def parallel_map(job: Callable[[T], R], cases: Sequence[T], executor: Executor | None) -> list[R]:
    """In the order of the cases. Only `submit` is used, so Dask's client serves as well."""
    if executor is None:
        return [job(case) for case in cases]
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        raise SamError(
            f"The executor is {executor!r:.40}. Give one from concurrent.futures, such as "
            "ProcessPoolExecutor()."
        )
    futures = [executor.submit(job, case) for case in cases]
    try:
        return [future.result() for future in futures]
    except BaseException as error:
        for future in futures:
            future.cancel()
        if isinstance(error, PicklingError | AttributeError | TypeError) and _is_unsent(error):
            raise SamError(
                f"The work can't be sent to another process: {error}. Define its functions with def at the "
                "top level of a module, or use a ThreadPoolExecutor."
            ) from error
        raise


def interruptibly(job: Callable[[], R]) -> R:
    """Ctrl-C ends the wait for a long call into C. The call runs on, but keeps no process alive."""
    future: Future[R] = Future()

    def run() -> None:
        try:
            future.set_result(job())
        except BaseException as error:
            future.set_exception(error)

    (thread := Thread(target=run, daemon=True)).start()
    # On Windows, only a wait with a time limit lets Ctrl-C through.
    while thread.is_alive():
        thread.join(0.1)
    return future.result()


def _is_unsent(error: Exception) -> bool:
    return "pickle" in str(error) or "local object" in str(error)

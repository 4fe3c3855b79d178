"""One job for each of many cases, here or on the caller's executor."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import TypeVar

from sam.errors import SamError

T = TypeVar("T")
R = TypeVar("R")


def each(job: Callable[[T], R], cases: Sequence[T], executor: Executor | None) -> list[R]:
    """In the order of the cases. Only `submit` is used, so Dask's client serves as well."""
    if executor is None:
        return [job(case) for case in cases]
    if not hasattr(executor, "submit"):
        raise SamError(
            f"The executor is {executor!r:.40}. Give one from concurrent.futures, such as "
            "ProcessPoolExecutor()."
        )
    futures = [executor.submit(job, case) for case in cases]
    try:
        return [future.result() for future in futures]
    except BaseException:
        for future in futures:
            future.cancel()
        raise

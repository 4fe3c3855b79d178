"""One job for each of many cases, here or on the caller's executor."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from pickle import PicklingError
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


def _is_unsent(error: Exception) -> bool:
    return "pickle" in str(error) or "local object" in str(error)

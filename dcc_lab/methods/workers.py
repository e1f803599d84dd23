"""Spreading a function's evaluations over processes, and counting them on a progress bar."""

from collections.abc import Callable, Iterable
from numbers import Integral
from typing import Any

import numpy as np

from dcc_core import Floats, require
from dcc_lab.bridge.calling import Outcome

__all__: list[str] = []

Mapper = Callable[..., Iterable[Any]]


def mapper(workers: int | Mapper, advance: Callable[[Outcome], Any]) -> Mapper:
    """A `mapper` for `NoisyFunction` that tells `advance` of each outcome as it comes."""
    apply, pieces = (workers, 8) if callable(workers) else _processes(workers)

    def mapped(call: Callable[[Floats], Outcome], items: list[Floats]) -> Iterable[Outcome]:
        vectorised = items[0].ndim == 2  # then the one item is the whole batch
        parts = np.array_split(items[0], min(pieces, len(items[0]))) if vectorised else items
        for outcome in apply(call, parts):
            advance(outcome)
            yield outcome

    return mapped


def _processes(workers: int) -> tuple[Mapper, int]:
    require(
        isinstance(workers, Integral) and (workers >= 1 or workers == -1),
        f"workers must be a number of processes, -1 for one a core, or a function like map, not {workers!r}",
    )
    if workers == 1:
        return map, 1
    try:
        import joblib  # unlike multiprocessing, it can send a lambda or a function from a notebook
    except ModuleNotFoundError as error:
        message = "workers needs joblib: run `pip install joblib`, or pass a process pool's map as workers"
        raise ModuleNotFoundError(message, name="joblib") from error

    def apply(call: Callable[[Floats], Outcome], parts: list[Floats]) -> Iterable[Outcome]:
        return joblib.Parallel(workers, return_as="generator")(map(joblib.delayed(call), parts))

    return apply, joblib.effective_n_jobs(workers)

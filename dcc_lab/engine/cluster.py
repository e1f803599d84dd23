"""Runs on a dask cluster, whose workers may come and go.

joblib's dask backend is not used, since it makes every call in this process if the cluster has one thread.
"""

import logging
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from dcc_lab.engine.processes import WorkersLost

__all__: list[str] = []

T = TypeVar("T")
CONNECT_SECONDS = 4
WORKER_SECONDS = 60  # how long a cluster may be without any worker
ANSWER_SECONDS = 60  # how long the scheduler may be silent
POLL_SECONDS = 0.5
AHEAD = 3  # calls handed to the scheduler for each thread, so that none waits for this process


def on_cluster(calls: Iterable[Callable[[], T]], scheduler: str) -> Generator[T, None, None]:
    """Each call's result, as it ends. The scheduler gives the call of a lost worker to another."""
    with _client(scheduler) as client:
        from distributed import KilledWorker

        try:
            for future in _finished(client, iter(calls), scheduler):
                yield future.result()
        except KilledWorker:
            raise WorkersLost(
                f"several workers of the cluster at {scheduler} died, one after another, on the same run. "
                "Look in their logs, and see that they have enough memory."
            ) from None
        except Exception as error:
            if isinstance(error, CancelledError) or _threads(client) is None:
                raise _no_scheduler(scheduler) from None
            raise


def _finished(client: Any, calls: Iterator[Callable[[], Any]], scheduler: str) -> Iterator[Any]:
    running: set[Any] = set()
    ended: SimpleQueue[Any] = SimpleQueue()
    last_seen, ever_seen = time.monotonic(), False
    while True:
        if (threads := _threads(client)) is None:
            raise _no_scheduler(scheduler)
        if threads:
            last_seen, ever_seen = time.monotonic(), True
        elif time.monotonic() - last_seen > WORKER_SECONDS:
            if not ever_seen:
                raise ValueError(f"the scheduler at {scheduler} has no workers: start `dask worker`")
            raise WorkersLost(
                f"the cluster at {scheduler} has lost all its workers. Start `dask worker` again."
            )
        for call in islice(calls, max(AHEAD * max(threads, 1) - len(running), 0)):
            running.add(future := client.submit(call, pure=False))
            future.add_done_callback(ended.put)
        if not running:
            return
        with suppress(Empty):
            running.remove(future := ended.get(timeout=POLL_SECONDS))
            yield future


def _threads(client: Any) -> int | None:
    """How many runs the cluster can make at once; None if its scheduler no longer answers."""
    deadline = time.monotonic() + ANSWER_SECONDS
    while client.status == "running" and time.monotonic() < deadline:
        try:
            return sum(client.nthreads(callback_timeout=CONNECT_SECONDS).values())
        except Exception:  # the scheduler is busy or gone, and the client's status will soon tell which
            time.sleep(POLL_SECONDS)
    return None


def _no_scheduler(scheduler: str) -> WorkersLost:
    return WorkersLost(
        f"the connection to the dask scheduler at {scheduler} was lost. Start the scheduler and its workers "
        "again, or leave out SCHEDULER to use this machine."
    )


@contextmanager
def _client(scheduler: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('a scheduler needs the dask extra: pip install -e ".[dask]"') from None
    # When the scheduler goes, the client logs tracebacks of its own, which would bury our one line.
    loggers = [logging.getLogger(name) for name in ("distributed.client", "distributed.batched")]

    def silent(_: logging.LogRecord) -> bool:
        return False

    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise ValueError(
            f"no dask scheduler answers at {scheduler}: check the address, and that `dask scheduler` runs"
        ) from None
    for logger in loggers:
        logger.addFilter(silent)
    try:
        yield client
    finally:
        with suppress(OSError, CancelledError):
            client.close()
        for logger in loggers:
            logger.removeFilter(silent)

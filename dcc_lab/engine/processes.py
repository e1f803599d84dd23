"""New worker processes on this machine, which end when the process that started them does."""

import os
import threading
import time
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import BrokenExecutor, as_completed
from typing import TypeVar

import joblib
from joblib.externals.loky import ProcessPoolExecutor

__all__: list[str] = []

T = TypeVar("T")
WATCH_SECONDS = 0.5
ONE_THREAD = dict.fromkeys(["MKL_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
# Workers start with python -m, where a random.py in the working folder would hide the real one. Once
# started, they take this process's import path, so a user's own jobs are still found.
SAFE_PATH = {"PYTHONSAFEPATH": "1"}


class WorkersLost(OSError):
    """The runs stopped because of the workers, and not because of anything in a job."""


class OtherCode(ValueError):
    """A worker does not have the code that this process would run."""


def on_this_machine(calls: Sequence[Callable[[], T]], workers: int) -> Generator[T, None, None]:
    """Each call's result, as it ends. Even a single worker is a new process, and serves these calls alone."""
    count = min(joblib.effective_n_jobs(workers), len(calls))
    environment = ONE_THREAD | dict(os.environ) | SAFE_PATH
    pool = ProcessPoolExecutor(count, initializer=end_with, initargs=(os.getpid(),), env=environment)
    try:
        for future in as_completed([pool.submit(call) for call in calls]):
            yield future.result()
    except BrokenExecutor as error:
        if "un-serialize" in str(error):  # loky's word for a job that a worker could not import
            raise OtherCode("a new process cannot import the job") from None
        raise WorkersLost(
            "a worker process was killed or crashed. If memory ran out, use fewer workers, as with JOBS=1."
        ) from None
    finally:
        pool.shutdown(kill_workers=True)


def end_with(parent: int) -> None:
    """Make this process exit once its parent has gone, even if that was killed with no chance to tidy up."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(WATCH_SECONDS)
        os._exit(1)

    if os.name == "posix":  # on Windows a process keeps its dead parent's id
        threading.Thread(target=watch, daemon=True).start()

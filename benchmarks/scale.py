"""One run's time and memory. This module imports no more than a worker of the runner does."""

import re
import resource
import sys
import time
from dataclasses import replace
from pathlib import Path

from dcc_lab import generate_book
from dcc_lab.study.runner import Job


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, getrusage would count the parent's peak too
        return int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) * 1024 / 1e6
    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


def measure_size(orders: int, lines: int, evaluations: int) -> tuple[float, float]:
    """The seconds of a run after warm-up, and this process's peak memory."""
    job = Job("scale", generate_book(orders, orders, lines), "dcc-idvca", evaluations, 1, 1)
    replace(job, evaluations=6000).compute()
    start = time.perf_counter()
    job.compute()
    return time.perf_counter() - start, peak_megabytes()

"""Whole runs in parallel, each saved as it ends, so that an interrupted study goes on.

Only what a worker computed from the files is ever saved. This process may be a notebook's kernel, in which
anything can have been changed, so the runs that it computes itself stay out of the cache.
"""

import sys
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from functools import lru_cache, partial

import numpy as np
from tqdm import tqdm

from dcc_lab.engine.cache import Arrays, Cache
from dcc_lab.engine.cluster import CONNECT_SECONDS, WORKER_SECONDS, on_cluster
from dcc_lab.engine.jobs import BaseJob, classes_of, digest
from dcc_lab.engine.loaded import loaded
from dcc_lab.engine.processes import OtherCode, WorkersLost, on_this_machine
from dcc_lab.engine.sources import PROJECT, Names, importable, imported_by

__all__ = ["CONNECT_SECONDS", "WORKER_SECONDS", "run_jobs"]

BAR = "{percentage:3.0f}%|{bar}| {desc}, {elapsed} gone, {remaining} left"
MOST_NAMED = 3  # of the functions and constants that differ from a worker's
STAMP = "code as loaded"  # saved with a run's arrays: the digest of what its worker had in memory


def run_jobs(
    jobs: Iterable[BaseJob], *, workers: int = -1, cache: Cache | None = None, scheduler: str = ""
) -> dict[str, Arrays]:
    """Compute runs in parallel, behind a progress bar that estimates the time left.

    Parameters
    ----------
    jobs : iterable of BaseJob
        The runs. One that is given twice is computed once.
    workers : int
        The number of processes on this machine; -1 starts one for each core.
    cache : Cache, optional
        Where finished runs are looked up and saved, by this process alone. Without a cache, every run is
        computed afresh. So are those of a job that a notebook or a script defines, and those whose code
        has been changed in this process; a line on standard error says so.
    scheduler : str
        The address of a dask scheduler, whose workers then compute every run.

    Returns
    -------
    dict
        Each job's arrays, by the job's `key`.

    Raises
    ------
    OSError
        If a worker process is killed or the cluster is lost. The runs that had finished stay in the cache.

    Examples
    --------
    >>> from dcc_lab import generate_book
    >>> from dcc_lab.engine import Job
    >>> job = Job("small", generate_book(8, seed=1), "nsga2", evaluations=6000, run=1, study_seed=1)
    >>> job.result(run_jobs([job], workers=1)[job.key]).objectives.shape[1]
    2
    """
    distinct = {job.key: job for job in jobs}
    groups: dict[tuple[Names, Names], list[BaseJob]] = {}
    # Long runs go first, so that no worker is left alone with one at the end.
    for job in sorted(distinct.values(), key=lambda job: -job.cost):
        classes = classes_of(job)
        local = tuple(kind.__name__ for kind in classes if not importable(kind))
        groups.setdefault((imported_by(classes)[0], local), []).append(job)
    batches = [_Batch(group, modules, local, cache) for (modules, local), group in groups.items()]
    done = {key: arrays for batch in batches for key, arrays in batch.cached().items()}
    if len(done) == len(distinct):
        return done
    total = sum(job.cost for key, job in distinct.items() if key not in done)
    count = f"{len(done)}/{len(distinct)} runs"
    try:
        with tqdm(total=total, desc=count, bar_format=BAR, mininterval=1, smoothing=0) as bar:
            for batch in batches:
                with closing(batch.computed(workers, scheduler)) as results:
                    for key, arrays in results:
                        done[key] = arrays
                        bar.set_description_str(f"{len(done)}/{len(distinct)} runs", refresh=False)
                        bar.update(distinct[key].cost)
    except WorkersLost as error:
        kept = (
            f"Finished runs are cached ({len(done)} of {len(distinct)}): the same command goes on from them."
        )
        raise WorkersLost(f"{error} {kept if cache else 'Then give the same command again.'}") from None
    return done


class _Batch:
    """Jobs that need the same modules. No other job's imports can have changed the workers that they get."""

    def __init__(self, jobs: Sequence[BaseJob], modules: Names, local: Names, cache: Cache | None) -> None:
        if local:  # no file tells what such a class runs, so it may be anything of ours
            modules = tuple(name for name in sys.modules if name.partition(".")[0] in PROJECT)
            if cache:
                _say(f"These runs are not cached, since {local[0]} is not defined in a module of its own.")
        self.waiting, self.cache = {job.key: job for job in jobs}, None if local else cache
        self.modules, self.loaded = modules, loaded(modules)
        self.stamp = digest(self.loaded)

    def cached(self) -> dict[str, Arrays]:
        """The runs that a worker with this very code has finished already."""
        found = {}
        for key in list(self.waiting):
            if self.cache and (arrays := self.cache.load(key)) and arrays.pop(STAMP, None) == self.stamp:
                found[key] = arrays
                del self.waiting[key]
        return found

    def computed(self, workers: int, scheduler: str) -> Generator[tuple[str, Arrays], None, None]:
        """The other runs: from the workers, or from this process if its code is not theirs."""
        compute = partial(_compute, modules=self.modules, stamp=self.stamp, shared=bool(scheduler))
        calls = [partial(compute, job, job.code) for job in self.waiting.values()]
        if calls and (self.cache or scheduler or workers != 1):
            try:
                results = on_cluster(calls, scheduler) if scheduler else on_this_machine(calls, workers)
                with closing(results):
                    for key, arrays in results:
                        if self.cache:
                            self.cache.save(key, arrays | {STAMP: np.array(self.stamp)})
                        del self.waiting[key]
                        yield key, arrays
            except OtherCode as error:
                self._report(error, scheduler)
        for key, job in self.waiting.items():
            yield key, job.compute()

    def _report(self, error: OtherCode, scheduler: str) -> None:
        reason, *theirs = error.args
        if theirs and (changed := sorted({name for name, _ in self.loaded.items() ^ theirs[0].items()})):
            reason += f" ({', '.join(changed[:MOST_NAMED])})"
        if scheduler:
            raise ValueError(f"{reason}. Install the same checkout everywhere, and restart Python.") from None
        _say(f"These runs are computed in this process, and not cached: {reason}. A restart ends that.")


def _say(text: str) -> None:
    tqdm.write(text, file=sys.stderr)


def _compute(job: BaseJob, code: str, modules: Names, stamp: str, shared: bool) -> tuple[str, Arrays]:
    """What a worker does. A cluster's is shared with other work, so it must look at its code each time."""
    own = loaded(modules) if shared else _as_imported(modules)
    if job.code != code or digest(own) != stamp:
        raise OtherCode("the code or the libraries here differ from a worker's", own)
    return job.key, job.compute()


_as_imported = lru_cache(loaded)

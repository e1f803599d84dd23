"""Checking a folder of results: that its runs follow from the code, and all else from its runs."""

import sys
from collections.abc import Hashable, Iterator, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dcc_lab.driver import studies
from dcc_lab.driver.derived import Report, check_drawings, check_pages
from dcc_lab.driver.saved import Saved, holds_study, open_study, record_in
from dcc_lab.engine import Arrays, BaseJob, RunTable
from dcc_lab.engine.places import FIGURES, INSTALLED, SHIPPED
from dcc_lab.engine.runner import run_jobs
from dcc_lab.engine.table import Row, faults, place

__all__ = ["differences", "verify"]

RUNS_OF_EACH = 2  # in a sample: of each method, case, setting and separately run budget
MOST_OF_A_TABLE = 40


def _sample(table: RunTable, seed: int) -> list[BaseJob]:
    """Some jobs of each kind. Where there are too many kinds, one job of as many as there is room for."""
    by_kind: dict[Hashable, dict[str, BaseJob]] = {}
    for job in table.jobs:
        by_kind.setdefault(job.kind, {})[job.key] = job
    kinds, rng = [list(jobs.values()) for jobs in by_kind.values()], np.random.default_rng(seed)
    # Kinds of one size draw the same run numbers, so tables that share runs share their samples too.
    drawn = [
        (turn, rng.random(), jobs[k])
        for jobs in kinds
        for turn, k in enumerate(np.random.default_rng(seed).permutation(len(jobs))[:RUNS_OF_EACH])
    ]
    return [job for *_, job in sorted(drawn, key=lambda item: item[:2])[:MOST_OF_A_TABLE]]


def _same(old: Any, new: Any) -> bool:
    if pd.isna(old) or pd.isna(new):
        return all(pd.isna(value) or value == "" for value in (old, new))
    if isinstance(old, Real) and isinstance(new, float):
        return bool(np.isclose(float(old), new, rtol=1e-9, atol=0))
    return bool(old == new)


def differences(table: RunTable, saved: pd.DataFrame, done: Mapping[str, Arrays]) -> Iterator[str]:
    """How saved rows differ from the design, from their own rescoring, and from the runs in `done`."""
    yield from (f"{table.file.as_posix()}, {fault}" for fault in faults(table, saved, done))
    yield from _value_differences(table, saved, done)


def _value_differences(
    table: RunTable, saved: pd.DataFrame, done: Mapping[str, Arrays], earlier: bool = False
) -> Iterator[str]:
    """Put the recomputed runs in their places, score the table again, and compare it with the saved one.

    An earlier release's table may have columns that today's lacks, and lack some that today's has.
    """
    file, old = table.file.as_posix(), saved.to_dict("records")
    rows, headings = list(old), dict[int, Row]()
    for entry, own in zip(table.entries, table.match(saved)[0], strict=True):
        headings |= dict.fromkeys(own, entry.heading)
        if entry.job.key in done and len(fresh := table.rows(entry, done[entry.job.key])) == len(own):
            for k, row in zip(own, fresh, strict=True):
                rows[k] = old[k] | row if earlier else row
    try:
        right = table.as_saved(pd.DataFrame(rows))
        new = (table.rescore(right) if table.rescore else right).sort_index().to_dict("records")
    except (KeyError, TypeError, ValueError) as error:
        yield f"{file} cannot be scored: {error!r}"
        return
    for k, heading in headings.items():
        for column in old[k] if earlier else old[k] | new[k]:
            if not _same(was := old[k].get(column), value := new[k].get(column, np.nan)):
                where = f"{file}, {place(heading)}"
                yield f"{where}: {column} is {was!r} in the table, and {value!r} when recomputed"


def _open(folder: Path, name: str) -> list[Saved]:
    known = {manifest.target: manifest for manifest in studies.manifests()}
    if name and name not in known:
        raise ValueError(f"unknown study {name!r}: choose from {', '.join(known)}")
    found = []
    for manifest in [known[name]] if name else known.values():
        if holds_study(folder, manifest):
            found.append(open_study(folder, manifest))
        elif name or folder == SHIPPED / "figures":
            raise ValueError(f"{record_in(folder, manifest)} is missing: build {manifest.target} first")
    if not found:
        raise ValueError(f"{folder} holds no study: that needs a provenance.json and per-run tables")
    return found


def _check_runs(saved: Saved, done: Mapping[str, Arrays], report: Report) -> bool:
    """Returns whether the tables have the right rows, so that they can be drawn."""
    sound, values = True, list[str]()
    for table in saved.tables:
        if table.name not in saved.runs:
            if saved.complete:
                report.differences.append(f"{table.file.as_posix()} is missing")
        elif table.entries:
            rows = faults(table, saved.runs[table.name], done)
            report.differences += [f"{table.file.as_posix()}, {fault}" for fault in rows]
            values += _value_differences(table, saved.runs[table.name], done, saved.earlier)
            sound = sound and not rows
    report.differences += values
    if values and saved.earlier:
        report.notes.append(
            f"{saved.manifest.target}: only the paper's eight algorithms keep their results from one "
            "release to the next. To check the runs of our own solvers, use the release that wrote them."
        )
    elif values:
        report.notes.append(
            f"{saved.manifest.target}: recomputed runs are promised to be equal on x86-64 Linux with the "
            f"versions in {saved.manifest.provenance}; see docs/reproducing.md."
        )
    return sound


def _unchecked(folder: Path, found: list[Saved], report: Report, alone: bool) -> list[str]:
    """The files that no check has read. Where one study is checked `alone`, the others stand for theirs."""
    checked = {*report.pages, *(folder / file for file in report.files)}
    for saved in found:
        checked |= {record_in(folder, saved.manifest), *(folder / table.file for table in saved.tables)}
    files = [file for file in sorted(folder.rglob("[!.]*")) if file.is_file() and file not in checked]
    names = [file.relative_to(folder).as_posix() for file in files if file.suffix != ".ipynb"]
    if alone:
        others = [m for m in studies.manifests() if m is not found[0].manifest and holds_study(folder, m)]
        names = [name for name in names if not name.startswith(tuple(m.target for m in others))]
        names += [f"the study {manifest.target}" for manifest in others]
    return names


def check(
    folder: Path,
    everything: bool = False,
    seed: int = 0,
    jobs: int = -1,
    scheduler: str = "",
    study: str = "",
) -> Report:
    """`verify`, with a full account of what was checked and what was not."""
    folder, report = Path(folder).resolve(), Report()
    found = _open(folder, study)
    if earlier := [saved.manifest.target for saved in found if saved.earlier]:
        report.notes.append(
            f"An earlier release wrote the results of {', '.join(earlier)}. Their runs are checked, but "
            "not their tables and figures, which this release words and draws differently."
        )
    report.notes += [note for saved in found for note in saved.notes]

    tables = [table for saved in found for table in saved.tables if table.name in saved.runs]
    wanted = [job for table in tables for job in (table.jobs if everything else _sample(table, seed))]
    done = run_jobs(wanted, workers=jobs, scheduler=scheduler)
    report.recomputed, report.runs = len(done), len({job.key for table in tables for job in table.jobs})
    sound = [saved for saved in found if _check_runs(saved, done, report) and not saved.earlier]

    check_drawings(sound, jobs, report)
    if folder == FIGURES and not INSTALLED:
        check_pages(report)
    report.unchecked += _unchecked(folder, found, report, alone=bool(study))
    if report.unchecked:
        report.notes.append(f"Not checked: {', '.join(report.unchecked)}.")
    return report


def verify(
    folder: Path,
    *,
    everything: bool = False,
    seed: int = 0,
    jobs: int = -1,
    scheduler: str = "",
    study: str = "",
) -> tuple[int, list[str]]:
    """Check a folder of results, as `make verify` does.

    Each per-run table must hold exactly its study's runs. A sample of the runs is recomputed, ignoring the
    cache. Every table, figure and generated page is then drawn again from the runs, and compared.
    Whatever could not be checked is named on standard error.

    Parameters
    ----------
    folder : Path
        A folder that a build wrote, such as figures/.
    everything : bool
        Recompute every run, and not just a sample.
    seed : int
        Chooses the sample.
    jobs : int
        The number of worker processes; -1 starts one for each core.
    scheduler : str
        The address of a dask scheduler, whose workers then recompute the runs.
    study : str
        Check this study alone, such as "audit".

    Returns
    -------
    recomputed : int
        The number of runs that were recomputed.
    differences : list of str
        A sentence for each difference; empty if there is none.

    Examples
    --------
    >>> recomputed, differences = verify(Path("figures"), study="audit")  # doctest: +SKIP
    """
    report = check(folder, everything, seed, jobs, scheduler, study)
    for note in report.notes:
        print(note, file=sys.stderr)
    return report.recomputed, report.differences

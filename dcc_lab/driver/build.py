"""Building a study's outputs: first all runs behind one progress bar, then the notebooks."""

import re
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from dcc_lab.driver import notebooks, readme, studies
from dcc_lab.driver.changes import changed_verdicts
from dcc_lab.driver.drawing import Drawn, Order, Parameters, drawing, execute, order_of, study_of
from dcc_lab.driver.guide import command, write_guide
from dcc_lab.driver.provenance import provenance
from dcc_lab.driver.saved import open_study, protocol_in
from dcc_lab.engine import Manifest, RunTable, Study
from dcc_lab.engine.places import FIGURES, ROOT, write_whole
from dcc_lab.engine.study import departures, folders_of
from dcc_lab.engine.table import refuse_faults

__all__ = ["build", "other_notebooks", "redraw"]

PROTOCOL = ("runs", "seed", "budget_scale", "reading")


def build(name: str, parameters: Parameters) -> None:
    """Build one target, as `make` does: compute the runs that the cache lacks, and execute the notebooks.

    Parameters
    ----------
    name : str
        A study, such as "figures" or "audit", or a part of one, such as "table3".
    parameters : mapping
        Values for the notebooks' parameters, which are the fields of `dcc_lab.engine.Study`.

    Examples
    --------
    >>> build("table5", {"runs": 5, "output_dir": "build/first-look"})  # doctest: +SKIP
    """
    if name not in (targets := studies.targets()):
        raise ValueError(f"there is no target {name!r}: choose from {', '.join(targets)}")
    _carry_out([order_of(name, targets[name], _with_own_protocol(parameters, targets[name]))])


def redraw(parameters: Parameters) -> None:
    """Draw every study from its saved per-run tables, as `make redraw` does, and compute no runs.

    The user's own results in the output folder are read before the shipped ones.

    Parameters
    ----------
    parameters : mapping
        Values for the notebooks' parameters, which are the fields of `dcc_lab.engine.Study`.

    Examples
    --------
    >>> redraw({"output_dir": "build/redrawn"})  # doctest: +SKIP
    """
    orders = []
    for manifest in studies.manifests():
        given = _with_own_protocol({**parameters, "redraw": True}, manifest)
        if _home(manifest, study_of(Study, given)):
            orders.append(order_of(manifest.target, manifest, given))
    if not orders:
        raise ValueError(f"{study_of(Study, parameters).saved} holds no study to redraw: build it first")
    _carry_out(orders)


def other_notebooks(only: str = "", jobs: int = -1, output_dir: str = "") -> None:
    """Execute the notebooks that belong to no study, or those of them in the comma-separated `only`."""
    taken = {number for manifest in studies.manifests() for number in manifest.notebooks}
    paths = {number: path for number, path in sorted(notebooks.every().items()) if number not in taken}
    numbers = [number.strip().zfill(2) for number in only.split(",")] if only else list(paths)
    if others := set(numbers) - set(paths):
        raise ValueError(
            f"only takes some of {', '.join(paths)}, not {min(others)!r}: a study builds its own"
        )
    study = Study(jobs=jobs, output_dir=output_dir)
    folder = study.folder if output_dir else ROOT / "notebooks"
    for path, text in execute({paths[number]: {} for number in numbers}, study.jobs).items():
        write_whole(folder / path.name, str(text))
    print(f"Wrote them to {folder}")


def _with_own_protocol(parameters: Parameters, manifest: Manifest) -> Parameters:
    """A folder is redrawn under the protocol that it was built with, unless another is asked for."""
    if not (parameters.get("redraw") and parameters.get("output_dir")) or parameters.keys() & PROTOCOL:
        return parameters
    folder = study_of(Study, parameters).folder
    protocols = (protocol_in(folder, study) for study in [manifest, *studies.manifests()])
    return departures(next(filter(None, protocols), {})) | dict(parameters)


def _home(manifest: Manifest, study: Study) -> Path | None:
    """The first folder in which the whole study was built under this protocol: the user's, or the saved."""
    return next((own for own in folders_of(study) if protocol_in(own, manifest) == study.protocol), None)


def _carry_out(orders: Sequence[Order]) -> None:
    """Build targets that share a folder and their workers."""
    study = orders[0].study
    if study.folder == FIGURES and not study.is_full:
        raise ValueError("figures/ holds the full protocol alone: choose another output_dir")
    study.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=study.folder):  # better refused now than after the runs
        pass
    if study.redraw:
        orders = [order for order in map(_with_inputs, orders) if order.notebooks]
    else:
        for order in orders:
            order.study.compute(
                job for table in _needed(order, order.manifest.tables(order.study)) for job in table.jobs
            )

    with drawing(orders, study.jobs) as drawn:
        pairs = [pair for pair in zip(orders, drawn, strict=True) if _usable(*pair)]
        said = [line for pair in pairs for line in _keep(*pair)]
    if not (orders := [order for order, _ in pairs]):
        raise ValueError("nothing could be redrawn from these per-run tables")
    if orders[0].whole or orders[0].in_place:
        write_guide(study.folder)
    if orders[0].in_place:
        for page in readme.pages():
            write_whole(page, readme.refreshed(page))
    print(f"Wrote {', '.join(order.name for order in orders)} to {study.folder}", *said, sep="\n")
    if study.redraw:
        print("Nothing was recomputed: every result was drawn from the saved per-run tables.")


def _needed(order: Order, tables: Iterable[RunTable]) -> list[RunTable]:
    return [table for table in tables if order.whole or table.name in order.manifest.parts[order.name].tables]


def _with_inputs(order: Order) -> Order:
    """Find and check the tables to redraw from. Of an earlier release's, draw what can still be drawn."""
    home = _home(order.manifest, order.study)
    saved = open_study(home, order.manifest) if home else None
    if saved and saved.earlier:
        print(f"An earlier release wrote the results of {order.name} in {home}", *saved.notes, sep="\n")
        if left := [path.name for path in order.notebooks if path.name[:2] not in saved.drawable]:
            print(f"Not redrawn: {', '.join(left)}. {_advice(order)}")
        order = order.only(saved.drawable)._replace(may_fail=True)
        if not order.notebooks:
            return order
    tables = _needed(order, saved.tables if saved else order.manifest.tables(order.study))
    if saved and (saved.earlier or home != order.study.saved):  # a user's own study is never mixed with ours
        sources = [
            (table, saved.folder) for table in tables if saved.complete or table.name not in saved.unfit
        ]
    else:
        sources = [(table, replace(table, study=order.study).source) for table in tables]
    for folder in dict.fromkeys(folder for _, folder in sources):
        print(f"Reading the per-run tables of {order.name} from {folder}", flush=True)
    for table, folder in sources:
        refuse_faults(table, table.read(folder), folder)
    record = {order.record: home} if home and order.whole else {}  # the provenance is that of the runs
    return order._replace(inputs={table.file: folder for table, folder in sources} | record)


def _advice(order: Order) -> str:
    again = command(order.manifest.target, order.study.protocol)
    if order.study.output_dir:
        again += f" OUTPUT_DIR={order.study.folder}"
    return f"The old files stay as they are; `{again}` computes today's study in their place."


def _usable(order: Order, drawn: Drawn) -> bool:
    """From an earlier release's tables, keep nothing that was half drawn, or drawn partly from ours."""
    if not order.may_fail:
        return True
    lent = [file for file in drawn.files() if file.name.endswith("_runs.csv") and file not in order.inputs]
    reasons = drawn.failures or [f"its notebooks now need {file.as_posix()}" for file in lent]
    if reasons:
        print(f"Not redrawn, {order.name}: {'; '.join(reasons)}. {_advice(order)}")
    return not reasons


def _keep(order: Order, drawn: Drawn) -> list[str]:
    """Put the outputs in their places. Returns what to say of them."""
    study = order.study
    # Copied, not moved: a moved file would keep the scratch folder's private permissions.
    files = {
        study.folder / file: (drawn.folder / file).read_bytes()
        for file in drawn.files()
        if order.whole or re.match(rf"{order.name}[_.]", file.name)
    }
    if order.whole:
        if not study.redraw:
            files[study.folder / order.record] = provenance(study).encode()
        for path, text in drawn.texts.items():
            files[path if order.in_place else study.folder / path.name] = text.encode()
    for path, content in files.items():
        write_whole(path, content)
    return [] if order.in_place else changed_verdicts(order.manifest, study, drawn.folder)

"""The guide to a folder of results, its README.md: each output with its caption, notebook and command."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from dcc_lab.driver import notebooks
from dcc_lab.driver.studies import manifests
from dcc_lab.engine import Manifest, Output
from dcc_lab.engine.outputs import markdown
from dcc_lab.engine.places import FIGURES, INSTALLED, write_whole
from dcc_lab.engine.study import departures
from dcc_lab.engine.table import read_record

__all__ = ["guide", "write_guide"]

ENDINGS = ("png", "md", "pdf", "tex", "csv")  # the best to look at first
MARK = "<!-- Generated from the manifests of the studies by each build. -->"
OPENING = f"""{MARK}
# Tables and figures

This folder holds the results. Each figure is saved as `.png` and `.pdf`, with its plotted numbers as `.csv`.
Each table is saved as `.md`, `.tex` and `.csv`.

Every result is drawn from the per-run tables that are linked under "runs". A per-run table records what each
run of an algorithm found. Its column `front` lists the run's best trade-offs, which for scheduling are pairs
of total earliness and total tardiness in days, written as `earliness/tardiness`.

The last column gives the command that builds a result. Add `REDRAW=1` to draw it from the saved per-run
tables without computing the runs again.
"""


def guide(folder: Path) -> str:
    """The guide to whatever the folder holds."""
    return "\n".join([OPENING, *filter(None, (_section(manifest, folder) for manifest in manifests()))])


def write_guide(folder: Path) -> None:
    """Write the folder's README.md, unless it has one that is somebody's own."""
    page = folder / "README.md"
    if not page.exists() or MARK.encode() in page.read_bytes():
        write_whole(page, guide(folder))


def command(target: str, protocol: Mapping[str, Any]) -> str:
    """What to type to build a target under a protocol."""
    start = f"dcc figures {target}".removesuffix(" figures") if INSTALLED else f"make {target}"
    return start + "".join(f" {name.upper()}={value}" for name, value in departures(protocol).items())


def _links(files: Iterable[tuple[str, Path]], folder: Path) -> list[str]:
    return [f"[{text}]({file.as_posix()})" for text, file in files if (folder / file).exists()]


def _section(manifest: Manifest, folder: Path) -> str:
    record, protocol, note = Path(manifest.subfolder, manifest.provenance), {}, ""
    if (folder / record).exists():
        protocol = read_record(folder / record)["protocol"]
        extent = "**do not use the full protocol**" if departures(protocol) else "use the full protocol"
        note = (
            f"These results {extent}. [{record.name}]({record.as_posix()}) records the number of runs, "
            "the seed, the machine and the versions of the libraries.\n\n"
        )
    rows = [row for output in manifest.outputs if (row := _row(manifest, output, folder, protocol))]
    return f"## {manifest.title}\n\n{note}{markdown(pd.DataFrame(rows))}" if rows else ""


def _row(manifest: Manifest, output: Output, folder: Path, protocol: Mapping[str, Any]) -> dict[str, str]:
    files = [(ending, Path(manifest.subfolder, f"{output.stem}.{ending}")) for ending in ENDINGS]
    first = _links(((output.label, file) for _, file in files), folder)
    if not first:
        return {}
    runs = [(name, Path(manifest.subfolder, f"{name}_runs.csv")) for name in output.runs]
    home = Path("../notebooks" if folder == FIGURES and not INSTALLED else "")
    notebook = _links([(output.notebook, home / notebooks.find(output.notebook).name)], folder)
    target = output.target or manifest.target
    return {
        "output": first[0],
        "what it shows": output.caption.replace("|", r"\|"),
        "files": " ".join(_links(files, folder)),
        "runs": " ".join(_links(runs, folder)),
        "notebook": "".join(notebook) or output.notebook,
        "command": f"`{command(target, protocol)}`",
    }

"""Writing tables and figures, byte for byte the same from the same numbers."""

import io
import re
import sys
from importlib import import_module
from pathlib import Path

import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure

from dcc_lab.engine import latex
from dcc_lab.engine.places import write_whole

__all__ = ["csv_text", "markdown", "save_csv", "save_figure", "save_table"]

DIGITS = "%.10g"


def csv_text(numbers: pd.DataFrame) -> str:
    return numbers.to_csv(index=False, float_format=DIGITS, lineterminator="\n")


def save_csv(folder: Path, name: str, numbers: pd.DataFrame) -> None:
    write_whole(folder / f"{name}.csv", csv_text(numbers))


def markdown(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.astype(str).to_numpy().tolist()]
    return "".join("| " + " | ".join(row) + " |\n" for row in rows)


def save_table(folder: Path, name: str, numbers: pd.DataFrame, shown: pd.DataFrame, caption: str) -> str:
    """Write the numbers as .csv and the printed table as .md and .tex. Returns the Markdown.

    `caption` is printed below the table. The .tex also has a short one above it, from the study's manifest.
    """
    text = f"{markdown(shown)}\n{caption}\n"
    tex = latex.table(shown, *_caption_and_label(folder, name), notes=caption)
    save_csv(folder, name, numbers)
    write_whole(folder / f"{name}.md", text)
    write_whole(folder / f"{name}.tex", tex)
    return text


def _caption_and_label(folder: Path, name: str) -> tuple[str, str]:
    """The study that saves a table has been imported, so no other need be loaded to find its manifest."""
    files = sorted(Path(__file__).parents[1].glob("*/manifest.py"))
    loaded = [package for file in files if (package := f"dcc_lab.{file.parent.name}") in sys.modules]
    manifests = filter(None, (getattr(import_module(f"{own}.manifest"), "MANIFEST", None) for own in loaded))
    for manifest in manifests:
        for output in manifest.outputs:
            if output.stem == name and manifest.subfolder in ("", folder.name):
                return output.caption, ":".join(filter(None, ("tab", manifest.subfolder, name)))
    return name.replace("_", " ").capitalize(), "tab:" + re.sub(r"[^\w-]", "-", name, flags=re.ASCII)


def save_figure(folder: Path, name: str, figure: Figure, numbers: pd.DataFrame | None = None) -> None:
    """Write .png and .pdf, and the plotted numbers as .csv."""
    for kind, metadata in ("png", {"Software": None}), ("pdf", {"CreationDate": None}):
        buffer = io.BytesIO()
        with mpl.rc_context({"pdf.fonttype": 42}):
            figure.savefig(buffer, format=kind, dpi=200, metadata=metadata)
        write_whole(folder / f"{name}.{kind}", buffer.getvalue())
        figure.set_layout_engine("none")  # laid out once: doing it again for each picture doubles the time
    if numbers is not None:
        save_csv(folder, name, numbers)

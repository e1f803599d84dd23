"""What a notebook says of its own run: whether it is the shipped one, and how to repeat it."""

import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from IPython.display import Markdown

from dcc_lab import stats
from dcc_lab.driver import notebooks
from dcc_lab.driver.changes import LARGEST_FAMILY, fewest_runs
from dcc_lab.engine.places import ROOT
from dcc_lab.engine.study import Study

__all__ = ["closing", "opening"]

SHIPPED_RUN = "In the shipped run"  # opens each written remark on a result
NO_EFFECT = ("jobs", "scheduler", "redraw")  # on the results, so a saved notebook must not depend on them


def opening(study: Study) -> Markdown:
    """Say whether the written remarks apply to this run, and whether it has too few runs for its tests."""
    if study.is_full:
        return Markdown(f'These are the shipped parameters, so the remarks marked "{SHIPPED_RUN}" apply.')
    shipped = Study().protocol
    changed = ", ".join(f"`{name} = {x!r}`" for name, x in study.protocol.items() if x != shipped.get(name))
    return Markdown(
        f'**This is not the shipped run:** it has {changed}. A remark marked "{SHIPPED_RUN}" may be false '
        f"of the results that you see. The tables, figures and verdicts are this run's.{_too_few(study.runs)}"
    )


def closing(number: str, values: Mapping[str, Any], folder: Path | str | None = None) -> Markdown:
    """Say where a notebook wrote its files, if it wrote any, and give the command that repeats its run.

    `values` is the notebook's `globals()`, from which its parameters are read.
    """
    path = notebooks.find(number)
    names = notebooks.parameters_of(path)
    given = {name: values[name] for name in names if name not in NO_EFFECT and values[name] not in ("", None)}
    if folder is None:
        where = "This notebook wrote no files."
    elif _is_scratch(given.get("output_dir", "")):
        own = Path(folder).relative_to(Path(given.pop("output_dir")).resolve())
        usual = Study(**{name: given[name] for name in given.keys() & {*Study().protocol, "reading"}}).folder
        where = f"A build ran this notebook, and put its files in `{_shown(usual / own)}` or its OUTPUT_DIR."
    else:
        where = f"This notebook wrote its files to `{_shown(Path(folder).resolve())}`."
    words = ["papermill", _shown(path), f"build/{path.name}"]
    for name, value in given.items():
        words += ["-p", name, str(value)]
    text = (
        f"{where} To repeat it from a terminal, activate the project's environment and run this in the "
        f"project's folder:\n\n```sh\nmkdir -p build\n{shlex.join(words)}\n```"
    )
    if "redraw" in names:
        text += "\n\nAdd `-p redraw True` to draw from the saved per-run tables instead of computing them."
    return Markdown(text + _too_few(given["runs"]) if "runs" in given else text)


def _too_few(runs: int) -> str:
    if runs >= (enough := fewest_runs(LARGEST_FAMILY)):
        return ""
    which = "no rank-sum test between two methods can"
    if runs >= fewest_runs(1):
        which = "a test that Holm's method corrects for many others cannot"
    return (
        f"\n\n**Too few runs.** With {runs} runs of each method, {which} reach p < {stats.ALPHA}, whatever "
        f'the results. "No difference found" then means nothing. Set `runs` to {enough} or more.'
    )


def _is_scratch(output_dir: str) -> bool:
    """A build has its notebooks write to a temporary folder, whose name must not reach the saved notebook."""
    return Path(output_dir).parent.name.startswith("dcc-build-")


def _shown(path: Path) -> str:
    return path.relative_to(ROOT).as_posix() if path.is_relative_to(ROOT) else str(path)

"""A table of results in its two forms: the numbers that programs read, and the text that people do."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dcc_lab.engine.outputs import save_csv, save_table
from dcc_lab.study.wording import label

__all__: list[str] = []


class Finding(NamedTuple):
    """A table as numbers and as it is printed, with its caption. `name` starts the names of its files."""

    name: str
    numbers: pd.DataFrame
    shown: pd.DataFrame
    sentence: str

    def save(self, folder: Path, name: str = "", runs: pd.DataFrame | None = None) -> str:
        """Write the table with its caption, and the runs behind it if given. Returns the Markdown.

        A `name` given here follows the finding's own, as in audit_holding.csv.
        """
        stem = f"{self.name}_{name}" if name else self.name
        if runs is not None:
            save_csv(folder, f"{stem}_runs", runs)
        return save_table(folder, stem, self.numbers, self.shown, self.sentence)


def _cell(value: Any, form: str) -> str:
    if pd.isna(value):
        return ""
    return "none" if value == np.inf else label(form.format(value))


def formatted(numbers: pd.DataFrame, **columns: tuple[str, str]) -> pd.DataFrame:
    """The named columns, each under its heading and in its format. Stored names are put into words."""
    return pd.DataFrame(
        {heading: [_cell(v, form) for v in numbers[name]] for name, (heading, form) in columns.items()}
    )

"""Which options the multiverse analysis tries, now and in folders of results of format version 2."""

from collections.abc import Mapping
from typing import Any

from dcc_lab.engine import Study
from dcc_lab.open_choices import IN_MULTIVERSE

__all__: list[str] = []

SINCE_VERSION_2 = ("threshold", "ties", "context", "keep_best", "release_days")
# Each of these reruns all eight algorithms, and decided no claim when it was tried alone.
ONLY_DRAWN: tuple[str, ...] = ("integer_genes=true", "eta=10", "gamma=0.15", "correlation=0.6")
ONLY_DRAWN += ("load=0.5", "load=0.8", "learning=false", "book_seed=1")


def is_version_2(study: Study) -> bool:
    """Whether the study reads saved runs that were made before rankings were scored."""
    files = (folder / "forks" / "single_runs.csv" for folder in (study.folder, study.saved))
    if not study.redraw or not (file := next((f for f in files if f.is_file()), None)):
        return False
    with file.open(encoding="utf-8", errors="replace") as lines:
        return "auc" not in lines.readline().strip().split(",")


def options(study: Study) -> Mapping[str, tuple[Any, ...]]:
    """Each open choice's options, the default first."""
    every = dict(IN_MULTIVERSE)
    if is_version_2(study):
        return {n: own for n, own in every.items() if n not in SINCE_VERSION_2} | {"correlation": (0.0, 0.6)}
    return every

"""Which options the multiverse analysis tries, now and in folders of results of format version 2."""

from collections.abc import Mapping
from typing import Any

from dcc_lab.engine import Study
from dcc_lab.engine.table import read_record
from dcc_lab.open_choices import IN_MULTIVERSE

__all__: list[str] = []

SINCE_VERSION_2 = ("threshold", "ties", "context", "keep_best", "release_days")
# Each of these reruns all eight algorithms, and decided no claim when it was tried alone.
ONLY_DRAWN: tuple[str, ...] = ("integer_genes=true", "eta=10", "gamma=0.15", "correlation=0.6")
ONLY_DRAWN += ("load=0.5", "load=0.8", "learning=false", "book_seed=1")


def is_version_2(study: Study) -> bool:
    """Whether the study reads saved runs of format version 2, whose provenance has no number."""
    folder = study.folder if (study.folder / "forks").is_dir() else study.saved
    record = folder / "forks" / "provenance.json"
    return study.redraw and record.is_file() and "format" not in read_record(record)


def options(study: Study) -> Mapping[str, tuple[Any, ...]]:
    """Each open choice's options, the default first."""
    if not is_version_2(study):
        return IN_MULTIVERSE
    former = {name: own for name, own in IN_MULTIVERSE.items() if name not in SINCE_VERSION_2}
    return former | {"correlation": (0.0, 0.6)}

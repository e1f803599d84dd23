"""Building the paper's outputs: first all runs behind one progress bar, then the notebooks."""

import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import pandas as pd

from dcc_lab.audit.questions import all_trials
from dcc_lab.study import claims, notebooks, readme
from dcc_lab.study.experiments import all_experiments
from dcc_lab.study.places import FIGURES, write_whole
from dcc_lab.study.protocol import Study
from dcc_lab.study.provenance import provenance

__all__: list[str] = []

TUTORIAL = "01"


class Target(NamedTuple):
    notebooks: Sequence[str]
    experiments: Sequence[str]
    case: str = ""  # the only case that the notebook need show


EXPERIMENTS = ("table1", "table2", "table3", "table4", "fig5", "fig7", "table5", "table6")
TARGETS = {
    "figures": Target(["01", "02", "03", "04", "05", "06", "07"], EXPERIMENTS),
    "fig1": Target(["01"], []),
    "fig2": Target(["01"], []),
    **dict.fromkeys(["table1", "fig3"], Target(["02"], ["table1"], "orders40")),
    **dict.fromkeys(["table2", "fig4"], Target(["02"], ["table2"], "orders60")),
    **dict.fromkeys(["table3", "table4"], Target(["03"], ["table3"])),
    **dict.fromkeys(["fig5", "fig6"], Target(["04"], ["fig5"], "orders40")),
    **dict.fromkeys(["fig7", "fig8"], Target(["04"], ["fig7"], "orders60")),
    "table5": Target(["05"], ["table5"]),
    "table6": Target(["06"], ["table6"]),
    "claims": Target(["07"], EXPERIMENTS),
    "audit": Target(["08"], []),
}


def build(name: str, parameters: Mapping[str, Any]) -> None:
    """Build one target with these notebook parameters."""
    target = TARGETS[name]
    paths = {number: notebooks.find(number) for number in target.notebooks}
    for number, path in paths.items():
        if number != TUTORIAL or len(paths) == 1:
            notebooks.check_parameters(path, parameters)
    study = Study(**{f.name: parameters[f.name] for f in fields(Study) if f.name in parameters})
    own = ({"cases": target.case} if target.case else {}) | dict(parameters)
    if study.folder == FIGURES and not study.is_full:
        raise ValueError("figures/ holds the full protocol alone: choose another output_dir")
    study.folder.mkdir(parents=True, exist_ok=True)

    experiments = all_experiments(study)
    jobs = [job for experiment in target.experiments for job in experiments[experiment].jobs]
    study.compute(all_trials(study) if name == "audit" else jobs)

    # The notebooks write to a scratch folder, so that a failure leaves the old outputs whole.
    print(f"Running notebook{'s' * (len(paths) > 1)} {', '.join(paths)}", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        given = {number: {} if number == TUTORIAL else asdict(study) | own for number in paths}
        texts = joblib.Parallel(study.jobs)(
            joblib.delayed(notebooks.execute)(path, given[number] | {"output_dir": scratch})
            for number, path in paths.items()
        )
        for file in sorted(Path(scratch).iterdir()):
            if name == "figures" or re.match(rf"{name}[_.]", file.name):
                write_whole(study.folder / file.name, file.read_bytes())

    if name in ("figures", "audit"):
        record = "provenance.json" if name == "figures" else "audit_provenance.json"
        write_whole(study.folder / record, provenance(study))
        for path, text in zip(paths.values(), texts, strict=True):
            write_whole(path if study.folder == FIGURES else study.folder / path.name, text)
    if study.folder == FIGURES:
        write_whole(readme.PATH, readme.refreshed())
    elif "07" in paths and (FIGURES / "claims.csv").exists():
        changes = claims.changed(*(pd.read_csv(folder / "claims.csv") for folder in (FIGURES, study.folder)))
        print(f"Verdicts that differ from figures/claims.csv: {len(changes) or 'none'}", *changes, sep="\n  ")
    print(f"Wrote {name} to {study.folder}")

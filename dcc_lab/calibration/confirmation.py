"""The matches, judged on seeds and instances that played no part in the search."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import pandas as pd

from dcc_lab.calibration import design, runs
from dcc_lab.calibration.design import ACCURACIES, COMPROMISE, WINS
from dcc_lab.calibration.runs import DCC, FOLDER, RIVALS
from dcc_lab.engine import Arrays, Entry, RunTable, Study
from dcc_lab.readings import Reading
from dcc_lab.study import experiments, protocol
from dcc_lab.study.experiments import COMPARING, CYCLE_OF
from dcc_lab.study.protocol import ORDERS
from dcc_lab.study.ranking import classed_rightly

__all__: list[str] = []

ACCURACY_RUNS, INSTANCES = 60, 10  # the paper's 15 runs would leave a mean too uncertain for the tolerance
# The match of the accuracies is not expected to win, so it is spared the costly runs of Figures 5 and 7.
COMPARED = {ACCURACIES: ("table1", "table2", "table5"), COMPROMISE: COMPARING, WINS: COMPARING}
UNWEAKENED = ", unweakened"


def matches(best: pd.DataFrame) -> pd.DataFrame:
    """The search's result as matches.csv has it: each match's name, and its interpretation for each case."""
    rows = [(ACCURACIES, row.case, row.reading) for row in best[best["name"] == ACCURACIES].itertuples()]
    for name, row in product((COMPROMISE, WINS), best[best["name"] == COMPROMISE].itertuples()):
        parts = [
            part for part in row.reading.split(",") if name == COMPROMISE or not part.startswith("weak_")
        ]
        rows.append((name, row.case, design.joined(*parts, design.WEAKER_RIVALS)))
    return pd.DataFrame(rows, columns=["name", "case", "reading"])


def whole(found: pd.DataFrame) -> dict[str, str]:
    """Each match as one interpretation, with a size, load and correlation for each instance."""
    texts = {}
    for name, rows in found.groupby("name", sort=False):
        numbers = {
            f"{choice}_{ORDERS[row.case]}": Reading.parse(row.reading)[choice]
            for row, choice in product(rows.itertuples(), design.RANGES)
        }
        texts[name] = design.joined(design.options_of(rows["reading"].iloc[0]), **numbers)
    return texts


def _paper(study: Study, reading: str) -> protocol.Study:
    """The paper's study under an interpretation, with the very runs that `make figures READING=` makes."""
    return protocol.Study(study.runs, study.seed, study.budget_scale, reading=reading)


def _entry(heading: dict[str, str], own: experiments.Entry) -> Entry:
    """The run without the paper's study's check on fresh scenarios, which no target needs."""
    job: Any = own.job
    return Entry(heading | own.heading, replace(job, checked=()))


def _entries(name: str, reading: str, study: Study) -> Iterator[Entry]:
    instance = ",".join(part for part in reading.split(",") if part.partition("_")[0] in design.RANGES)
    own, plain = (experiments.all_experiments(_paper(study, text)) for text in (reading, instance))
    for experiment in COMPARED[name]:
        for entry, default in zip(own[experiment].entries, plain[experiment].entries, strict=True):
            heading = {"match": name, "experiment": experiment}
            yield _entry(heading, entry)
            if name != ACCURACIES and entry.label != DCC and entry.job.settings != default.job.settings:
                yield _entry(heading, default._replace(label=default.label + UNWEAKENED))


def comparisons(study: Study, found: pd.DataFrame) -> RunTable:
    """The fronts of the paper's comparisons. A rival that the options change also runs as by default."""

    def front(entry: Entry, arrays: Arrays) -> dict[str, Any]:
        return {"front": experiments.write_front(entry.job.result(arrays).snapshots[entry.heading["budget"]])}

    entries = [entry for match in whole(found).items() for entry in _entries(*match, study)]
    return RunTable("comparisons", study, entries, front, None, FOLDER)


def classes(study: Study, found: pd.DataFrame) -> RunTable:
    """The rows of the paper's Table 3 under each match, from more runs than its 15."""

    def accuracy(entry: Entry, arrays: Arrays) -> dict[str, float]:
        return classed_rightly(
            entry.job.result(arrays), entry.heading["budget"], CYCLE_OF[entry.heading["method"]]
        )

    entries = []
    for name, reading in whole(found).items():
        paper = _paper(study, reading)
        for entry in experiments.accuracy(paper).entries:
            if entry.job.run == 1:
                more = name == ACCURACIES and entry.job.algorithm == DCC
                count = design.scaled(study, ACCURACY_RUNS) if more else study.runs
                repeats = (entry._replace(job=replace(entry.job, run=k)) for k in range(1, count + 1))
                entries += [_entry({"match": name}, own) for own in repeats]
    return RunTable("classes", study, entries, accuracy, None, FOLDER, ())


def instances(study: Study, found: pd.DataFrame) -> RunTable:
    """One run of DCC/IDVCA and of the search's two rivals on each of some freshly drawn sets of orders."""
    entries = []
    wanted = product(found.itertuples(), range(design.scaled(study, INSTANCES, 2)))
    for draw, (match, k) in enumerate(wanted, 1):
        seed = 200_000 * (1 + study.seed) + 1000 * ORDERS[match.case] + k
        text = design.joined(match.reading.replace(design.WEAKER_RIVALS, ""), book_seed=seed)
        for method in DCC, *RIVALS:
            heading, job = runs.entry(study, "instances", match.case, text, method, draw)
            entries.append(Entry({"match": match.name} | heading, job))
    return runs.table(study, "instances", entries)


def by_match(compared: pd.DataFrame, classed: pd.DataFrame) -> Mapping[str, Mapping[str, Any]]:
    """For the default and each match, the per-run tables of the paper's study, by their names there."""
    shipped = experiments.all_experiments(protocol.Study(redraw=True))
    found = {"default": {name: shipped[name].table.read(Study().saved) for name in (*COMPARING, "table3")}}
    for name, rows in compared.groupby("match", sort=False):
        found[name] = {"table3": classed[classed["match"] == name]}
        found[name] |= dict(iter(rows.groupby("experiment", sort=False)))
    return found

"""The runs that put one interpretation of the paper to the test, and their per-run table."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from dcc_core import ALGORITHMS, Instance
from dcc_lab.engine import Arrays, Entry, RunTable, Study
from dcc_lab.forks.design import is_version_2
from dcc_lab.forks.job import ForkJob
from dcc_lab.indicators import hypervolume
from dcc_lab.readings import OF_BOOK, Reading
from dcc_lab.study import protocol, ranking
from dcc_lab.study.experiments import CYCLE_OF, SIZES, write_front

__all__ = ["Setup", "entries", "table"]

FRONT = "front"  # a row that shows a front; the others show a classification
STEEPER, OTHER_SIZES = "dcc-idvca, a = 2", "dcc-idvca, other sizes"


class Setup(NamedTuple):
    """An interpretation on a case."""

    reading: Reading
    case: str
    runs: range
    checked: bool = True  # whether its schedules are verified in fresh scenarios
    sensitivity: bool = False  # whether DCC/IDVCA also runs with other settings, for claim 7


@cache
def _book(reading: Reading, case: str) -> Instance:
    return reading.book(protocol.ORDERS[case], seed=protocol.ORDERS[case])


def entry(
    study: Study,
    reading: Reading,
    case: str,
    method: str,
    run: int,
    budgets: Iterable[int],
    checked: bool = False,
    **settings: Any,
) -> Entry:
    """One run, with a snapshot at each of some budgets that the study has scaled already."""
    algorithm, snapshots = method.partition(",")[0], tuple(sorted(budgets))
    own = reading.touching(algorithm)
    book = _book(Reading(tuple(change for change in own.changes if change[0] in OF_BOOK)), case)
    chosen, checks = replace(own.settings, **settings), snapshots if checked else ()
    job = ForkJob(case, book, algorithm, snapshots[-1], run, study.seed, snapshots, chosen, own, checks)
    return Entry({"reading": own.text, "case": case, "method": method, "run": run, "seed": job.seed}, job)


def entries(study: Study, setup: Setup) -> Iterator[Entry]:
    """Every algorithm, at the paper's budget for each comparison that it is in."""
    reading, case = setup.reading, setup.case
    for algorithm in ALGORITHMS:
        budgets = {study.budget(budget) for budget in protocol.compared_at(case, algorithm)}
        for run in setup.runs:
            yield entry(study, reading, case, algorithm, run, budgets, setup.checked)
    others, budget = [sizes for sizes in SIZES if sizes != (8, 10)], study.budget(protocol.SENSITIVITY)
    for run in setup.runs if setup.sensitivity else ():
        odd, even = others[run % len(others)]
        yield entry(study, reading, case, STEEPER, run, [budget], exponent=2.0)
        yield entry(study, reading, case, OTHER_SIZES, run, [budget], odd_size=odd, even_size=even)


def table(study: Study, name: str, wanted: Iterable[Entry], fronts: bool = True) -> RunTable:
    """For each run, a row for each front that is compared and for each classification in Table 3."""
    rankings = not is_version_2(study)

    def measure(own: Entry, arrays: Arrays) -> Iterator[dict[str, Any]]:
        job, result = own.job, own.job.result(arrays)
        bound = protocol.HV_DAYS * protocol.ORDERS[job.case]
        for budget in job.snapshots if fronts else ():
            front = result.snapshots[budget]
            row = {
                "shows": FRONT,
                "budget": budget,
                "hv": hypervolume(front, bound),
                "front": write_front(front),
            }
            if job.checked:
                held = front[arrays[f"holds at {budget}"]]
                row |= {"hv_holding": hypervolume(held, bound), "holding": write_front(held)}
            yield row
        # CNSDE/DVC is given its whole run, so that its classification is complete.
        paper = study.budget(protocol.ACCURACY[job.case])
        budget = job.evaluations if job.algorithm == "cnsde-dvc" else min(paper, job.evaluations)

        for stage, cycle in CYCLE_OF.items():
            if stage.partition(",")[0] == own.heading["method"] and (budget >= paper or cycle == 0):
                row = {"shows": stage, "budget": budget} | ranking.classed_rightly(result, budget, cycle)
                yield row | (ranking.ranked(result, budget, cycle) if rankings else {})

    distinct: dict[tuple[Any, ...], Entry] = {}
    for own in wanted:  # an algorithm that a choice leaves alone keeps its first entry, the default's
        distinct.setdefault(tuple(own.heading.values()), own)
    return RunTable(
        name, study, list(distinct.values()), measure, None, "forks", ("shows", "front", "holding")
    )

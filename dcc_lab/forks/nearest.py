"""Which interpretations come nearest to the paper's four printed accuracies, and how do they fare?

The search sees classes and rankings alone: its tables hold no front. The winners are judged on other seeds.
"""

from collections.abc import Iterable
from itertools import combinations, product

import pandas as pd

from dcc_core import ALGORITHMS
from dcc_lab.engine import RunTable, Study
from dcc_lab.forks import runs
from dcc_lab.forks.judging import Runs
from dcc_lab.forks.runs import Setup
from dcc_lab.forks.single import COLUMNS, DEFAULT, SECOND, decisive
from dcc_lab.forks.summary import described
from dcc_lab.names import title
from dcc_lab.open_choices import IN_MULTIVERSE
from dcc_lab.readings import FORKS, Reading
from dcc_lab.study import protocol
from dcc_lab.study.experiments import DYNAMIC_STAGE, RANDOM_STAGE
from dcc_lab.study.protocol import CASES

__all__ = ["distances", "finalists", "openings", "readable", "search", "sentence", "verdicts"]

KEPT = 3  # after each round
NEAR = 0.05  # in each of the four figures
OPENING_RUNS, SEARCH_RUNS, FIRST_RUN = 15, 3, 1001
DEPARTURE_RUNS, COMBINED_RUNS = 5, 10
TRIALS = Reading.of(change="trials")
SCORINGS = {"classes": "weak", "ranking": "lowest_weak"}  # the column with the weak variables found
NOTE = (
    "The mean percentage of weak variables found, in IDVCA's weak class or in the lowest quarter of W. "
    "The mean accuracy counts both kinds of variable in the last stage shown, and chance gives it 50."
)
FRONTS_NOTE = "Mean HV at 40 orders, after 300,000 evaluations; the two groupings have 250,000."
STAGES = {"random": RANDOM_STAGE, "dynamic": DYNAMIC_STAGE[-1]}
PAPER = {
    f"{stage}_{case}": protocol.PAPER_WEAK_FOUND[case][k] for k, stage in enumerate(STAGES) for case in CASES
}


def _readings(start: Reading, *forks: str) -> list[Reading]:
    every = product(*(IN_MULTIVERSE[name] for name in forks))
    return [Reading.of(**dict(start.changes) | dict(zip(forks, choices, strict=True))) for choices in every]


def _classifying(
    study: Study, name: str, readings: Iterable[Reading], budgets: dict[str, int], count: int
) -> RunTable:
    numbers = range(FIRST_RUN, FIRST_RUN + min(count, study.runs))
    wanted = (
        runs.entry(study, reading, case, "dcc-idvca", run, [budgets[case]])
        for reading, case, run in product(readings, CASES, numbers)
    )
    return runs.table(study, name, wanted, fronts=False)


def openings(study: Study) -> RunTable:
    """Round 1: the random stage alone, under every interpretation that it can tell apart."""
    readings = [
        reading
        for reading in _readings(Reading(), "pairing", "change", "random_selection")
        if reading["change"] == "members"
        or reading["pairing"] in ("rank", "duel")  # else order is immaterial
    ]
    budgets = {case: 600 + study.budget(5 * 60 * 4 * protocol.ORDERS[case]) for case in CASES}
    return _classifying(study, "openings", readings, budgets, OPENING_RUNS)


def search(study: Study, opened: pd.DataFrame) -> RunTable:
    """Round 2: the nearest openings, each with every interpretation of the dynamic stage."""
    starts = map(Reading.parse, distances(opened, ["random"])["reading"][:KEPT])
    readings = [
        r for start in starts for r in _readings(start, "high_selection", "weak_selection", "generations")
    ]
    return _classifying(study, "search", readings, _budgets(study), SEARCH_RUNS)


def _budgets(study: Study) -> dict[str, int]:
    return {case: study.budget(protocol.ACCURACY[case]) for case in CASES}


def departures(study: Study) -> RunTable:
    """Round 3: ECR on trials with each other option in turn, and the default with the newer options."""
    names = [name for name in IN_MULTIVERSE if "dcc-idvca" in FORKS[name].touches]
    names = [name for name in names if name not in ("change", "keep_best", "book_seed")]
    readings = [reading for name in names for reading in _readings(TRIALS, name)]
    readings += [reading for name in ("threshold", "context") for reading in _readings(Reading(), name)[1:]]
    return _classifying(study, "departures", readings, _budgets(study), DEPARTURE_RUNS)


def combined(study: Study, departed: pd.DataFrame) -> RunTable:
    """Round 4: the three options whose rankings came nearest, alone and in every combination."""
    nearest = map(Reading.parse, distances(departed, scoring="ranking")["reading"][:KEPT])
    kept = [reading.changes for reading in nearest]
    sets = [chosen for size in range(1, KEPT + 1) for chosen in combinations(kept, size)]
    readings = [Reading.of(**dict(change for own in chosen for change in own)) for chosen in sets]
    return _classifying(study, "combined", readings, _budgets(study), COMBINED_RUNS)


def distances(
    per_run: pd.DataFrame, stages: Iterable[str] = tuple(STAGES), scoring: str = "classes"
) -> pd.DataFrame:
    """Each interpretation's proportion of weak variables found, and its largest gap from the paper's.

    `scoring` is "classes" for IDVCA's weak class, or "ranking" for the lowest quarter of W. The nearest
    comes first. A run that several rounds share is counted once.
    """
    if "run" in per_run:
        per_run = per_run.drop_duplicates(["reading", "case", "method", "run", "shows", "budget"])
    if scoring == "ranking":
        per_run = per_run.assign(mean=(per_run["lowest_weak"] + per_run["upper_high"]) / 2)

    def means(stage: str, case: str, column: str) -> pd.Series:
        own = per_run[(per_run["shows"] == STAGES[stage]) & (per_run["case"] == case)]
        return own.groupby("reading", sort=False)[column].mean()

    table = pd.DataFrame(
        {f"{stage}_{case}": means(stage, case, SCORINGS[scoring]) for stage in stages for case in CASES}
    )
    gap = (table - pd.Series(PAPER)[table.columns]).abs().max(axis=1, skipna=False)
    accuracy = sum(means(list(stages)[-1], case, "mean") for case in CASES) / len(CASES)
    return table.assign(gap=gap, mean_accuracy=accuracy).sort_values("gap", kind="stable").reset_index()


def by_both(per_run: pd.DataFrame) -> pd.DataFrame:
    """`distances` under both ways of scoring, the nearest first."""
    parts = [distances(per_run, scoring=scoring).assign(scoring=scoring) for scoring in SCORINGS]
    return pd.concat(parts).sort_values("gap", kind="stable", ignore_index=True)


def _setups(study: Study, searched: pd.DataFrame) -> list[Setup]:
    """The two nearest rankings, and the nearest classes of a threshold that is not told how many are weak."""
    classes = distances(searched)["reading"]
    nearest = list(classes[:KEPT])
    if "lowest_weak" in searched:
        untold = classes[~classes.str.contains("threshold=rank")]
        nearest = [*distances(searched, scoring="ranking")["reading"][: KEPT - 1], untold.iloc[0]]
    numbers = range(1, study.runs + 1)
    return [Setup(Reading.parse(text), "orders40", numbers) for text in dict.fromkeys(nearest)]


def finalists(study: Study, searched: pd.DataFrame) -> RunTable:
    """Round 5: the nearest on fresh seeds, with their rivals at 40 orders and alone at 60."""
    wanted, budget = [], study.budget(protocol.ACCURACY["orders60"])
    for setup in _setups(study, searched):
        own = runs.entries(study, setup)  # the rivals that it leaves alone have been run, as the default's
        wanted += [e for e in own if e.heading["reading"] or e.heading["method"] == "dcc-idvca"]
        wanted += [
            runs.entry(study, setup.reading, "orders60", "dcc-idvca", run, [budget]) for run in setup.runs
        ]
    return runs.table(study, "nearest", wanted)


def _with_defaults(study: Study, final: pd.DataFrame, single: pd.DataFrame) -> Runs:
    both = pd.concat([final, single]).drop_duplicates(["reading", "case", "method", "run", "shows", "budget"])
    return Runs(both, study.budget_scale)


def verdicts(
    study: Study, searched: pd.DataFrame, final: pd.DataFrame, single: pd.DataFrame, forks: pd.DataFrame
) -> pd.DataFrame:
    """As forks.csv, for the nearest interpretations. The default's runs and verdicts are given too."""
    found = _with_defaults(study, final, single)
    rows = [
        claim | {"fork": "nearest", "choice": setup.reading.text or DEFAULT}
        for setup in _setups(study, searched)
        for claim in found.verdicts(setup.reading, setup.case)
    ]
    return decisive(pd.DataFrame(rows)[COLUMNS + SECOND], forks[forks["fork"] == DEFAULT])


def fronts(study: Study, searched: pd.DataFrame, final: pd.DataFrame, single: pd.DataFrame) -> pd.DataFrame:
    """Each algorithm's mean HV at 40 orders, under the default and the nearest interpretations."""
    found, rows = _with_defaults(study, final, single), []
    for reading in dict.fromkeys([Reading(), *(setup.reading for setup in _setups(study, searched))]):
        rows.append({"reading": reading.text or DEFAULT})
        for method in ALGORITHMS:
            budget = max(protocol.compared_at("orders40", method))
            rows[-1][method] = found.fronts(reading, "orders40", [method], budget)["hv"].mean()
    return pd.DataFrame(rows)


def readable_fronts(table: pd.DataFrame) -> pd.DataFrame:
    shown = table.set_index("reading").map("{:.3f}".format).rename(columns=title, index=described)
    return shown.rename_axis("When").reset_index()


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """`distances` as it is printed, in per cent, under the paper's own figures."""
    columns = table.columns.drop(["reading", "scoring"], errors="ignore")
    numbers = pd.concat([pd.DataFrame([PAPER]), table], ignore_index=True)[columns]
    names = {f"{s}_{case}": f"{s} stage, {protocol.ORDERS[case]} orders" for s in STAGES for case in CASES}
    names |= {"gap": "largest gap", "mean_accuracy": "mean accuracy"}
    texts = {"interpretation": [described(text or DEFAULT) for text in table["reading"]]}
    if "scoring" in table:
        texts["scored by its"] = list(table["scoring"])
    shown = pd.DataFrame({name: ["", *own] for name, own in texts.items()})
    shown.loc[0, "interpretation"] = "the paper's figures"
    return shown.join(numbers.map(lambda x: "" if pd.isna(x) else f"{100 * x:.1f}").rename(columns=names))


def sentence(table: pd.DataFrame) -> str:
    """How near the nearest interpretation in `distances` comes to the paper's figures."""
    if table["gap"].isna().all():
        return "The budget ended before the variables were classified."
    best = table.iloc[0]
    return (
        f"The nearest interpretation is `{best['reading'] or DEFAULT}`. Its largest gap from the paper's "
        f"four accuracies is {100 * best['gap']:.1f} points, and the goal was {100 * NEAR:.0f}."
    )

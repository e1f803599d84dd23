"""Which of the paper's reported results the default and each match meet, on fresh seeds."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from dcc_lab import stats
from dcc_lab.calibration import runs
from dcc_lab.calibration.confirmation import UNWEAKENED
from dcc_lab.calibration.design import TARGETS, TOLERANCE
from dcc_lab.names import title
from dcc_lab.study import claims
from dcc_lab.study.experiments import DYNAMIC_STAGE, RANDOM_STAGE, read_front, scored
from dcc_lab.study.finding import Finding, formatted
from dcc_lab.study.protocol import CASES, ORDERS, PAPER_WEAK_FOUND
from dcc_lab.study.side_claims import SLIGHTLY_WIDER, spread_ratio, stability
from dcc_lab.study.tables import MEASURES
from dcc_lab.study.verdicts import HOLDS, Claim
from dcc_lab.study.wording import in_words

__all__: list[str] = []

Tables = Mapping[str, pd.DataFrame]  # the per-run tables of the paper's study, by name
STAGES = {"random": RANDOM_STAGE, "dynamic": DYNAMIC_STAGE[-1], "previous": DYNAMIC_STAGE[0]}
HEAD_TO_HEAD = dict(zip(CASES, ("table1", "table2"), strict=True))
NOTE = (
    "Measured on seeds that played no part in the search. A rival counts as beaten if the claim is "
    "supported on both instances. The high variables found are the least of four means. The runs that reach "
    "five days per order are those of the worse instance. The "
    "ratios are of DCC/IDVCA's standard deviation (SD) to CNSDE/DVC's, at 60 orders."
)
AS_MATCHED, STRONGER = "as in the interpretation", "unweakened"


def _rescored(rows: pd.DataFrame) -> pd.DataFrame:
    return scored(rows[["case", "method", "budget", "run", "front"]].reset_index(drop=True))


def _comparisons(tables: Tables, rivals: str) -> Iterator[Claim]:
    """Claims 1-3, against the interpretation's rivals or against the stronger forms that replace them."""
    for name in filter(tables.__contains__, claims.COMPARISONS):
        rows = tables[name]
        stronger = rows["method"].str.endswith(UNWEAKENED)
        plain = rows["method"].str.removesuffix(UNWEAKENED)
        kept = ~stronger if rivals == AS_MATCHED else stronger | ~plain.isin(plain[stronger])
        yield from claims.beats(_rescored(rows.assign(method=plain)[kept]), *claims.COMPARISONS[name])


def verdicts(by_match: Mapping[str, Tables]) -> pd.DataFrame:
    """The verdicts on claims 1-5 and 8. Those on the classes leave out our own bar for chance."""
    rows = []
    for match, tables in by_match.items():
        own = [*_comparisons(tables, AS_MATCHED), *claims.accuracy(tables["table3"], bar=0)]
        rows += [
            {"match": match, "rivals": AS_MATCHED} | c for c in (*own, stability(_rescored(tables["table2"])))
        ]
        if any(table["method"].str.endswith(UNWEAKENED).any() for table in tables.values()):
            rows += [{"match": match, "rivals": STRONGER} | c for c in _comparisons(tables, STRONGER)]
    return pd.DataFrame(rows)[
        ["match", "rivals", "claim", "short", "case", "effect", "low", "high", "verdict", "found"]
    ]


def wins(judged: pd.DataFrame) -> Finding:
    """The comparisons under the default and each match, with a row for each rival and case."""
    rows = judged[judged["short"].str.startswith("beats")]
    column = rows["match"].where(rows["rivals"] == AS_MATCHED, rows["match"] + ", rivals " + STRONGER)
    grid = rows.assign(column=column).pivot_table("verdict", ["short", "case"], "column", "first", sort=False)
    shown = (
        grid.fillna("not run")
        .map(in_words)
        .reset_index()
        .rename(columns={"short": "Rival", "case": "Instance"})
    )
    shown = shown.assign(
        Rival=shown["Rival"].str.removeprefix("beats "), Instance=shown["Instance"].map(title)
    )
    note = "Verdicts on the claim that DCC/IDVCA beats each rival, by the paper's protocol. An unweakened "
    return Finding(
        "verdicts", judged, shown, note + "rival has its default options, on the match's instances."
    )


def accuracies(by_match: Mapping[str, Tables]) -> Finding:
    """The proportions of weak and of high variables found in each stage, beside the paper's."""
    rows = []
    for (match, tables), case in product(by_match.items(), CASES):
        paper = dict(zip(STAGES, PAPER_WEAK_FOUND[case], strict=False))
        for stage, method in STAGES.items():
            own = tables["table3"].groupby(["case", "method"]).get_group((case, method))
            row = {"match": match, "case": case, "stage": stage, "runs": len(own), "paper": paper.get(stage)}
            row |= stats.mean_interval(own["weak"]).columns("weak") | {"high_found": own["high"].mean()}
            mean = stats.mean_interval(own["mean"])
            rows.append(row | {"mean": mean.value, "mean_low": mean.low, "mean_high": mean.high})
    numbers = pd.DataFrame(rows)
    shown = formatted(
        numbers.replace(
            {
                "stage": {
                    "random": "after the random stage",
                    "dynamic": "last cycle",
                    "previous": "one cycle earlier",
                }
            }
        ),
        match=("Interpretation", "{}"),
        case=("Instance", "{}"),
        stage=("When", "{}"),
        paper=("Weak found, the paper", "{:.1%}"),
        weak=("Weak found", "{:.1%}"),
        high_found=("High found", "{:.1%}"),
        mean=("Mean of the two", "{:.1%}"),
        runs=("Runs", "{}"),
    )
    note = "The variables that the threshold, as written, classifies correctly. Guessing gives a mean of 50%."
    return Finding("accuracies", numbers, shown, note)


def _measured(tables: Tables, found: pd.DataFrame, judged: pd.DataFrame) -> dict[str, Any]:
    fronts = {case: tables[name].query("method == 'dcc-idvca'") for case, name in HEAD_TO_HEAD.items()}
    reaching = [
        np.mean([runs.reaches(read_front(f), ORDERS[c]) for f in own["front"]]) for c, own in fronts.items()
    ]
    ratios = [spread_ratio(_rescored(tables["table2"]), measure).value for measure in MEASURES]
    compared = judged[judged["short"].str.startswith("beats") & (judged["rivals"] == AS_MATCHED)]
    won = (compared["verdict"] == HOLDS).groupby(compared["short"]).all()
    row = {
        "miss": (found["weak"] - found["paper"]).abs().max(skipna=False),
        "least_high": found["high_found"].min(skipna=False),
        "reaching": min(reaching),
        "rivals_beaten": won.sum(),
        "rivals_tried": len(won),
        "least_chance": compared["effect"].min(),
        "ratio_igd": ratios[0],
        "ratio_hv": ratios[1],
    } | {f"hv_{case}": _rescored(own)["hv"].mean() for case, own in fronts.items()}
    return row | {
        "accuracies": row["miss"] <= TOLERANCE,
        "high": row["least_high"] > claims.MOST,
        "reach": row["reaching"] > 0,
        "wins": row["rivals_beaten"] == 7,
        "spread": all(1 / SLIGHTLY_WIDER <= ratio <= SLIGHTLY_WIDER for ratio in ratios),
    }


def met(by_match: Mapping[str, Tables], found: pd.DataFrame, judged: pd.DataFrame) -> Finding:
    """A row for each interpretation, from the numbers of `accuracies` and from `verdicts`."""
    found = found.dropna(subset="paper")
    numbers = pd.DataFrame(
        {"match": match} | _measured(tables, found[found["match"] == match], judged[judged["match"] == match])
        for match, tables in by_match.items()
    )
    return Finding("targets", numbers, readable(numbers), NOTE)


def readable(numbers: pd.DataFrame) -> pd.DataFrame:
    """The numbers of `met` as they are printed, under the targets."""
    ratio = f"{1 / SLIGHTLY_WIDER:.2f} to {SLIGHTLY_WIDER}"
    columns = {  # each heading, with its target and its cell
        "Largest miss of the four accuracies": (
            f"{100 * TOLERANCE:.0f} points",
            lambda r: f"{100 * r.miss:.1f}",
        ),
        "High variables found": (f"over {claims.MOST:.0%}", lambda r: f"{r.least_high:.0%}"),
        "Runs that reach five days per order": ("over 0%", lambda r: f"{r.reaching:.0%}"),
        "Rivals beaten": ("7", lambda r: f"{r.rivals_beaten} of {r.rivals_tried}"),
        "Ratio of SDs, IGD": (ratio, lambda r: f"{r.ratio_igd:.2f}"),
        "Ratio of SDs, HV": (ratio, lambda r: f"{r.ratio_hv:.2f}"),
        "Targets met": (
            str(len(TARGETS)),
            lambda r: ", ".join(t for t in TARGETS if getattr(r, t)) or "none",
        ),
    }
    shown = {"Interpretation": ["the target", *numbers["match"]]}
    for heading, (target, cell) in columns.items():
        shown[heading] = [target, *(cell(row).replace("nan", "undefined") for row in numbers.itertuples())]
    return pd.DataFrame(shown)


def on_fresh_instances(per_run: pd.DataFrame) -> Finding:
    """Whether a match belongs to its options, size, load and correlation, or to the very orders drawn."""
    numbers = (
        runs.judged(per_run)
        .assign(leads=lambda rows: rows["lead"] > 0)
        .groupby(["match", "case"], sort=False)
        .agg(
            instances=("draw", "count"),
            **{
                f"{n}{end}": (n, how)
                for n in ("weak_random", "weak_dynamic")
                for end, how in (("", "mean"), ("_sd", "std"))
            },
            high_dynamic=("high_dynamic", "mean"),
            hv=("hv", "mean"),
            leads=("leads", "sum"),
        )
        .reset_index()
    )
    shown = formatted(
        numbers,
        match=("Match", "{}"),
        case=("Size", "{}"),
        weak_random=("Weak found, random stage", "{:.0%}"),
        weak_random_sd=("Its SD", "{:.0%}"),
        weak_dynamic=("Weak found, last cycle", "{:.0%}"),
        weak_dynamic_sd=("SD of that", "{:.0%}"),
        high_dynamic=("High found, last cycle", "{:.0%}"),
        hv=("HV", "{:.2f}"),
        leads=("Instances on which it leads", "{}"),
    )
    note = (
        f"Means over {numbers['instances'].iloc[0]} freshly drawn sets of orders, with one run on each. "
        "To lead is to have a higher HV than NSGA-II without the swap, and than random grouping with the "
        "match's pairing."
    )
    return Finding("instances", numbers, shown, note)

"""The paper's tables, from the per-run tables."""

import numpy as np
import pandas as pd

from dcc_lab import stats
from dcc_lab.names import title
from dcc_lab.study import protocol
from dcc_lab.study.experiments import DYNAMIC_STAGE, EXPONENTS, RANDOM_STAGE, SIZES, setting_label
from dcc_lab.study.finding import formatted

__all__ = ["accuracy", "comparison", "cost", "factors", "readable", "sensitivity"]

MEASURES = {"igd": -1, "hv": 1}  # the sign that makes larger better
DIGITS = {"igd": 1, "hv": 4}


def scores(runs: pd.DataFrame, method: str, measure: str) -> np.ndarray:
    """A method's values, larger being better."""
    return MEASURES.get(measure, 1) * runs.loc[runs["method"] == method, measure].to_numpy(float)


def _beats(first: np.ndarray, second: np.ndarray) -> bool:
    return stats.rank_sum(first, second) < stats.ALPHA and stats.chance_to_win(first, second) > 0.5


def comparison(runs: pd.DataFrame, against: str = "dcc-idvca") -> pd.DataFrame:
    """Summarise each method's IGD and HV, and test every other method against one of them.

    Parameters
    ----------
    runs : DataFrame
        A per-run table, such as figures/table1_runs.csv.
    against : str, default "dcc-idvca"
        The method with which the others are compared.

    Returns
    -------
    DataFrame
        A row for each problem instance, measure and method. `superiority` is the probability that a run of
        `against` beats one of that method, and `p_holm` is corrected over all the tests of the table.

    Examples
    --------
    >>> from dcc_lab.study import experiments
    >>> runs = experiments.head_to_head(protocol.Study(redraw=True), "orders40").run()
    >>> comparison(runs).query("best")["method"].tolist()
    ['dcc-idvca', 'dcc-idvca']
    """
    rows = []
    for case, of_case in runs.groupby("case", sort=False):
        methods = of_case["method"].unique()
        for measure in MEASURES:
            samples = {method: scores(of_case, method, measure) for method in methods}
            for method, sample in samples.items():
                own = of_case[of_case["method"] == method]
                row = {"case": case, "measure": measure, "method": method}
                row |= {"mean": own[measure].mean(), "sd": own[measure].std()}
                row["best"] = all(_beats(sample, samples[other]) for other in methods if other != method)
                row["empty_fronts"] = (own["front"] == "").sum()
                if method != against:
                    row["p"] = stats.rank_sum(samples[against], sample)
                    row["superiority"] = stats.chance_to_win(samples[against], sample)
                rows.append(row)
    table = pd.DataFrame(rows)
    tested = table["p"].notna()
    table.loc[tested, "p_holm"] = stats.holm(table.loc[tested, "p"])
    return table


def spread(mean: float, sd: float, digits: int) -> str:
    """A mean with its standard deviation, where there are values enough for them."""
    if np.isnan(mean):
        return "none"
    return f"{mean:.{digits}f}" if np.isnan(sd) else f"{mean:.{digits}f} ({sd:.{digits}f})"


def quartiles(values: pd.Series) -> np.ndarray:
    """The lower quartile, median and upper quartile. A run with no IGD counts as infinitely far out."""
    far = 1e300  # interpolating towards infinity itself would give NaN
    found = np.quantile(values.fillna(far), [0.25, 0.5, 0.75])
    return np.where(found > far / 1e6, np.inf, found)


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """A `comparison` as it is printed. A star marks an entry that is significantly better than all others."""
    entries = [spread(r.mean, r.sd, DIGITS[r.measure]) + (" *" if r.best else "") for r in table.itertuples()]
    return formatted(
        table.assign(measure=table["measure"].str.upper(), entry=entries),
        case=("Instance", "{}"),
        measure=("Measure", "{}"),
        method=("Method", "{}"),
        entry=("Mean (SD)", "{}"),
        p=("p", "{:.2g}"),
        p_holm=("Corrected p", "{:.2g}"),
        superiority=("P(DCC/IDVCA wins)", "{:.2f}"),
        empty_fronts=("Runs with no schedule", "{}"),
    )


def _design_note(runs: pd.DataFrame) -> str:
    """What the captions of all comparisons share: the runs, the stars and the exceptions."""
    budgets = " and ".join(
        f"{budget:,} evaluations at {title(case)}"
        for case, budget in runs[["case", "budget"]].drop_duplicates().to_numpy()
    )
    sentences = [
        f"Each entry summarises {runs['run'].nunique()} runs, with a budget of {budgets}.",
        "A star marks an entry that is significantly better than every other, by two-sided rank-sum tests "
        "at the 0.05 level with no correction, as in the paper.",
    ]
    if empty := (runs["front"] == "").sum():
        sentences.append(
            f"In {empty} of the {len(runs)} runs no schedule was robust. Such a run has HV = 0 and no IGD; "
            "it is left out of the mean IGD, and ranks last in the tests."
        )
    if outside := ((runs["front"] != "") & (runs["hv"] == 0)).sum():
        sentences.append(
            f"In {outside} of the runs every schedule was more than {protocol.HV_DAYS} days per order early "
            "or late. Such a run has HV = 0, so only IGD can tell it from another."
        )
    sentences += [
        f"At {title(case)} no run came within {protocol.IGD_DAYS} days per order in both objectives, so IGD "
        "is measured against all the best points found."
        for case in runs.loc[~runs["reference_within_bound"], "case"].unique()
    ]
    return " ".join(sentences)


def comparison_note(runs: pd.DataFrame) -> str:
    """The caption of a `comparison` of these runs."""
    return (
        "A lower inverted generational distance (IGD, in days) and a higher hypervolume (HV) are better. "
        f"{_design_note(runs)} The corrected p-values allow for all the tests of the table by Holm's method, "
        "as the verdicts do."
    )


def sensitivity_note(runs: pd.DataFrame) -> str:
    """The caption of Table 6."""
    return (
        "The table gives the mean inverted generational distance (IGD, in days; lower is better) and its "
        f"standard deviation, for each pair of group sizes and each exponent a. {_design_note(runs)}"
    )


def accuracy(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Table 3, as numbers and as printed."""
    columns = {
        "high": "High variables classified as high",
        "weak": "Weak variables classified as weak",
        "mean": "Mean of the two",
    }
    first = {DYNAMIC_STAGE[-1]: 0, RANDOM_STAGE: 1, "cnsde-dvc": 2, DYNAMIC_STAGE[0]: 4}
    ordered = runs.assign(place=runs["method"].map(first).fillna(3)).sort_values(
        ["case", "place"], kind="stable"
    )
    table = ordered.groupby(["case", "method"], sort=False)[list(columns)].agg(["mean", "std"])
    shown = {
        heading: [spread(100 * mean, 100 * sd, 1) for mean, sd in table[column].to_numpy()]
        for column, heading in columns.items()
    }
    table.columns = [f"{column}_{statistic}".replace("_std", "_sd") for column, statistic in table.columns]
    table = table.reset_index()
    stages = {RANDOM_STAGE: 0, DYNAMIC_STAGE[-1]: 1}
    table["paper_weak"] = [
        protocol.PAPER_WEAK_FOUND[case][stages[method]] if method in stages else np.nan
        for case, method in zip(table["case"], table["method"], strict=True)
    ]
    paper = table["paper_weak"].map(lambda x: "" if np.isnan(x) else f"{100 * x:.1f}")
    shown["The paper's figure for weak variables"] = paper
    labels = table["method"].map(title)
    for method in set(table["method"]):  # where both of CNSDE/DVC's statistics are shown, each is named
        if method.startswith("cnsde-dvc, by"):
            own = "deviation" if method.endswith("objectives") else "objectives"
            labels[table["method"] == "cnsde-dvc"] += f", by variance of {own} (in the verdicts)"
    return table, pd.DataFrame({"Instance": table["case"].map(title), "Method": labels} | shown)


def cost(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Make Table 4, the evaluations spent on classifying the variables, as numbers and as printed."""
    columns = {
        "classification": "Evaluations spent only on classifying",
        "random_stage": "Evaluations of the random stage",
        "classifications_made": "Classifications made",
    }
    table = runs.groupby(["case", "method"], sort=False)[list(columns)].mean().reset_index()
    counts = {column: (heading, "{:,.0f}") for column, heading in columns.items()}
    return table, formatted(table, case=("Instance", "{}"), method=("Method", "{}"), **counts)


def sensitivity(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Make Table 6: the IGD of each exponent and pair of group sizes.

    Parameters
    ----------
    runs : DataFrame
        The per-run table, as in figures/table6_runs.csv.

    Returns
    -------
    DataFrame, DataFrame
        The numbers, in which each setting is tested against the paper's, and the table as it is printed.
    """
    table = comparison(runs, against=setting_label(1.2, 8, 10))
    table = table[table["measure"] == "igd"].reset_index(drop=True)
    tested = table["p"].notna()
    table.loc[tested, "p_holm"] = stats.holm(table.loc[tested, "p"])
    cells = dict(zip(table["method"], readable(table)["Mean (SD)"], strict=True))
    shown = {f"a = {a:g}": [cells[setting_label(a, *sizes)] for sizes in SIZES] for a in EXPONENTS}
    return table, pd.DataFrame({"(ON, EN)": [str(sizes) for sizes in SIZES]} | shown)


def factors(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Test whether the exponent and the group sizes of Table 6 affect IGD at all.

    Parameters
    ----------
    runs : DataFrame
        The per-run table, as in figures/table6_runs.csv.

    Returns
    -------
    DataFrame, DataFrame
        A Kruskal-Wallis test for each of the two, as numbers and as printed.
    """
    igd = np.array([[scores(runs, setting_label(a, *sizes), "igd") for sizes in SIZES] for a in EXPONENTS])
    levels = {"exponent": igd, "sizes": igd.swapaxes(0, 1)}
    table = pd.DataFrame(
        [(factor, *stats.factor_test([level.ravel() for level in own])) for factor, own in levels.items()],
        columns=["factor", "p", "share_explained"],
    )
    table["p_holm"] = stats.holm(table["p"])
    table["sentence"] = [
        f"{'an' if row.p_holm < stats.ALPHA else 'no'} effect of the {row.factor} was found "
        f"(Holm p = {row.p_holm:.2g}, {row.share_explained:.1%} of the variance in ranks)"
        for row in table.itertuples()
    ]
    shown = {
        "Parameter": ["exponent a", "group sizes (ON, EN)"],
        "Variation in rank that it explains": table["share_explained"].map("{:.1%}".format),
        "Corrected p": table["p_holm"].map("{:.2g}".format),
        "Significant": np.where(table["p_holm"] < stats.ALPHA, "yes", "no"),
    }
    return table, pd.DataFrame(shown)

"""The single numbers that the article and the README quote, by the names that they give them."""

from collections.abc import Iterator
from pathlib import Path

from dcc_lab.article.results import Results
from dcc_lab.audit.questions import DECOY_LABELS, TRUE_LABELS
from dcc_lab.calibration.design import ACCURACIES
from dcc_lab.forks import drawn
from dcc_lab.forks.confirmation import RESCALED, TRIALS
from dcc_lab.readings import FORKS, Reading
from dcc_lab.study.protocol import HEAD_TO_HEAD, ORDERS, PAPER_WEAK_FOUND
from dcc_lab.suite_study import conclusions

__all__: list[str] = []

Named = Iterator[tuple[str, str]]


def _comparisons(found: Results) -> Named:
    spent = found.row("table4_cost", case="orders40", method="cnsde-dvc")["classification"]
    yield "dvc spent", f"{spent / HEAD_TO_HEAD['orders40']:.0%}"
    for case, table in zip(ORDERS, ("table1", "table2"), strict=True):
        runs = found.rows(f"{table}_holding_runs", method="dcc-idvca")
        yield f"verified {ORDERS[case]}", f"{runs['holding'].sum() / runs['plans'].sum():.0%}"
        least = found.rows("audit_holding", case=case).set_index("method")["least"]
        yield f"least anneal {ORDERS[case]}", f"{least['anneal']:g}"
        yield f"least best {ORDERS[case]}", f"{least.drop('anneal').min():g}"
    stability = found.row("claims", claim="8")
    yield "spread", f"{stability['effect']:.2f} ({stability['low']:.2f} to {stability['high']:.2f})"
    yield "fresh deviation", f"{found.row('audit_retest')['fresh']:.1f}"
    for name, setting in ("true", TRUE_LABELS), ("random", DECOY_LABELS):
        yield f"hv {name} labels", f"{found.row('audit_classification', setting=setting)['hv']:.2f}"
    for row in found.rows("audit_planted", method="dcc-idvca", cycle="last").itertuples():
        yield f"planted {row.setting.split()[0]}", f"{row.ranking:.2f}"


def _fresh_instances(found: Results) -> Named:
    """Means over both sizes, which have equally many instances."""
    yield "fresh instances", str(found.rows("forks/confirmation_runs")["book_seed"].nunique())
    for stage in "random", "dynamic":
        rows = found.rows("forks/confirmation_means", reading=TRIALS, stage=stage)
        yield f"fresh {stage}", f"{rows['lowest_weak'].mean():.0%}"
    default = found.row("forks/confirmation", question="classifies", reading="default", case="orders60")
    yield "fresh default 60", f"{default['effect']:.0%}"
    for row in found.rows("forks/confirmation", question="ranks", reading="default").itertuples():
        yield f"auc default {ORDERS[row.case]}", f"{row.effect:.2f}"
    yield (
        "auc trials",
        f"{found.rows('forks/confirmation', question='ranks', reading=TRIALS)['effect'].mean():.2f}",
    )
    gain = found.row("forks/confirmation", question="helps", reading=RESCALED, case="orders60")
    yield "rescaled gain", f"{gain['effect']:.3f}"
    yield "rescaled interval", f"{gain['low']:.3f} to {gain['high']:.3f}"
    for reading, rows in found.rows("forks/confirmation", question="rival ranks").groupby("reading"):
        yield f"dvc auc {reading.removeprefix('dvc_statistic=')}", f"{rows['effect'].mean():.2f}"


def _multiverse(found: Results) -> Named:
    yield "gap ranking", f"{100 * found.rows('forks/nearest', scoring='ranking')['gap'].min():.0f}"
    yield "choices", str(len(FORKS))
    yield "draws", str(found.rows("forks/curves")["draw"].nunique())
    lasting = found.rows("forks/single_runs", reading="correlation=1", method="dcc-idvca", shows="front")
    yield "empty lasting", str(lasting["front"][lasting["budget"] == HEAD_TO_HEAD["orders40"]].isna().sum())
    for row in found.rows("forks/splits", short="beats NSGA-II", fork="sbx_swap").itertuples():
        yield f"nsga2 {row.choice}", f"{row.ahead} of {row.of}"
    curve = found.rows("forks/curves", short="beats CNSDE/DVC")
    signs = curve["ahead"][drawn.rival_at_its_best(curve, found.rows("forks/baselines"))]
    yield "dvc best of", str(len(signs))
    yield "dvc best ahead", str((signs > 0).sum())


def _calibration(found: Results) -> Named:
    for row in found.rows("calibration/targets").itertuples():
        yield f"miss {row.match}", f"{100 * row.miss:.1f}"
        for case, orders in ORDERS.items():
            yield f"hv {row.match} {orders}", f"{getattr(row, f'hv_{case}'):.2f}"
    sizes = [Reading.parse(text)["size"] for text in found.rows("calibration/matches")["reading"]]
    yield from {"least size": f"{min(sizes):.1f}", "most size": f"{max(sizes):.1f}"}.items()
    together = found.rows("calibration/together").set_index("targets")
    yield "sampled", str(together["of"].iloc[0])
    for signs, count in together["runs"].items():
        yield f"runs {signs}", str(count)
    for row in found.rows("calibration/options", choice="what Eq. 4 compares").itertuples():
        yield f"survive {row.option.removeprefix('change=')}", f"{row.survive:.0f} of {row.drawn:.0f}"
    last = found.rows("calibration/accuracies", match=ACCURACIES, stage="dynamic")
    yield "accuracy match-accuracies", f"{last['mean'].mean():.0%}"
    fresh = found.rows("calibration/instances", match=ACCURACIES)
    misses = fresh[["weak_random", "weak_dynamic"]].to_numpy() - [
        PAPER_WEAK_FOUND[case] for case in fresh["case"]
    ]
    yield "fresh miss", f"{100 * abs(misses).max():.0f}"
    recovery = found.rows("calibration/recovery")
    yield "size error", f"{recovery['size_error'].iloc[0]:.0%}"
    best = recovery.loc[recovery["gain"].idxmax()]
    yield "recovery gain", f"{100 * best['gain']:.0f}"
    yield "recovery interval", f"{100 * best['low']:.0f} to {100 * best['high']:.0f}"


def _explanations(found: Results) -> Named:
    name = "calibration/explanations"
    sizes = found.rows(name, claim="alternating sizes", under="change=trials", measure="auc")
    yield "auc alternating", f"{sizes['with'].iloc[0]:.2f}"
    yield "auc fixed", f"{sizes['without'].max():.2f}"
    archive = found.row(name, claim="the archive", under=ACCURACIES, measure="accuracy")
    yield "archive interval", f"{100 * archive['low']:.0f} to {100 * archive['high']:.0f}"
    yield "archive gain", f"{100 * archive['gain']:.0f}"


def every(folder: Path) -> dict[str, str]:
    """Each number as it is printed."""
    found = Results(folder)
    parts = _comparisons, _fresh_instances, _multiverse, _calibration, _explanations
    return dict(pair for part in parts for pair in part(found)) | dict(conclusions.numbers(folder))

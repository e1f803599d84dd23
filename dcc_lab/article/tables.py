"""The article's tables."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from dcc_lab.article.results import Results
from dcc_lab.calibration import targets as calibration
from dcc_lab.engine import Block
from dcc_lab.engine.outputs import markdown
from dcc_lab.names import title
from dcc_lab.study.claims import COMPARISONS
from dcc_lab.study.protocol import CASES, ORDERS, compared_at
from dcc_lab.study.wording import in_words

__all__: list[str] = []

ARTICLE = "docs/article.md"


def _pairs(
    found: Results, ending: str
) -> Iterator[tuple[dict[str, Any], pd.Series, pd.DataFrame, pd.DataFrame]]:
    """For each case and rival: a row's first cells, the claim, and both methods' runs at one budget."""
    for case in CASES:
        for name, (_, rivals) in COMPARISONS.items():
            for rival in rivals:
                (budget,) = compared_at(case, rival)
                runs = found.rows(f"{name}{ending}_runs", case=case, budget=budget)
                if len(runs):
                    claim = found.row("claims", short=f"beats {title(rival)}", case=case)
                    cells = {"Orders": ORDERS[case], "Rival": title(rival), "Budget": f"{budget:,}"}
                    yield cells, claim, runs[runs["method"] == "dcc-idvca"], runs[runs["method"] == rival]


def comparisons(found: Results) -> pd.DataFrame:
    return pd.DataFrame(
        cells
        | {"DCC/IDVCA's HV": f"{ours['hv'].mean():.3f}", "Rival's HV": f"{theirs['hv'].mean():.3f}"}
        | {"DCC/IDVCA's IGD": f"{ours['igd'].mean():.0f}", "Rival's IGD": f"{theirs['igd'].mean():.0f}"}
        | {"DCC/IDVCA wins?": in_words(claim["verdict"])}
        for cells, claim, ours, theirs in _pairs(found, "")
    )


def verified(found: Results) -> pd.DataFrame:
    def proportion(runs: pd.DataFrame) -> str:
        return f"{runs['holding'].sum() / runs['plans'].sum():.0%}"

    return pd.DataFrame(
        {"Orders": cells["Orders"], "Rival": cells["Rival"]}
        | {"Verified, DCC/IDVCA": proportion(ours), "Verified, rival": proportion(theirs)}
        | {
            "Runs with none, DCC/IDVCA": (ours["holding"] == 0).sum(),
            "Runs with none, rival": (theirs["holding"] == 0).sum(),
        }
        | {"HV, DCC/IDVCA": f"{ours['hv'].mean():.3f}", "HV, rival": f"{theirs['hv'].mean():.3f}"}
        | {"DCC/IDVCA wins?": in_words(claim["verdict_holding"])}
        for cells, claim, ours, theirs in _pairs(found, "_holding")
    )


def targets(found: Results) -> pd.DataFrame:
    return calibration.readable(found.rows("calibration/targets"))


def _block(table: Callable[[Results], pd.DataFrame]) -> Block:
    def text(folder: Path) -> str:
        return markdown(table(Results(folder)))

    return Block(ARTICLE, table.__name__, text)


BLOCKS = tuple(map(_block, (comparisons, targets, verified)))

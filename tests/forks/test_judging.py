"""Which runs an interpretation is judged by, on a made-up per-run table."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from dcc_core import ALGORITHMS
from dcc_lab.forks.judging import Runs
from dcc_lab.readings import Reading
from dcc_lab.study.experiments import CYCLE_OF, DYNAMIC_STAGE

ON_CLASSES = ["4c", "4a", "4b", "5a", "5b"]


def rows_of(reading, method, days, verified=True):
    """Seven runs at half the paper's budgets. A front is one point, of about so many days in each total."""
    for run, budget in product(range(7), (125_000, 150_000)):
        compared = method == "dcc-idvca" or (budget == 125_000) == method.startswith("cc-")
        front = "{0}/{0}".format(days + run if compared else 0)  # so that the wrong budget would show
        holding = "" if method == "dcc-idvca" else front
        row = {"reading": reading, "method": method, "shows": "front", "budget": budget, "front": front}
        yield row | {"holding": holding, "hv_holding": 0 if verified else np.nan}
    for run, stage in product(range(7), (stage for stage in CYCLE_OF if stage.startswith(method))):
        skill = {DYNAMIC_STAGE[-1]: 0.7, "cnsde-dvc": 0.75}.get(stage, 0.2) + run / 1000
        scores = dict.fromkeys(["high", "weak", "mean", "auc", "lowest_weak", "halves"], skill)
        yield {"reading": reading, "method": method, "shows": stage, "budget": 150_000} | scores


@pytest.fixture(scope="module")
def found():
    rows = [row for method in ALGORITHMS for row in rows_of("", method, 20 if method == "dcc-idvca" else 40)]
    rows += rows_of("dvc_statistic=objectives", "cnsde-dvc", 10, verified=False)
    rows += rows_of("threshold=rank", "dcc-idvca", 60)
    for method in ALGORITHMS:
        if Reading.of(sbx_swap=False).touching(method).changes:
            rows += rows_of("sbx_swap=false", method, 10)
    return Runs(pd.DataFrame(rows).assign(case="orders40"), budget_scale=0.5)


def test_the_default_is_judged_on_every_claim_and_again_by_its_verified_schedules(found):
    claims = found.verdicts(Reading(), "orders40")
    assert [claim["claim"] for claim in claims] == [*"1222233", *ON_CLASSES]
    assert {(claim["verdict"], claim["verdict_holding"]) for claim in claims[:7]} == {("holds", "reversed")}
    assert [claim["verdict"] for claim in claims[7:]] == ["holds"] * 3 + ["at chance", "holds"]


def test_an_option_of_a_rival_is_judged_on_that_rivals_claims_alone(found):
    claims = found.verdicts(Reading.of(dvc_statistic="objectives"), "orders40")
    assert [(claim["claim"], claim["verdict"]) for claim in claims] == [("1", "reversed"), ("5b", "holds")]
    assert "verdict_holding" not in claims[0]
    verdicts = {c["short"]: c["verdict"] for c in found.verdicts(Reading.of(sbx_swap=False), "orders40")}
    assert verdicts["beats NSGA-II"] == "reversed" and "beats NSCDE" not in verdicts


def test_an_option_of_ours_meets_the_rivals_default_runs(found):
    claims = found.verdicts(Reading.of(threshold="rank"), "orders40")
    assert [claim["claim"] for claim in claims] == [*"1222233", *ON_CLASSES]
    assert {claim["verdict"] for claim in claims[:7]} == {"reversed"}

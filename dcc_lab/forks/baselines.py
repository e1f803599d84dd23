"""What each open choice of a baseline does to that baseline: above all, our differences from PlatEMO."""

from itertools import product

import pandas as pd

from dcc_lab import stats
from dcc_lab.engine import Study
from dcc_lab.forks.judging import Runs
from dcc_lab.forks.single import setups
from dcc_lab.forks.summary import described
from dcc_lab.readings import Reading
from dcc_lab.study.finding import formatted
from dcc_lab.study.protocol import compared_at

__all__ = ["NOTE", "table"]

RIVALS = ("cnsde-dvc", "nsga2", "lmea", "dgea")
NOTE = (
    "Each option is set against the same algorithm under the default, at 40 orders and 300,000 evaluations, "
    "by a rank-sum test on HV."
)


def table(study: Study, per_run: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """As numbers and as printed."""
    found, rows, pairs = Runs(per_run, study.budget_scale), [], []
    for method, (fork, choice, (reading, case, *_)) in product(RIVALS, setups(study)):
        its_own = reading.touching(method).changes and not reading.touching("dcc-idvca").changes
        if its_own and case == "orders40":
            (budget,) = compared_at(case, method)
            hv, default = (found.fronts(own, case, [method], budget)["hv"] for own in (reading, Reading()))
            rows.append((method, f"{fork}={choice}", default.mean(), hv.mean()))
            pairs.append((hv, default))
    numbers = pd.DataFrame(rows, columns=["method", "choice", "default_hv", "hv"])
    numbers["superiority"], numbers["p"], numbers["p_holm"] = stats.compare(pairs)
    return numbers, formatted(
        numbers.assign(choice=numbers["choice"].map(described)),
        method=("Method", "{}"),
        choice=("When", "{}"),
        default_hv=("Mean HV, default", "{:.3f}"),
        hv=("With the option", "{:.3f}"),
        superiority=("P(the option wins)", "{:.2f}"),
        p_holm=("Corrected p", "{:.2g}"),
    )

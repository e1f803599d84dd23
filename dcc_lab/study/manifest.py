"""The paper's experiments, as the driver sees them."""

from pathlib import Path

import pandas as pd

from dcc_lab.engine import Manifest, Output, Target
from dcc_lab.study import claims, cycles
from dcc_lab.study.experiments import COMPARING, all_experiments
from dcc_lab.study.protocol import Study

__all__ = ["MANIFEST"]

AT_40, AT_60 = {"cases": "orders40"}, {"cases": "orders60"}
RUNS_OF = {name: (name, f"{name}_holding") for name in COMPARING}
CLASSES = ("table3", "table3_statistic", cycles.NAME, "table4")
PARTS = {
    **dict.fromkeys(["overview", "fig1", "fig2"], Target(["01"], [])),
    **dict.fromkeys(["table1", "fig3"], Target(["02"], RUNS_OF["table1"], AT_40)),
    **dict.fromkeys(["table2", "fig4"], Target(["02"], RUNS_OF["table2"], AT_60)),
    **dict.fromkeys(["table3", "table4"], Target(["03"], CLASSES)),
    **dict.fromkeys(["fig5", "fig6"], Target(["04"], RUNS_OF["fig5"], AT_40)),
    **dict.fromkeys(["fig7", "fig8"], Target(["04"], RUNS_OF["fig7"], AT_60)),
    "table5": Target(["05"], RUNS_OF["table5"]),
    "table6": Target(["06"], ["table6"]),
    "claims": Target(["07"], [*(table for own in RUNS_OF.values() for table in own), *CLASSES, "table6"]),
}
CAPTIONS = {
    "overview": "The scheduling problem and the loop of DCC/IDVCA, on made-up examples. It shows no result.",
    "fig1_dcc_cycle": "One cycle of DCC/IDVCA: the decision variables' contributions, classes and groups.",
    "fig2_encoding": "How a list of decision variables encodes a schedule.",
    "table1_head_to_head": "The quality (IGD and HV) of DCC/IDVCA's and CNSDE/DVC's fronts, at 40 orders.",
    "table2_head_to_head": "The quality (IGD and HV) of DCC/IDVCA's and CNSDE/DVC's fronts, at 60 orders.",
    "fig3_attainment": "Typical (median attainment) fronts of DCC/IDVCA and CNSDE/DVC, at 40 orders.",
    "fig4_attainment": "Typical (median attainment) fronts of DCC/IDVCA and CNSDE/DVC, at 60 orders.",
    "table3_accuracy": "The proportions of high and weak variables that the threshold classifies correctly.",
    "table3_ranking": "How well ECR's W ranks the weak variables below the high ones, beside chance.",
    "table3_rival": "How well CNSDE/DVC's statistic ranks the variables; table3_ranking.md prints it.",
    "table3_cycles": "The weak variables found in each cycle, with the paper's four figures.",
    "table4_cost": "The evaluations spent on classifying the decision variables.",
    "fig5_profiles": "Quality against budget for DCC/IDVCA, NSGA-II, NSCDE, LMEA and DGEA, at 40 orders.",
    "fig6_attainment": "Typical fronts of DCC/IDVCA and its four rivals at six budgets, at 40 orders.",
    "fig7_profiles": "Quality against budget for DCC/IDVCA, NSGA-II, NSCDE, LMEA and DGEA, at 60 orders.",
    "fig8_attainment": "Typical fronts of DCC/IDVCA and its four rivals at six budgets, at 60 orders.",
    "table5_groupings": "The quality (IGD and HV) of DCC/IDVCA against that of random and linear grouping.",
    "table6_sensitivity": "DCC/IDVCA's IGD for each exponent and pair of group sizes, at 40 orders.",
    "table6_factors": "Our own test of whether the exponent and the group sizes matter at all.",
    "claims": "Each of the paper's claims with its test, its effect and its verdict.",
    "claims_numbers": "Every result that the paper's text prints as a number, beside ours.",
}
OURS = {  # these are built with one of the paper's tables, but are not the paper's
    "table3_ranking": "Rankings",
    "table3_rival": "CNSDE/DVC's ranking",
    "table3_cycles": "Accuracy by cycle",
    "table6_factors": "Effects of the parameters",
    "claims_numbers": "The paper's numbers",
}


def _output(stem: str, caption: str) -> Output:
    name = stem.partition("_")[0]
    label = OURS.get(stem, name.replace("fig", "figure ").replace("table", "table ").capitalize())
    part = PARTS[name]
    own = [table for table in part.tables if table.startswith(name)]
    return Output(stem, label, caption, part.notebooks[0], name, own or part.tables)


def _changes(before: Path, after: Path) -> list[str]:
    return claims.changed(pd.read_csv(before / "claims.csv"), pd.read_csv(after / "claims.csv"))


MANIFEST = Manifest(
    target="figures",
    title="The paper's tables and figures",
    notebooks=("01", "02", "03", "04", "05", "06", "07"),
    tables=lambda study: [*(e.table for e in all_experiments(study).values()), cycles.table(study)],
    outputs=[_output(stem, caption) for stem, caption in CAPTIONS.items()],
    parts=PARTS,
    changes=_changes,
    study_type=Study,
    illustrations=("01",),
)

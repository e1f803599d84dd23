"""The calibration study, as the driver sees it."""

from dcc_lab.calibration import confirmation, explanations, recovery, waves
from dcc_lab.calibration.runs import FOLDER
from dcc_lab.engine import Manifest, Output, RunTable, Study

__all__ = ["MANIFEST"]

SEARCH = ("openings", "sample", "shortlist_sizes", "shortlist", "refinement1", "refinement2")
CONFIRMATION = ("comparisons", "classes")
OUTPUTS = {
    "targets": ("The targets", "Which of the paper's reported results each interpretation meets.", CONFIRMATION),
    "matches": ("The matches", "Each match's name, and its interpretation for each instance.", SEARCH),
    "accuracies": ("Their classes", "The variables that the threshold finds under each match.", ["classes"]),
    "verdicts": ("Their wins", "Whether DCC/IDVCA beats each rival under each match.", CONFIRMATION),
    "instances": ("Fresh instances", "The matches on freshly drawn sets of orders.", ["instances"]),
    "trade_off": ("The trade-off", "The classes and the lead of every sampled interpretation.", ["sample"]),
    "together": ("Targets together", "How many sampled runs meet each set of targets.", ["sample"]),
    "options": ("Options that agree", "How often each option agrees with the paper.", SEARCH[:2]),
    "recovery": ("Recovery", "What the procedure recovers of a hidden interpretation.", ["hidden", "hidden_sizes"]),
    "explanations": ("Two explanations", "The effects of alternating sizes and of the archive.", ["explanations"]),
}


def tables(study: Study) -> list[RunTable]:
    """Every per-run table. Each wave is chosen by the rows of those before it, which are therefore computed."""
    opened = (openings := waves.openings(study)).settled()
    sampled = (sample := waves.sample(study, opened)).settled()
    sizes = waves.shortlist_sizes(study, sampled)
    shortlist = waves.shortlist_runs(study, sizes.settled())
    found, best = [openings, sample, sizes, shortlist], waves.finalists(study, shortlist.settled())
    for number in range(len(waves.REFINEMENTS)):
        found.append(waves.refinement(study, best, number))
        best = waves.refined(best, found[-1].settled(), number)
    matches, hidden = confirmation.matches(best), recovery.hidden(study, opened)
    judges = confirmation.comparisons, confirmation.classes, confirmation.instances, explanations.table
    return [*found, *(judge(study, matches) for judge in judges), hidden, recovery.sizes(study, hidden.settled())]


MANIFEST = Manifest(
    target="calibration",
    title="The calibration study: what would have to be true for the paper to replicate",
    notebooks=("15",),
    tables=tables,
    outputs=[Output(stem, label, caption, "15", runs=runs) for stem, (label, caption, runs) in OUTPUTS.items()],
    subfolder=FOLDER,
)

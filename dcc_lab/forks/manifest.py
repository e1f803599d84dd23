"""The multiverse analysis, as the driver sees it."""

import pandas as pd

from dcc_lab.engine import Block, Manifest, Output, RunTable, Study
from dcc_lab.forks import confirmation, design, drawn, duel, nearest, single, summary

__all__ = ["MANIFEST"]

OUTPUTS = {
    "summary": ("The claims", "Each claim's verdict, and how it fares under random interpretations."),
    "confirmation": ("Three questions", "ECR's ranking, the threshold and the classes, on fresh instances."),
    "confirmation_means": ("Their measures", "The mean of every measure on the fresh instances."),
    "forks": ("One choice at a time", "Each option's effect and verdict on each claim that it was tried on."),
    "deciding": ("The options that decide", "The options that overturn a comparison, with their verdicts."),
    "rankings": ("Rankings", "How well the variables are ranked and classified under each option."),
    "baselines": ("The baselines' choices", "What each difference from PlatEMO, and SBX's swap, does to HV."),
    "shares": ("All at once", "The proportion of random interpretations that go the paper's way."),
    "splits": ("Split proportions", "How often a claim goes the paper's way under each option that matters."),
    "curves": ("Specification curves", "Each random interpretation's effect; curve_*.png draws them."),
    "openings": ("Random stages", "Weak variables found by the random stage, on our own instances."),
    "search": ("Both stages", "Weak variables found by classes and rankings, on our own instances."),
    "nearest": ("The nearest, again", "The three nearest to the paper on our own instances, on fresh seeds."),
    "nearest_verdicts": ("How the nearest fare", "The verdicts under those three interpretations."),
    "nearest_fronts": ("Their fronts", "The mean HV of each algorithm under those three."),
}
RUNS_OF = {
    "summary": ["single", "duel", "drawn", "nearest"],
    "forks": ["single", "duel"],
    "search": ["search", "departures", "combined"],
    **{stem: ["single"] for stem in ("deciding", "rankings", "baselines")},
    **{stem: ["drawn"] for stem in ("shares", "splits", "curves")},
}


def _tables(study: Study) -> list[RunTable]:
    openings = nearest.openings(study)
    search = nearest.search(study, openings.settled())
    tables, searched = [single.table(study), drawn.table(study), openings, search], search.settled()
    if not design.is_version_2(study):
        departures = nearest.departures(study)
        combined = nearest.combined(study, departed := departures.settled())
        searched = pd.concat([searched, departed, combined.settled()])
        tables += [departures, combined, confirmation.table(study), duel.table(study)]
    return [*tables, nearest.finalists(study, searched)]


MANIFEST = Manifest(
    target="forks",
    title="The multiverse analysis: which of our choices decide the verdicts",
    notebooks=("10",),
    tables=_tables,
    outputs=[
        Output(stem, label, caption, "10", runs=RUNS_OF.get(stem, [stem.partition("_")[0]]))
        for stem, (label, caption) in OUTPUTS.items()
    ],
    subfolder="forks",
    blocks=[Block("docs/forks.md", "forks", summary.fork_list)],
)

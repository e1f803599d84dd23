"""The design of the test on fresh instances, and its rules on made-up results."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from dcc_lab.engine import Study
from dcc_lab.forks import confirmation, drawn, duel, single
from dcc_lab.forks.job import shuffled_groups
from dcc_lab.study import experiments, protocol, ranking


def test_every_arm_meets_the_same_fresh_instances_which_no_other_run_has_seen():
    headings = pd.DataFrame(entry.heading for entry in confirmation.table(Study()).entries)
    seeds = headings.groupby(["case", "method", "reading"])["book_seed"].agg(frozenset)
    assert set(seeds.map(len)) == {15} and len(frozenset.union(*seeds)) == 30
    seen = {40, 60, 1, *(setup.reading["book_seed"] for setup in drawn.reconstructions(Study()))}
    assert not seen & set(headings["book_seed"])
    assert not set(headings["seed"]) & {e.job.seed for e in single.table(Study(runs=2)).entries}


def test_the_control_shuffles_the_variables_and_keeps_the_sizes_of_the_classes():
    w = np.arange(40.0)
    high, weak = shuffled_groups(np.random.default_rng(1), w, w >= 17, 8)
    assert (len(high), len(weak)) == (3, 2) and sorted(np.concatenate(high + weak)) == list(range(40))
    assert np.concatenate(weak).max() > 17


def test_the_control_shares_its_random_stage_with_the_run_that_it_controls():
    entries = confirmation.table(Study(runs=2, budget_scale=0.25)).entries
    own, control = (
        next(e.job for e in entries if e.heading["method"] == method).solve().history
        for method in ("dcc-idvca", confirmation.SHUFFLED)
    )
    assert (own[0].contribution == control[0].contribution).all()
    assert (own[1].contribution != control[1].contribution).any()


def made_up(lead, instances=15):
    """ECR on trials ranks well at the end, and DCC/IDVCA has this lead over its shuffled control."""
    rows, rng = [], np.random.default_rng(1)
    arms = [*product(["dcc-idvca"], confirmation.OURS, ["random", "dynamic"])]
    arms += product([confirmation.SHUFFLED], confirmation.CONTROLLED, ["dynamic"])
    arms += product(["cnsde-dvc"], confirmation.RIVALS, ["once"])
    for (method, reading, stage), case, seed in product(arms, protocol.CASES, range(instances)):
        hv = seed % 7 / 10 + lead * (method == "dcc-idvca") * rng.uniform(1, 1.1)  # instances differ far more
        skill = 0.2 * ("trials" in reading and stage == "dynamic") + rng.normal(0, 0.01)
        heading = {"method": method, "reading": reading, "stage": stage, "case": case, "book_seed": seed}
        rows.append(heading | {name: chance + skill for name, chance in ranking.CHANCE.items()} | {"hv": hv})
    return pd.DataFrame(rows).assign(mean=0.5)


def test_the_six_tests_of_whether_the_classes_help_are_corrected_together():
    helps = confirmation.verdicts(made_up(0.05, instances=6)).query("question == 'helps'")
    assert helps["p_holm"].tolist() == [6 * 2 / 64] * 6  # alone, six pairs that agree have p = 2/64
    assert set(helps["verdict"]) == {"no difference found"}


@pytest.mark.parametrize(
    ("lead", "helps"), [(0.05, "holds"), (0, "no difference found"), (-0.05, "reversed")]
)
def test_the_three_questions_are_answered_apart(lead, helps):
    verdicts = confirmation.verdicts(made_up(lead))
    found = verdicts.groupby(["question", "reading"])["verdict"].agg(set)
    assert found["ranks", "default"] == {"at chance"} and found["ranks", confirmation.TRIALS] == {"holds"}
    assert found["improves", confirmation.TRIALS] == {"holds"} and found["improves", "default"] == {
        "at chance"
    }
    assert set.union(*found["classifies"]) == {"at chance"} and set.union(*found["helps"]) == {helps}
    assert set.union(*found["rival slightly ahead"]) == {"reversed"}


def test_good_classes_and_a_rival_slightly_ahead_are_recognised():
    runs = made_up(0, instances=4).assign(mean=0.57)
    runs.loc[runs["method"] == "cnsde-dvc", ["lowest_weak", "upper_high"]] += 0.25  # ECR's skill is 0.2
    found = confirmation.verdicts(runs).groupby("question")["verdict"].agg(set)
    assert found["classifies"] == found["rival slightly ahead"] == {"holds"}


def test_the_duels_are_the_runs_that_reading_gives():
    wanted = experiments.sensitivity(protocol.Study(reading="pairing=duel")).jobs
    jobs = duel.table(Study()).jobs
    assert len(jobs) == 540 and {job.settings.pairing for job in jobs} == {"duel"}
    assert [job.seed for job in jobs] == [job.seed for job in wanted]

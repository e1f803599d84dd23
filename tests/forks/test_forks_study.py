"""The design of the multiverse analysis, and its rules on made-up results."""

import numpy as np
import pandas as pd
import pytest

from dcc_core import OrderScheduling, Settings, solve
from dcc_lab import generate_book
from dcc_lab.engine import Study
from dcc_lab.forks import design, drawn, nearest, single, splits, summary
from dcc_lab.forks.manifest import MANIFEST
from dcc_lab.indicators import hypervolume
from dcc_lab.open_choices import IN_MULTIVERSE
from dcc_lab.readings import FORKS, Reading, spelt
from dcc_lab.study import protocol


def test_every_choice_has_thirty_runs_of_each_algorithm_that_it_touches():
    headings = pd.DataFrame(entry.heading for entry in single.table(Study()).entries)
    runs = headings[headings["case"] == "orders40"].groupby(["reading", "method"])["run"].nunique()
    for name, options in IN_MULTIVERSE.items():
        for choice in options[1:]:
            if f"{name}={spelt(choice)}" not in design.ONLY_DRAWN:
                assert runs[Reading.of(**{name: choice}).text][list(FORKS[name].touches)].eq(30).all()


def test_keeping_the_best_scores_the_defaults_own_searches():
    headings = pd.DataFrame(entry.heading for entry in single.table(Study(runs=2)).entries)
    seeds = headings.query("case == 'orders40'").groupby("reading")["seed"].agg(list)
    assert seeds["keep_best=true"] == seeds[""]


def test_every_option_that_a_table_names_can_be_run_or_is_marked_as_scoring():
    folder, named = Study().saved, set()
    for name in "forks", "nearest_verdicts", "splits":
        rows = pd.read_csv(folder / "forks" / f"{name}.csv", dtype=str).query("fork != 'case'")
        named |= set(summary.options(rows))
    for name in "table3_ranking", "table3_rival", "forks/confirmation", "forks/search", "forks/rankings":
        named |= set(pd.read_csv(folder / f"{name}.csv", keep_default_na=False)["reading"])
    named |= set(pd.read_csv(folder / "forks" / "baselines.csv")["choice"])
    assert {"plans_counted=holding", "chance_bar=0.5", "dvc=as-platemo"} < named
    for option in named:
        if not summary.marked(option).startswith("scoring"):
            Reading.parse(option)


def test_the_defaults_runs_are_those_of_the_papers_tables():
    paper = protocol.Study()
    for entry in single.table(Study(runs=2)).entries:
        if not entry.heading["reading"] and "," not in entry.heading["method"]:
            job = entry.job
            assert job.seed == paper.job(job.case, job.algorithm, job.evaluations, job.run).seed


def test_reconstructions_take_every_choice_and_each_has_its_own_book():
    setups = drawn.reconstructions(Study())
    assert len({setup.reading["book_seed"] for setup in setups}) == len(setups) >= 100
    assert {setup.case for setup in setups} == {"orders40", "orders60"}
    for name in drawn.DRAWN:
        assert {setup.reading[name] for setup in setups} == set(IN_MULTIVERSE[name])


def test_a_drawn_row_is_a_plain_run_under_its_reading():
    study = Study(runs=2, budget_scale=0.02)
    table, reading = drawn.table(study), drawn.reconstructions(study)[0].reading
    entry = next(entry for entry in table.entries if entry.heading["method"] == "nsga2")
    (row,) = table.rows(entry, entry.job.compute())
    book = generate_book(
        40,
        reading["book_seed"],
        **{n: reading[n] for n in ("load", "off_speciality", "learning", "release_days")},
    )
    problem = OrderScheduling(book, reading["gamma"], 5, reading["eta"], correlation=reading["correlation"])
    settings = Settings(
        **{name: reading[name] for name in ("sbx_swap", "resimulate", "integer_genes", "keep_best")}
    )
    front = solve(problem, "nsga2", evaluations=6000, seed=row["seed"], settings=settings).objectives
    assert row["hv"] == hypervolume(front, 600) > 0


def test_the_search_for_the_nearest_reading_sees_no_front_and_other_seeds_than_its_winners():
    study = Study(redraw=True)
    tables = {table.name: table.read(study.saved) for table in MANIFEST.tables(study)}
    for name in "openings", "search", "departures", "combined":
        assert not {"hv", "front"} & set(tables[name])
        assert not set(tables[name]["seed"]) & set(tables["nearest"]["seed"])


def test_no_share_is_given_for_plans_that_were_not_tried_again():
    shares = pd.read_csv(Study().saved / "forks" / "shares.csv")
    assert shares["share_second"].isna().tolist() == shares["claim"].str.match("7|4c").tolist()


def test_the_gap_is_the_largest_of_the_four_misses():
    found = {"a": [0.30, 0.271, 0.511, 0.398], "b": [0.36, 0.331, 0.571, 0.658]}
    places = [(stage, case) for stage in nearest.STAGES.values() for case in protocol.CASES]
    rows = [
        (name, *place, weak, 0.5) for name in found for place, weak in zip(places, found[name], strict=True)
    ]
    table = nearest.distances(pd.DataFrame(rows, columns=["reading", "shows", "case", "weak", "mean"]))
    assert table["reading"].tolist() == ["b", "a"] and table["gap"].tolist() == pytest.approx([0.06, 0.2])
    assert "`b`" in nearest.sentence(table) and " 6.0 points" in nearest.sentence(table)


@pytest.mark.parametrize(
    ("default", "verdict", "low", "decides"),
    [
        ("reversed", "holds", 0.8, True),
        ("reversed", "no difference found", 0.35, False),  # the intervals overlap
        ("reversed", "reversed", 0.8, False),
        ("at chance", "no difference found", 0.8, False),
    ],
)
def test_what_it_takes_to_decide_a_claim(default, verdict, low, decides):
    def row(verdict, low):
        return pd.DataFrame(
            [
                {
                    "fork": "f",
                    "short": "s",
                    "case": "c",
                    "verdict": verdict,
                    "effect": low,
                    "low": low,
                    "high": low + 0.2,
                }
            ]
        )

    assert single.decisive(row(verdict, low), row(default, 0.2))["decides"].tolist() == [decides]


def test_a_share_leaves_ties_out_and_names_the_fork_that_moves_the_effect():
    rng = np.random.default_rng(1)
    table = pd.DataFrame({name: rng.choice(["x", "y"], 100) for name in ("case", *drawn.DRAWN)})
    table = table.assign(
        claim="2", short="beats LMEA", ahead=[1] * 30 + [-1] * 10 + [0] * 60, second=1, by_igd=-1
    )
    table["effect"] = (table["sbx_swap"] == "x") + rng.random(100)
    weakens = {"method": "lmea", "choice": "sbx_swap=x", "p_holm": 0.01, "superiority": 0.1}
    (row,) = drawn.shares(table, pd.DataFrame([weakens])).itertuples()
    kept = table.loc[table["sbx_swap"] == "y", "ahead"]
    assert (row.share_igd, row.share_best) == (0, (kept == 1).sum() / (kept != 0).sum())
    assert (row.share, row.ties, row.forks) == (0.75, 60, "sbx_swap")
    assert (row.low, row.high) == pytest.approx((0.598, 0.858), abs=0.001)  # Wilson's formula for 30 of 40
    none = pd.DataFrame({"short": ["beats LMEA"], "fork": "eta", "decides": False})
    halves = splits.table(table, drawn.shares(table, pd.DataFrame([weakens])), none).set_index("choice")
    assert set(halves["fork"]) == {"sbx_swap"} and halves[["ahead", "of"]].sum().tolist() == [30, 40]
    assert halves.loc["y", "share"] == row.share_best


@pytest.mark.parametrize(
    ("verdicts", "low", "turned", "place"),
    [
        (["holds", "holds"], 0.8, "no difference found", 0),
        (["holds", "holds"], 0.8, "reversed", 2),
        (["holds", "holds"], 0.4, "no difference found", 2),
        (["holds", "no difference found"], 0.8, "no difference found", 2),
        (["holds", "holds"], {"low_best": 0.33}, "no difference found", 2),
        (["reversed", "reversed"], 0.1, "no difference found", 1),
        (["reversed", "reversed"], 0.1, "holds", 2),
        (["no difference found"] * 2, 0.4, "no difference found", 2),
        (["reversed", "reversed"], 0.6, "no difference found", 2),
    ],
)
def test_each_claim_lands_in_one_of_the_three_sentences(verdicts, low, turned, place):
    heading = {"claim": "2", "short": "beats Rival"}
    claims = pd.DataFrame(
        heading | {"case": protocol.CASES, "verdict": verdicts, "verdict_holding": verdicts}
    )
    forks = pd.DataFrame(
        [
            heading
            | {"fork": "f", "choice": "c", "case": "orders40", "verdict": turned, "shift": 1, "decides": True}
        ]
    )
    columns = [
        name + suffix for name in ("share", "low", "high") for suffix in ("", "_second", "_igd", "_best")
    ]
    lows = dict.fromkeys(columns, 0.8) | low if isinstance(low, dict) else dict.fromkeys(columns, low)
    table = summary.standings(claims, forks, pd.DataFrame([heading | lows]))
    assert ["Rival" in sentence for sentence in summary.sentences(table)] == [k == place for k in range(3)]
    assert (
        summary.readable(table)["Decided by"][0]
        == f"{turned.replace('holds', 'supported')} when f is c (`f=c`)"
    )


def test_only_a_claims_own_deciding_options_count_for_it_the_strongest_first():
    claims = pd.DataFrame({"claim": ["1", "2"], "short": ["a", "b"], "case": "orders40"})
    claims = claims.assign(verdict="no difference found", verdict_holding="")
    forks = pd.DataFrame({"short": list("aaab"), "fork": list("wxyz"), "shift": [0.1, -0.3, 0.5, 0.5]})
    forks = forks.assign(choice="c", case="orders40", verdict="holds", decides=[True, True, False, False])
    columns = [name + suffix for name in ("share", "low", "high") for suffix in ("", "_second")]
    table = summary.standings(claims, forks, claims[["short"]].assign(**dict.fromkeys(columns, 0.5)))
    assert table["standing"].tolist() == ["cannot be known", "inconclusive"]
    assert table["deciding"].tolist() == ["x=c: holds; w=c: holds", ""]

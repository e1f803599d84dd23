"""Each check passes its solution and other right answers, and names what is wrong with wrong ones."""

import re

import cells
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import dcc_core as dcc
from dcc_lab import indicators
from dcc_lab.teaching.exercises import EXERCISES, check, hint, solution

NOTEBOOK = cells.NOTEBOOKS / "13_exercises.ipynb"


def pasted(number):
    return solution(number).data.removeprefix("```python\n").removesuffix("```")


def defined(source):
    """The function in some source, which has only the notebook's imports."""
    names = {"np": np, "pd": pd, "dcc": dcc, "indicators": indicators}
    exec(source, names)
    return names[re.match(r"def (\w+)", source)[1]]


def edited(number, old, new):
    assert old in pasted(number)
    return defined(pasted(number).replace(old, new))


@pytest.mark.parametrize("number", EXERCISES)
def test_a_solution_passes_as_it_is_shown(number):
    assert check(number, defined(pasted(number)))
    assert hint(number).data.startswith(f"**Hint {number}.**")


@pytest.mark.parametrize(
    ("number", "old", "new"),
    [
        (1, "return updated", "return updated.tolist()"),
        (2, "return high, archive + high", "return [high.astype(int), archive + 1.0 * high]"),
        (3, "np.abs(f_eff - f).sum()", "np.array(np.linalg.norm(f - f_eff, 1))"),
        (5, 'np.argsort(contribution, kind="stable")', "sorted(range(len(high)), key=contribution.item)"),
        (6, "robust & ~np.array(dominated)", "[bool(r) and not b for r, b in zip(robust, dominated)]"),
        (1, "return updated", "return pd.Series(updated)"),
        (1, "archive[group] ** exponent", "np.exp(exponent * np.log(archive[group]))"),
        (2, "return high, archive + high", "return np.array([high, archive + high])"),
        (2, "contribution > eta * archive**exponent", "contribution / archive**exponent > eta"),
        (3, "totals[1:].mean(axis=0)", "totals[1:].astype(np.float32).mean(axis=0, dtype=float)"),
        (4, "np.linalg.norm(front - point, axis=1).min()", "min(np.hypot(*(p - point)) for p in front)"),
        (5, "genes[start : start + size]", "tuple(genes[start : start + size])"),
        (5, "genes[start : start + size]", "set(genes[start : start + size].tolist())"),
        (5, "groups[:weak_groups]", "iter(groups[:weak_groups])"),
        (6, "robust & ~np.array(dominated)", "(r and not d for r, d in zip(robust, dominated))"),
        (7, "inside[np.argsort(inside[:, 0])]", "np.unique(inside, axis=0)"),
        (8, "return deviations", "yield from deviations"),
        (9, "return values", "return map(float, values)"),
        (
            10,
            "np.array([2 * i, 2 * i + 1, 2 * n + i, 3 * n + i])",
            "(2 * i, 2 * i + 1, 2 * n + i, 3 * n + i)",
        ),
        (
            10,
            "np.array([2 * i, 2 * i + 1, 2 * n + i, 3 * n + i])",
            "{2 * i, 2 * i + 1, 2 * n + i, 3 * n + i}",
        ),
        (10, "group, run.rng", "np.isin(range(4 * n), group), run.rng"),
        (10, "run.rng))", "run.rng.spawn(1)[0], run.settings.scale, rate=1))"),
        (10, "            yield\n", "            yield i\n"),
        (10, "run.population.join(trials)", "trials.join(run.population)"),
        (
            10,
            "np.array([2 * i, 2 * i + 1, 2 * n + i, 3 * n + i])",
            "[3 * n + i, 2 * i, 2 * i + 1, 2 * n + i]",
        ),
    ],
)
def test_other_right_answers_pass(number, old, new):
    assert check(number, edited(number, old, new))


WRONG = [
    (1, "np.abs(after - before)", "(after - before)", "cancel"),
    (1, "np.abs(after - before)", "(before - after)", "has a sign"),
    (1, "np.abs(after - before).sum(axis=1)", "np.abs((after - before).sum(axis=1))", "before you add the"),
    (1, ".sum(axis=1).mean()", ".sum()", "sum over the members"),
    (1, ".sum(axis=1).mean()", ".mean()", "averaged over the objectives"),
    (1, ".sum(axis=1).mean()", ".sum(axis=0).mean()", "Go through this case"),
    (1, "contribution.copy()", "contribution", "changes its argument `contribution`"),
    (1, "contribution.copy()", "np.zeros(len(archive))", "keep their old W"),
    (1, "** exponent", "** 1.2", "exponent that is passed in"),
    (1, "** exponent", "^ exponent", "It raised TypeError"),
    (1, "archive[group] ** exponent * change", "change", "archive ** exponent is missing"),
    (1, "updated[group] =", "updated[group] +=", "do not add"),
    (1, "return updated", "print(updated)", "returns nothing"),
    (1, "return updated", "return updated[group]", "every variable"),
    (1, "return updated", "return 'done'", "should return an array"),
    (1, "return updated", "return updated * np.nan", "[nan, nan, nan]"),
    (1, ", exponent)", ")", "should take these arguments"),
    (2, "> eta", ">= eta", "only equals"),
    (2, "> eta", "< eta", "wrong way round"),
    (2, " * archive**exponent", "", "grows with the archive"),
    (2, "return high, archive + high", "archive += high; return high, archive", "argument `archive`"),
    (2, "archive + high", "archive + 1", "Only the high"),
    (2, "high, archive + high", "high", "should return a pair"),
    (3, "totals[1:]", "totals", "leave it out"),
    (3, "np.abs(f_eff - f).sum()", "np.abs(totals[1:] - f).sum(axis=1).mean()", "Average the scenarios"),
    (3, "np.abs(f_eff - f).sum()", "np.linalg.norm(f_eff - f)", "not Euclidean"),
    (3, "np.abs(f_eff - f).sum()", "abs(f_eff.sum() - f.sum())", "objectives cancel"),
    (3, "mean(axis=0)", "mean()", "axis=0"),
    (
        4,
        "front - point, axis=1).min() for point in reference",
        "reference - p, axis=1).min() for p in front",
        "GD",
    ),
    (4, " / len(nearest)", "", "not their sum"),
    (4, ".min()", ".min() ** 2", "squared"),
    (5, "np.argsort(contribution,", "np.argsort(-contribution,", "not falling"),
    (5, "np.argsort(", "np.sort(", "variable numbers"),
    (5, "(~high).sum() // size", "int(np.ceil((~high).sum() / size))", "round down"),
    (5, "(~high)", "high", "Count the weak"),
    (5, "len(genes), size", "len(genes) - size + 1, size", "shorter group"),
    (5, "groups[weak_groups:], groups[:weak_groups]", "groups[:weak_groups], groups[weak_groups:]", "first"),
    (6, " & (rivals < p).any(axis=1)", "", "dominates itself"),
    (6, "(rivals <= p)", "(rivals < p)", "equal in the other"),
    (6, "objectives[robust]", "objectives", "cannot dominate another"),
    (6, "violation == 0", "violation >= 0", "violation is ignored"),
    (6, "robust & ~np.array(dominated)", "objectives[robust & ~np.array(dominated)]", "not the points"),
    (7, " / bound**2", "", "Divide it"),
    (7, "inside[np.argsort(inside[:, 0])]", "inside", "any order"),
    (7, "front[(front < bound).all(axis=1)]", "front", "outside the box"),
    (7, "np.diff(f1, append=bound)", "bound - f1", "overlap"),
    (7, "np.diff(f1, append=bound)", "np.append(np.diff(f1), bound - f1[-1])", "an empty front"),
    (8, " gamma=problem.gamma,", "", "gamma=problem.gamma"),
    (8, ", seed=seed", "", "Pass the seed"),
    (8, "scenarios=scenarios", "scenarios=problem.samples", "few samples"),
    (8, "    return deviations", "        return deviations", "inside your loop"),
    (9, ", settings=settings", "", "Pass the settings"),
    (9, "seed=seed", "seed=seeds[0]", "same seed"),
    (9, "15 * len(problem.instance.orders)", "600", "15 n"),
    (9, "return values", "return np.mean(values)", "spread"),
    (9, "return values", "return [v for v in values if v > 0]", "flatters"),
    (10, "            yield\n", "", "never pauses"),
    (10, "            yield\n", "            return run\n", "must be a generator"),
    (10, "            yield\n", "        yield\n", "6 times before a `yield`"),
    (10, "while True:", "if True:", "stops after 6 steps"),
    (10, "run.problem.dimension // 4", "40", "IndexError"),
    (10, "2 * i, 2 * i + 1,", "i, n + i,", "whose variables are [0, 1, 12, 18]"),
    (10, "run.rng", "np.random.default_rng(0)", "`run.rng`"),
    (10, "pool.violation", "None", "ignore robustness"),
    (10, "pool.objectives", "pool.effective", "not the best"),
    (10, "run.population = pool", "population = pool", "never changes"),
    (10, "run.population.join(trials)", "trials", "parents are lost"),
    (10, "run.population.size", "100", "from 20 members to 40"),
    (10, "pool.take(", "(", "pool.take"),
    # Answers that are right on small, whole or typical numbers alone.
    (1, "after - before", "after[:3] - before[:3]", "a larger population"),
    (1, "[group]", "[group[:2]]", "a larger population"),
    (1, "return updated", "return updated.round(2)", "the paper's exponent"),
    (1, "updated[group] =", "if change: updated[group] =", "changes nothing"),
    (2, "eta * archive", "5 * archive", "eta that is passed in"),
    (2, "**exponent", "**1.2", "exponent that is passed in"),
    (2, "**exponent", "**int(exponent)", "close to its threshold"),
    (2, "contribution >", "contribution.round() >", "close to its threshold"),
    (3, "totals[1:]", "totals[1:6]", "Use every scenario"),
    (3, "mean(axis=0)", "sum(axis=0) / 5", "Divide by the number of scenarios"),
    (3, "totals[1:].mean(axis=0)", "np.median(totals[1:], axis=0)", "median"),
    (3, "totals[0], ", "totals[0].astype(int), ", "with fractions"),
    (
        4,
        "np.linalg.norm(front - point, axis=1).min()",
        "min(1000, *np.hypot(*(front - point).T))",
        "far from",
    ),
    (
        4,
        "front - point, axis=1).min()",
        "front[abs(front - point).sum(axis=1).argmin()] - point)",
        "not the nearest in f1 + f2",
    ),
    (4, "front - point", "front[:5] - point", "many points"),
    (
        5,
        "[genes[start : start + size] for start in range(0, len(genes), size)]",
        "np.array_split(genes, -(-len(genes) // size))",
        "evens them out",
    ),
    (5, "(~high).sum() // size", "len(groups) - -(-high.sum() // size)", "does not divide"),
    (5, "np.argsort(contribution,", "np.argsort(contribution.astype(int),", "differ by fractions"),
    (6, "violation == 0", "violation < 0.01", "only just fails"),
    (6, "violation == 0", "violation <= 5", "violation is ignored"),
    (6, "    robust = ", "    objectives = objectives.round()\n    robust = ", "differ by a fraction"),
    (7, "    inside = ", "    front = front.astype(int)\n    inside = ", "with fractions"),
    (7, "(front < bound)", "((0 < front) & (front < bound))", "on the axes"),
    (8, "in genes", "in genes[:3]", "more solutions"),
    (8, "seed=seed", "seed=seed or 1", "more solutions"),
    (9, "15 * len(problem.instance.orders)", "120", "generate_book(20"),
    (9, "evaluations=evaluations", "evaluations=1200", "evaluations = 1800"),
    (9, '"dcc-idvca"', '"cc-random"', "dynamic stage"),
    (9, "in seeds", "in sorted(seeds)", "a small problem"),
    (10, "run.problem.dimension // 4", "6", "n = 9 orders"),
    (10, "run.population.size", "20", "from 12 members to 20"),
    (10, "while True:", "for _ in range(3):", "stops after 18 steps"),
    (10, "run.rng", "np.random.default_rng()", "`run.rng`"),
    (10, "run.rng", "run.rng, scale=0.9", "not x + 0.5 (y - z)"),
    (10, "run.population.size))", "1).repeat(trials.size))", "repeated"),
    (10, "pool = ", "trials.violation[:] = 0; pool = ", "as it was evaluated"),
    (10, "pool = ", "run.problem.evaluate(trials.genes, run.rng); pool = ", "without paying"),
]


@pytest.mark.parametrize(("number", "old", "new", "advice"), WRONG, ids=[f"{w[0]} {w[3]}" for w in WRONG])
def test_a_wrong_answer_is_told_what_is_wrong(number, old, new, advice):
    feedback = check(number, edited(number, old, new))
    assert not feedback and feedback.verdict == "not right yet"
    assert advice in repr(feedback)


def test_ecr_takes_a_group_as_a_tuple_too():
    assert dcc.ecr([9, 9, 9], [1, 1, 1], (0, 2), [[5, 5]], [[4, 7]]).tolist() == [3, 9, 3]


def test_feedback_shows_the_case_and_the_line_that_failed():
    def deviation(totals):
        return totals[99]

    assert repr(check(3, deviation)).splitlines()[1:] == [
        f"  in your line {deviation.__code__.co_firstlineno + 1}: return totals[99]",
        "The case: two scenarios, both worse than the nominal one.",
        "  totals = [[2, 10], [4, 12], [6, 16]]",
    ]
    assert repr(check(3, lambda totals: 1.5)).endswith("Yours gives  1.5\nIt should be 7")
    assert "without brackets" in repr(check(3, 7.0))
    with pytest.raises(ValueError, match="numbered 1 to 10"):
        hint(11)


def play(answers):
    """The notebook's text output, with these answers in place of its blanks."""
    plt.switch_backend("agg")
    names, said = {}, []
    for source in cells.code_cells(NOTEBOOK).values():
        said.append(cells.run_cell(re.sub(r"\d+_000", "12_000", source), names))  # on small budgets
        if "raise NotImplementedError" in source and answers:
            exec(answers.pop(0), names)
            said[-1] = cells.run_cell(source.splitlines()[-1], names)
    plt.close("all")
    return "\n".join(said)


def test_the_unanswered_notebook_runs_through():
    assert re.findall(r"Exercise (\d+): not answered yet", play([])) == [str(n) for n in EXERCISES]


def test_the_notebook_runs_with_its_solutions_and_puts_them_to_use():
    said = play([pasted(number) for number in EXERCISES])
    assert re.findall(r"Exercise (\d+): right", said) == [str(n) for n in EXERCISES]
    assert "are verified robust" in said and said.count("rank-sum p") == 2


def test_any_exercise_can_be_the_first_to_run():
    """Each starts in a fresh kernel, is answered with its solution, and goes on to its experiment."""
    sources = [re.sub(r"\d+_000", "1_200", source) for source in cells.code_cells(NOTEBOOK).values()][2:-1]
    for source in sources:
        if "raise NotImplementedError" in source:
            number, names = int(re.search(r"check\((\d+)", source)[1]), {}
            assert "not answered yet" in cells.run_cell(source, names)
            exec(pasted(number), names)
            assert ": right" in cells.run_cell(source.splitlines()[-1], names)
        else:
            assert cells.run_cell(source, names if "if check(" in source else {})

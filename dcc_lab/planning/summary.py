"""An outcome in words, the same on the terminal, in the workbook and in the report."""

from collections.abc import Sequence

import numpy as np

from dcc_lab.planning.changes import Change
from dcc_lab.planning.options import PREFERENCES
from dcc_lab.planning.outcome import Outcome
from dcc_lab.planning.scoring import SCENARIOS, SURE, Plan
from dcc_lab.planning.tables import each_lot, holds, last_daily_day
from dcc_lab.planning.targets import day_text

__all__ = [
    "cautions",
    "choice",
    "describe",
    "figures",
    "gain",
    "method",
    "out_of_reach",
    "remarks",
    "revision",
    "warnings",
]

Section = tuple[str, list[str]]  # a heading and its lines
WEEKS_EARLY = 14  # days
IN_RUNS = "if bad days come in runs"


def describe(outcome: Outcome, most: int = 10, then: Sequence[str] = ()) -> str:
    """The summary that the command prints.

    Parameters
    ----------
    outcome : Outcome
        The result of `solve_book`, `revise_plan` or `check_plan`.
    most : int
        The greatest number of entries in each list.
    then : sequence of str
        Further lines, which go at the end but before the warnings.

    Returns
    -------
    str
        The text.

    Examples
    --------
    >>> from dcc_lab import books, planning, worked_example
    >>> book = books.Book(worked_example(), None, ())
    >>> describe(planning.check_plan(book, [[(0, 100), (1, 60)], [(2, 50)]])).splitlines()[0]
    'The plan as given.'
    """
    plan = outcome.chosen
    text = [choice(outcome), *(f"  {name}: {value}" for name, value in figures(plan))]
    text += [gain(plan, outcome.baseline), *cautions(outcome)]
    sections = [out_of_reach(outcome), _at_risk(outcome), *remarks(outcome)]
    if outcome.revision:
        text += ["", *revision(outcome)]
        sections.insert(0, ("What changed", [_changed(change) for change in outcome.revision.changes]))
    for heading, lines in sections:
        if lines:
            text += ["", f"{heading}:", *(f"  {line}" for line in lines[:most])]
        if len(lines) > most:
            text.append(f"  and {len(lines) - most:,} more, listed in plan.xlsx and report.html")
    text += ["", *method(outcome), *(["", *then] if then else [])]
    heading, lines = warnings(outcome)
    return "\n".join(text + (["", f"{heading}:", *(f"  {line}" for line in lines)] if lines else []))


def choice(outcome: Outcome) -> str:
    if outcome.evaluations is None:
        return "The plan as given."
    if outcome.revision:
        return "Plan 1 is the last plan, brought up to date."
    if outcome.limit is not None:
        least, rule = min(p.expected_tardiness for p in outcome.plans), outcome.baseline.expected_tardiness
        capped = " (the earliest-due-date plan's)" if outcome.limit == rule else ""
        return (
            "Plan 1 is the plainest found, by changes of style, lots and work, with an expected tardiness of "
            f"at most {_days(outcome.limit)}{capped}; the least found is {least:,.2f}."
        )
    if len(outcome.plans) == 1:
        return "Plan 1 is the only plan on the front found."
    goal, _ = PREFERENCES[str(outcome.options.prefer)]
    return f"Plan 1 has the {goal} of the {len(outcome.plans)} plans kept."


def figures(plan: Plan) -> list[tuple[str, str]]:
    sure = f"{(plan.on_time >= SURE).sum():,} of {len(plan.on_time):,}"
    if plan.on_time_in_runs is not None:
        sure += f" ({(plan.on_time_in_runs >= SURE).sum():,} {IN_RUNS})"
    return [
        ("expected tardiness", f"{_days(plan.expected_tardiness)} ({plan.tardiness:,g} at normal output)"),
        ("expected earliness", f"{_days(plan.expected_earliness)} ({plan.earliness:,g} at normal output)"),
        ("deviation", _days(plan.deviation)),
        ("orders on time 9 times in 10", sure),
        ("lots", f"{plan.lots:,}"),
        ("changes of style", f"{plan.changes_of_style:,}"),
        ("work", f"{plan.work_days:,.1f} line-days"),
    ]


def gain(plan: Plan, baseline: Plan) -> str:
    late = _change(plan.expected_tardiness, baseline.expected_tardiness)
    early = _change(plan.expected_earliness, baseline.expected_earliness)
    return f"Against the earliest-due-date plan, expected tardiness is {late} and expected earliness {early}."


def cautions(outcome: Outcome) -> list[str]:
    """What a reader must know before trusting the plans."""
    text, eta = [], outcome.options.eta
    if outcome.interrupted:
        text.append("The search was interrupted: these are the best plans it had found by then.")
    if outcome.options.robustness == "type2" and outcome.evaluations is not None:
        failed = sum(plan.deviation > eta for plan in outcome.plans)
        among = ", plan 1 among them" if outcome.chosen.deviation > eta else ""
        text.append(
            f"Plans that met eta = {eta:g} in the search but fail it on the {SCENARIOS:,} fresh scenarios: "
            f"{failed} of {len(outcome.plans)}{among}."
        )
    return text


def warnings(outcome: Outcome) -> Section:
    return "Check these before you trust the plan", [*outcome.book.warnings, *outcome.warnings]


def revision(outcome: Outcome) -> list[str]:
    """How much of the last plan is kept, and what the edits gain."""
    if outcome.revision is None:
        return []
    changes, kept, pairs, running, edits, saved = outcome.revision
    text = [f"Line-order pairs kept: {kept:,} of {pairs:,}. Running lots, which stay first: {running:,}."]
    bar, days = f"{outcome.options.gain:g} days (--gain)", f"expected {outcome.options.goal}"
    if edits:
        return [*text, f"Edits: {edits:,}, which save {_days(saved)} of {days}; each had to save {bar}."]
    return [*text, f"No {'other ' if changes else ''}change was found that saves {bar} of {days}."]


def remarks(outcome: Outcome) -> list[Section]:
    """Where the chosen plan leaves lines idle or goods waiting."""
    plan, book, instance = outcome.chosen, outcome.book, outcome.book.instance
    idle = ", ".join(name for name, lots in zip(instance.lines, plan.schedule, strict=True) if not len(lots))
    held = [
        f"{instance.orders[lot.order]} on {instance.lines[line]}: not before {day_text(book, hold)}"
        for (line, _, lot), hold in zip(each_lot(plan), holds(plan, given=True), strict=True)
        if hold
    ]
    ahead = (instance.due - plan.finish) * (instance.earliness_weight > 0)
    early = [
        f"{instance.orders[i]}: ends {day_text(book, plan.finish[i])}, {ahead[i]:,} days before it is due"
        for i in np.argsort(-ahead, kind="stable")
        if ahead[i] >= WEEKS_EARLY
    ]
    advice = "" if held or outcome.options.wait else " (dcc solve --wait delays their starts)"
    sections = [
        ("Idle lines", [idle] if idle else []),
        ("Delayed starts", held),
        (f"Orders that end two weeks early or more{advice}", early),
    ]
    return [section for section in sections if section[1]]


def _at_risk(outcome: Outcome) -> Section:
    """The orders that are late more than once in ten, on either count; failing that, the least sure."""
    plan, book, instance = outcome.chosen, outcome.book, outcome.book.instance
    runs = plan.on_time_in_runs
    worst = plan.on_time if runs is None else np.minimum(plan.on_time, runs)
    orders = [i for i in plan.by_risk() if worst[i] < SURE] or ([worst.argmin()] if worst.min() < 1 else [])
    return "Most at risk", [
        f"{instance.orders[i]}: due {day_text(book, instance.due[i])}, "
        f"ends {day_text(book, plan.finish[i])}, 9 times in 10 by {day_text(book, plan.sure_finish[i])}, "
        f"chance on time {_chance(plan.on_time[i])}"
        + ("" if runs is None else f" ({_chance(runs[i])} {IN_RUNS})")
        for i in orders
    ]


def _changed(change: Change) -> str:
    sizes = " to ".join(dict.fromkeys(f"{pieces:,}" for pieces in (change.before, change.after) if pieces))
    told = change.days or (f"{change.change}, {sizes} pieces" if sizes else change.change)
    return f"{change.order} on {change.line}: {told}"


def out_of_reach(outcome: Outcome) -> Section:
    """A heading, and the orders that no plan can save."""
    book, instance = outcome.book, outcome.book.instance
    return "Orders that cannot be on time even with every line to themselves, at normal output", [
        f"{instance.orders[i]}: due {day_text(book, instance.due[i])}, "
        f"cannot end before {day_text(book, outcome.earliest[i])}"
        for i in outcome.out_of_reach
    ]


def method(outcome: Outcome) -> list[str]:
    options, text = outcome.options, []
    if outcome.evaluations is not None:
        text.append(
            f"Searched by {options.algorithm} under {options.robustness} with seed {options.seed}: "
            f"{outcome.evaluations:,} evaluations."
        )
    runs = f", with a day-to-day correlation of {options.correlation:g}" if options.correlation else ""
    text.append(
        f"Expected figures and chances come from {SCENARIOS:,} scenarios that no search sees, in which "
        f"a line's daily output varies by up to {100 * options.gamma:g}%{runs}."
    )
    if outcome.chosen.on_time_in_runs is not None:
        text.append(
            f"They take each day's luck to be new. Figures {IN_RUNS} take a day-to-day correlation of "
            f"{options.runs:g}; give --correlation to use your own throughout."
        )
    if outcome.chosen.finish.max() > (last := last_daily_day(outcome.book)):
        text.append(f"The daily targets stop after {day_text(outcome.book, last)}.")
    return [
        *text,
        "Earliness and tardiness are calendar days, times each order's weight, summed over the orders.",
    ]


def notes(outcome: Outcome) -> list[Section]:
    headings = "How the figures were made", "How the book was read", "How the plan was read"
    return list(zip(headings, (method(outcome), list(outcome.book.notes), list(outcome.notes)), strict=True))


def _days(days: float) -> str:
    return f"{days:,.2f} days"


def _chance(chance: float) -> str:
    """Rounding must not turn a risk into a certainty."""
    return "<1%" if 0 < chance < 0.01 else f"{int(100 * chance + 1e-9)}%"


def _change(new: float, old: float) -> str:
    new, old = round(new, 2), round(old, 2)
    if new == old:
        return f"the same ({_days(new)})"
    return f"{_days(abs(new - old))} {'lower' if new < old else 'higher'} ({new:,.2f} against {old:,.2f})"
